"""A request's text as values that are within the limits. The command and the app share this."""

import json
import re
from collections import Counter
from contextlib import suppress
from typing import Any, NamedTuple

from roadroute.bounded import OverLimit, check_count, check_json
from roadroute.errors import InputError, some_of
from roadroute.vroom.limits import MOST_CONTAINERS, MOST_VALUES, check_limits

_LARGE = 10_000_000  # characters
_LONG_ROW = re.compile(r"\[[-+0-9 \t\r\n,.eE]{1000,}+\]")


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
        check_json(text, MOST_CONTAINERS)
        if len(text) > _LARGE:  # its matrices are slow to parse, and the rest may be too large without them
            with suppress(json.JSONDecodeError):
                check_limits(json.loads(_LONG_ROW.sub("[]", text)), check=None)
        given = json.loads(text, object_pairs_hook=noting)
    except OverLimit as error:
        raise InputError(f"{name}: {error}") from None
    except ValueError as error:
        raise InputError(f"{name}: not valid JSON ({error}).") from None
    if twice:
        warnings.append(f"Where a key is given twice, only the last has an effect: {some_of(list(twice))}.")
    return Parsed(given, warnings)
