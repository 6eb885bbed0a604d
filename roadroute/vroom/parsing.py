"""A request's text as values that are within the limits. The command and the app share this."""

import json
from collections import Counter
from typing import Any, NamedTuple

from roadroute.bounded import OverLimit, check_count, parse_json
from roadroute.errors import InputError, some_of
from roadroute.vroom.limits import MOST_CONTAINERS, MOST_VALUES


class Parsed(NamedTuple):
    given: object
    warnings: list[str]


def parse_request(text: str | bytes, name: str = "The request") -> Parsed:
    """Raises InputError."""
    twice, warnings = dict[str, None](), []
    if isinstance(text, bytes):
        try:
            text = (content := text).decode(json.detect_encoding(content))
        except UnicodeDecodeError:
            text = content.decode("latin-1")
            warnings.append("The request is not UTF-8, and was read as Latin-1.")

    def noting(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(values := dict(pairs)) < len(pairs):
            twice.update((key, None) for key, count in Counter(key for key, _ in pairs).items() if count > 1)
        return values

    try:
        # Keys and texts are slow to parse, and a matrix has none.
        check_count(text.count('"') // 4, MOST_VALUES, "values outside its matrices")
        given = parse_json(text, MOST_CONTAINERS, object_pairs_hook=noting)
    except OverLimit as error:
        raise InputError(f"{name}: {error}") from None
    except ValueError as error:
        raise InputError(f"{name}: not valid JSON ({error}).") from None
    if twice:
        warnings.append(f"Where a key is given twice, only the last has an effect: {some_of(list(twice))}.")
    return Parsed(given, warnings)
