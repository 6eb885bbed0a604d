"""Reading ``config.yaml``."""

from pathlib import Path
from typing import Any

import yaml

from roadroute.errors import InputError

FORMAT = 1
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


def read_config(path: Path) -> dict[str, Any]:
    """The settings that a file gives. Paths in it are relative to the file."""
    try:
        values = yaml.load(path.read_bytes(), Loader=_TextLoader) or {}
    except OSError as error:
        raise InputError(f"Cannot read the settings in {path}: {error.strerror}.") from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: {error.problem}.") from None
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
