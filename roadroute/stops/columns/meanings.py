"""Which column is taken for what."""

import difflib
from collections.abc import Callable, Mapping, Sequence

from roadroute.errors import InputError, listing
from roadroute.stops.cells.text import text_of
from roadroute.stops.tables.headers import Lexicon, is_patterned, split_header
from roadroute.stops.tables.table import Table
from roadroute.stops.tables.vocabulary import Meaning, key_of

Columns = dict[str, list[int]]  # meaning -> the columns taken for it
OTHER = "other"  # the meaning of a column that is only carried through


def named_columns(table: Table, lexicon: Lexicon, wishes: Mapping[str, str | int]) -> Columns:
    """The columns that the user has named, and those that the format fixes."""
    meanings = {meaning.name: meaning for meaning in lexicon.meanings}
    columns: Columns = {}
    faults = []
    for name, wish in wishes.items():
        if name not in meanings and name != OTHER:
            faults.append(
                f"{name!r} is not something that a column holds{_nearest(name, [*meanings, OTHER])}"
            )
            continue
        parts = [str(wish)] if _find(table, str(wish)) is not None else str(wish).split("+")
        found = {part: _find(table, part) for part in parts if part.strip()}
        # One config file serves many lists, so it may excuse columns that this one lacks.
        missing = [part for part, column in found.items() if column is None and name != OTHER]
        faults += [f"there is no column {part!r}{_nearest(part, table.header)}" for part in missing]
        columns[name] = [column for column in found.values() if column is not None]
        if len(found) > 1 and name not in (OTHER, "name", "needs") and not meanings[name].numbered:
            faults.append(f"{name} takes one column, not {wish!r}")
    if faults:
        raise InputError(listing("The columns setting cannot be used:", faults))
    if not columns.keys() & {"lat", "lon", "position"}:
        columns |= {name: [table.header.index(header)] for name, header in table.fixed.items()}
    return columns


def _find(table: Table, name: str) -> int | None:
    for simplify in (str, str.casefold, key_of):
        keys = [simplify(header) for header in table.header]
        if simplify(name.strip()) in keys:
            return keys.index(simplify(name.strip()))
    return int(name) - 1 if name.strip().isdecimal() and 1 <= int(name) <= len(table.header) else None


def _nearest(word: str, known: Sequence[str]) -> str:
    close = difflib.get_close_matches(word, known, n=1)
    return f"; did you mean {close[0]!r}?" if close else f"; the choices are {', '.join(known)}"


def unused(table: Table, columns: Columns) -> list[int]:
    taken = {column for group in columns.values() for column in group}
    return [column for column in range(len(table.header)) if column not in taken]


def match_headers(table: Table, lexicon: Lexicon, columns: Columns, remedy: str) -> list[str]:
    """Add the columns that their headers identify, and return what is ambiguous or misspelt.

    ``remedy`` tells how to say that the column ``{header}`` has no meaning.
    """
    faults: list[str] = []
    for meaning in lexicon.meanings:
        if meaning.name not in columns and (found := _by_word(table, meaning, columns, faults, remedy)):
            columns[meaning.name] = found
    for meaning in lexicon.meanings:
        if meaning.name not in columns and (found := _by_loose_word(table, meaning, columns)):
            columns[meaning.name] = found
    for column in unused(table, columns):
        header = table.header[column]
        slip = lexicon.misspelt(header)
        if slip and not header.startswith("#") and (slip[0].strict or slip[0].name not in columns):
            faults.append(
                f"the column {header!r} looks like a misspelt {slip[1]!r}. Correct it, or if it is "
                f"just another column, {remedy.format(header=header)}"
            )
    return faults


def by_pattern(table: Table, meaning: Meaning, columns: Columns, fits: Callable[[object], bool]) -> list[int]:
    """The free columns that the meaning's pattern finds, if all their cells fit and they have no rival."""
    found: dict[int, list[int]] = {}
    for column in unused(table, columns):
        header = table.header[column]
        if (
            is_patterned(header, meaning.pattern)
            and (values := table.values(column))
            and all(map(fits, values))
        ):
            found.setdefault(split_header(header)[1], []).append(column)
    numbers = range(1, len(found) + 1 if meaning.numbered else 2)
    if any(len(found.get(number, ())) != 1 for number in numbers):
        return []
    return [found[number][0] for number in numbers]


def column_flag(meaning: str, header: str) -> str:
    """The flag that gives a column its meaning, quoted for a shell."""
    quote = '"' if "'" in header else "'"
    return f"--column {quote}{meaning}={header}{quote}"


def _called(table: Table, meaning: Meaning, keys: Sequence[str], columns: Columns) -> dict[int, list[int]]:
    """The free columns called by one of the keys, likeliest first, for each header number."""
    ranked = []
    for column in unused(table, columns):
        key, number = split_header(table.header[column])
        phrased = keys is meaning.loose_keys and meaning.is_phrased(table.header[column])
        if (key in keys or phrased) and (number == 1 or meaning.numbered):
            ranked.append((number, [*keys, key].index(key), column))
    found: dict[int, list[int]] = {}
    for number, _, column in sorted(ranked):
        found.setdefault(number, []).append(column)
    return found


def _by_word(table: Table, meaning: Meaning, columns: Columns, faults: list[str], remedy: str) -> list[int]:
    chosen = []
    for rivals in _called(table, meaning, list(meaning.spellings), columns).values():
        contents = {tuple(map(text_of, table.values(column))): column for column in reversed(rivals)}
        distinct = [column for column in rivals if column in contents.values() and table.values(column)]
        chosen.append((distinct or rivals)[0])
        if len(distinct) > 1 and meaning.strict:
            headers = [table.header[column] for column in distinct]
            faults.append(
                f"{' and '.join(map(repr, headers))} could each be the {meaning.name} column. "
                f"Remove one, or {remedy.format(header=headers[-1])}"
            )
    return chosen


def _by_loose_word(table: Table, meaning: Meaning, columns: Columns) -> list[int]:
    chosen = []
    for rivals in _called(table, meaning, meaning.loose_keys, columns).values():
        # With most cells fitting, the rest are mistakes to report rather than a sign of another meaning.
        fitting = [c for c in rivals if 2 * sum(map(meaning.fits, table.values(c))) > len(table.values(c))]
        chosen += fitting[:1]
    return chosen
