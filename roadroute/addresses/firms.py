"""Telling a firm's name, and any number in it, from the address that follows."""

import re
from collections.abc import Sequence

from roadroute.addresses.house_numbers import HouseNumber, numbers_in
from roadroute.addresses.units import ADDRESSEE
from roadroute.maps.houses.gazetteer import Gazetteer

FIRM_ENDS = re.compile(
    r'(?:\s-|-\s|[:/)"»”@*]|\b(?:ltd|limited|inc|llc|llp|plc|corp|co|company|gmbh|ag|kg|ug|anstalt|est|oyj?|ab'
    r"|bv|nv|sa|sam|sarl|sas|srl|spa|ltda|pty|ооо|оао|зао|ао)\b\.?)\s*$"
    rf"|^\s*(?:{ADDRESSEE}|firma|fa|ооо|оао|зао|ао|ип)\b"
    r"|\w (?:&|\+) \w+\s*$"
    # Trades, which end the name of a firm and are not the start of a street's.
    r"|\w (?:bakery|books|cafe|catering|clinic|consulting|dental|design|electrical|engineering|foods|group"
    r"|holdings?|insurance|logistics?|motors|partners|pharmacy|plumbing|restaurant|services|solutions|studios?"
    r"|supplies|systems|trading|transports?|apotheke|backerei|logistik|praxis|boulangerie|pharmacie)\s*$"
)
# Kinds of street whose houses have the number first. In French a comma may follow it.
FRENCH_STREET = re.compile(
    r"(?:rue|av|ave|avenue|bd|boulevard|quai|chemin|impasse|allee|place|route|cours)\b"
)
_ENGLISH_STREET = re.compile(
    r" (?:st|street|ave?|avenue|rd|road|dr|drive|blvd|boulevard|ln|lane|ct|court|pl|place|way|hwy|highway"
    r"|pkwy|parkway|ter|terrace|sq|square|cres|crescent|close)\b"
)
_USUAL_SHARE = 0.2  # of a map's postcodes; a rarer length is a mapper's slip


def number_comes_first(street: str) -> bool:
    """Whether the language of a street's folded name puts the house's number before it."""
    return bool(FRENCH_STREET.match(street) or _ENGLISH_STREET.search(street))


def has_house(gazetteer: Gazetteer, streets: Sequence[str], number: HouseNumber) -> bool:
    """Whether the map has this number, with any suffix, on one of the streets with these keys."""
    return any(
        own.overlaps(number) for house in gazetteer.houses(streets) for own in numbers_in(house.number)
    )


def may_be_postcode(gazetteer: Gazetteer, text: str) -> bool:
    """Four digits are no postcode where those have five."""
    lengths = [min(len(key), 5) for key in gazetteer.postcodes]
    return lengths.count(min(len(text), 5)) >= _USUAL_SHARE * len(lengths)
