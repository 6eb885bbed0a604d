"""Where a postcode is, from the houses and places that carry it."""

from collections import Counter, defaultdict
from functools import lru_cache

from roadroute.maps.houses.gazetteer import Entry, Gazetteer
from roadroute.maps.houses.spelling import name_key

_SAMPLE = 40
_LEAST_SHARE = 0.2  # of the commonest town's houses; fewer are taken for mistakes in the map


def postcode_key(postcode: str) -> str:
    """Without the prefix of FL-9490."""
    country, dash, rest = postcode.strip().partition("-")
    return name_key(rest if dash and country.isalpha() else postcode)


def same_postcode(key: str, postcode: str) -> bool:
    """21231-1234 is in 21231."""
    own = postcode_key(postcode) if key and postcode else ""
    return bool(own) and (key.startswith(own) or own.startswith(key))


class Postcodes:
    """The postcodes of one map."""

    def __init__(self, gazetteer: Gazetteer) -> None:
        self._towns = gazetteer.towns
        tagged = defaultdict(list)
        for index in (gazetteer.house_rows, gazetteer.place_rows):
            for entry in (Entry(*row) for rows in index.values() for row in rows):
                tagged[entry.postcode].append(entry)
        self._entries: dict[str, list[Entry]] = defaultdict(list)
        for postcode, entries in tagged.items():
            self._entries[postcode_key(postcode)] += entries[:: len(entries) // _SAMPLE + 1]
        self._entries.pop("", None)
        self._served: dict[str, set[str]] = {}

    def towns(self, key: str) -> set[str]:
        """The names of the towns that a postcode serves; none if the map does not have it."""
        if key not in self._served:
            counts = Counter(self._towns.name_at(entry, entry.town) for entry in self._sample(key))
            least = _LEAST_SHARE * max(counts.values(), default=0)
            self._served[key] = {town for town, count in counts.items() if count >= least}
        return self._served[key]

    def _sample(self, key: str) -> list[Entry]:
        return self._entries.get(key) or self._entries.get(key[:5], [])


@lru_cache(maxsize=2)
def postcodes(gazetteer: Gazetteer) -> Postcodes:
    return Postcodes(gazetteer)
