"""Reading ``config.yaml``."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from roadroute.bounded import OverLimit, check_count, check_depth, read_file
from roadroute.errors import InputError

FORMAT = 1
MOST_BYTES, MOST_VALUES = 200_000, 10_000
_PATHS = ("address_book", "cache_dir", "vehicles", "from", "from_")


class _TextLoader(yaml.BaseLoader):
    """Leaves every value as text, since YAML's own guesses turn 17:00 into 1020."""

    def construct_scalar(self, node: Any) -> Any:
        return None if not node.style and node.value in ("", "~", "null") else node.value

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(problem=f"{key.value} is set twice", problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


class _Extent(NamedTuple):
    values: int = 0
    letters: int = 0
    depth: int = 0


def _check_extent(content: bytes) -> None:
    """An alias counts as all that it stands for. The parser's events come without any recursion."""
    values = letters = 0
    anchors: dict[str | None, _Extent] = {}
    unclosed: list[tuple[str | None, _Extent]] = []  # each with the counts before it, and its depth so far
    for event in yaml.parse(content, Loader=_TextLoader):
        if isinstance(event, yaml.CollectionStartEvent):
            unclosed.append((event.anchor, _Extent(values, letters, 1)))
            own = _Extent(1)
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = unclosed.pop()
            anchors[anchor] = _Extent(values - before.values, letters - before.letters, before.depth)
            own = _Extent(depth=before.depth)
        elif isinstance(event, yaml.ScalarEvent):
            own = anchors[event.anchor] = _Extent(1, len(event.value))
        elif isinstance(event, yaml.AliasEvent):
            own = anchors.get(event.anchor, _Extent(1))
        else:
            continue
        values, letters = values + own.values, letters + own.letters
        check_depth(len(unclosed) + own.depth)
        check_count(values, MOST_VALUES, "names and values, with its aliases written out")
        check_count(letters, MOST_BYTES, "characters, with its aliases written out")
        if unclosed and own.depth >= (outer := unclosed[-1])[1].depth:
            unclosed[-1] = outer[0], outer[1]._replace(depth=own.depth + 1)


def read_config(path: Path) -> dict[str, Any]:
    """The settings that a file gives. Paths in it are relative to the file."""
    try:
        _check_extent(content := read_file(path, MOST_BYTES))
        values = yaml.load(content, Loader=_TextLoader) or {}
    except OverLimit as error:
        raise InputError(f"Cannot read the settings in {path}: {error}") from None
    except OSError as error:
        raise InputError(f"Cannot read the settings in {path}: {error.strerror}.") from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        unseen = isinstance(error, yaml.scanner.ScannerError) and re.search(rb"(?m)^ *\t|:\xc2\xa0", content)
        cure = " Use plain spaces, not tabs or non-breaking ones." if unseen else ""
        raise InputError(f"{path}{line}: {error.problem}.{cure}") from None
    except yaml.YAMLError:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    if not isinstance(values, dict):
        raise InputError(f"{path} must hold lines of the form 'setting: value'.")
    if (version := values.pop("format", None)) not in (None, str(FORMAT)):
        raise InputError(f"{path} has format {version}, and this roadroute reads format {FORMAT}.")
    for key in _PATHS:
        value = values.get(key)
        if isinstance(value, str) and not value.lstrip("-").isdigit():
            values[key] = path.parent / Path(value).expanduser()
    return values
