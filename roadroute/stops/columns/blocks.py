"""Address blocks: columns that share a label, such as Shipping Street and Shipping City."""

import re
from collections.abc import Sequence

from roadroute.stops.cells.text import is_blank, text_of
from roadroute.stops.columns.meanings import Columns
from roadroute.stops.tables.grid import Row
from roadroute.stops.tables.headers import split_header
from roadroute.stops.tables.table import Table
from roadroute.stops.tables.vocabulary import STOP_MEANINGS, is_address, is_position, key_of

Blocks = dict[str, Columns]  # label -> its columns, the preferred block first
PLAIN, PICKUP, SENDER = "plain", "pickup", "sender"
DELIVERY = ("delivery", "shipping")
ADDRESS_PARTS = ("address", "street", "house_number", "postcode", "town", "region", "country")
PLACE_PARTS = (*ADDRESS_PARTS, "lat", "lon", "position")
TIME_PARTS = ("opens", "closes", "window", "service")
PERSON = "person"  # what to call a stop whose name is empty

_LABELS = {
    SENDER: r"sender|origin|ship from|absender",
    "delivery": r"drop ?off|drop|delivery?(?: to)?|destination|liefer(?:ung)?|(?:de )?livraison"
    r"|^to(?= addr| str| city| zip| post| lat| lo?ng?)",
    "shipping": r"shipping|ship(?: ?to)?|versand",
    "billing": r"billing|bill(?: ?to)?|invoice|rechnungs?|(?:de )?facturation",
    PICKUP: r"pick ?up|collection|abhol(?:ung)?|^from(?= addr| str| city| zip| post| lat| lo?ng?)",
    "business": r"business|work|geschäftlich",
    "home": r"home(?! town)|privat",
    "other": r"other|weitere[rs]?",
}
_PREFERRED = (*DELIVERY, PLAIN, "business", "home", "other", *"123456789", "billing", PICKUP, SENDER)
_PARTS = {
    **{key: m.name for m in STOP_MEANINGS if m.name in ("region", "position") for key in m.loose_keys},
    **{key: m.name for m in STOP_MEANINGS if m.name in PLACE_PARTS for key in m.spellings},
    **dict.fromkeys(["address12", "formatted"], "address"),
    **dict.fromkeys(["statecode", "stateprovince", "provincecode"], "region"),
    **dict.fromkeys(["countrycode", "countryregion"], "country"),
}
_TIMES = {key: m.name for m in STOP_MEANINGS if m.name in TIME_PARTS for key in (*m.loose_keys, *m.spellings)}
_SAME = re.compile(r"(same|as|wie)( as)?( billing| invoice| rechnungsadresse)?( address)?")
_HOUSE_KEYS = next(meaning.loose_keys for meaning in STOP_MEANINGS if meaning.name == "house_number")
_NAMES = (
    ("company", "companyname", "organizationname", "organization1name", "firma"),
    ("name", "fullname", "contact", "contactname"),
    ("firstname", "givenname", "vorname", "lastname", "familyname", "surname", "nachname"),
)


def split_label(header: str) -> tuple[str, str]:
    """A header's label and the rest: both ``Shipping Zip`` and ``Zip (Shipping)`` give shipping and zip."""
    if numbered := re.fullmatch(r"address ([1-9]) - (.+)", header.lower()):
        return numbered[1], numbered[2]
    words = " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))).lower()
    words = re.sub(r"^(liefer|rechnungs|versand|abhol)(?=adresse|anschrift|stra|ort|plz)", r"\1 ", words)
    for label, pattern in _LABELS.items():
        rest, count = re.subn(rf"\b(?:{pattern})\b", "", words, count=1)
        if count:
            return label, re.sub(r"^address (?=city|zip|post|state|country|street)", "", rest.strip())
    return PLAIN, header


def names_a_block(headers: Sequence[str]) -> bool:
    """Whether the cells hold labelled parts of an address, as only a header does."""
    split = [(label, split_header(rest)[0]) for label, rest in map(split_label, headers) if label != PLAIN]
    parts = [_PARTS[key] for _, key in split if key in _PARTS]
    bare = {label for label, key in split if not key}
    return (len(parts) > 1 and bool({"address", "street", "lat"} & {*parts})) or {PICKUP, "delivery"} <= bare


def find_blocks(table: Table, free: Sequence[int]) -> Blocks:
    """The blocks that hold a place. None where the list has one address that plain headers account for."""
    found = _by_label(table, free)
    blocks = {label: found[label] for label in _PREFERRED if _is_placed(found.get(label, {}), label)}
    if not has_shipments(blocks):  # alone, a column called just Delivery more likely holds instructions
        blocks = {label: block for label, block in blocks.items() if split_label(title_of(table, block))[1]}
    if next(iter(blocks), PLAIN) == PLAIN:
        return {}
    if len(blocks) < 2 and not any(_needs_its_label(table, label, block) for label, block in blocks.items()):
        return {}
    shipped = has_shipments(blocks)
    shared = {} if PLAIN in blocks else found.get(PLAIN, {})
    for label, block in blocks.items():
        if "street" in block and "address" in block and label != PLAIN:  # the same, written twice
            del block["street" if table.values(block["address"][0]) else "address"]
        kept = PLACE_PARTS + TIME_PARTS * shipped
        parts = {part: columns for part, columns in (shared | block).items() if part in kept}
        blocks[label] = parts | {PERSON: _names(table, free, label)}
    return blocks


def has_shipments(blocks: Blocks) -> bool:
    return PICKUP in blocks and any(label in blocks for label in DELIVERY)


def place_in(row: Row, block: Columns) -> str:
    """What the row gives as the block's place, for comparing; empty if it gives none."""
    columns = (c for part in ("address", "street", "lat", "lon", "position") for c in block.get(part, ()))
    text = " ".join(text_of(row.cells[c]) for c in columns if not is_blank(row.cells[c])).casefold()
    return "" if _SAME.fullmatch(text) else text


def title_of(table: Table, block: Columns) -> str:
    """The header that stands for a block in messages."""
    return next(table.header[block[p][0]] for p in ("address", "street", "lat", "position") if block.get(p))


def _by_label(table: Table, free: Sequence[int]) -> Blocks:
    found: Blocks = {}
    seen = set()
    for column in free:
        label, rest = split_label(table.header[column])
        key, number = split_header(rest)
        part = _PARTS.get(key) or (_TIMES.get(key) if label in (PICKUP, *DELIVERY) else None)
        values = table.values(column)
        if part == "position" or (not key and label in (PICKUP, "delivery")):
            if values and all(map(is_position, values)):
                part = "position"
            else:
                addresses = sum(map(is_address, values))
                timed = any(re.search(r"\d:\d\d|\d ?[ap]m\b", text_of(value)) for value in values)
                part = "address" if label != PLAIN and 2 * addresses > len(values) and not timed else None
        elif key in _HOUSE_KEYS and _lacks_numbers(table, found.get(label, {}), column - 1):
            part = "house_number"
        elif part in TIME_PARTS and not _fits(part, values):
            part = None
        if part and (label, part, number) not in seen:
            seen.add((label, part, number))
            found.setdefault(label, {}).setdefault(part, []).append(column)
    return found


def _lacks_numbers(table: Table, block: Columns, column: int) -> bool:
    """Whether the column is the block's street, and leaves the house numbers to the next one."""
    if column not in (*block.get("street", ()), *block.get("address", ())):
        return False
    return 2 * sum(map(is_address, table.values(column))) < len(table.values(column))


def _fits(part: str, values: Sequence[object]) -> bool:
    fits = next(meaning.fits for meaning in STOP_MEANINGS if meaning.name == part)
    return 2 * sum(map(fits, values)) > len(values)


def _is_placed(block: Columns, label: str) -> bool:
    """Plain coordinates with no plain address are those of whichever address the row has."""
    located = "position" in block or ("lat" in block and "lon" in block)
    return "address" in block or "street" in block or (located and label != PLAIN)


def _needs_its_label(table: Table, label: str, block: Columns) -> bool:
    """Whether a lone block is that of an export, rather than of a list with a wordy header."""
    itemised = any(key_of(header).startswith("lineitem") for header in table.header)
    bracketed = title_of(table, block).endswith(")")
    parted = label in ("billing", "business", "home") and "town" in block
    return label.isdigit() or bracketed or itemised or parted


def _names(table: Table, free: Sequence[int], label: str) -> list[int]:
    """The firm and the person of a block, or else of the row."""
    split = {column: split_label(table.header[column]) for column in free}
    for owner in (label, PLAIN):
        keys = {column: key_of(rest) for column, (whose, rest) in split.items() if whose == owner}
        firm, whole, parts = ([c for word in words for c in keys if keys[c] == word] for words in _NAMES)
        if names := firm[:1] + (whole[:1] or parts):
            return names
    return []
