"""Drivers' files that an earlier plan left beside an output, and that would send a driver the wrong way.

A name proves nothing: ``day-2.html`` may be the user's own, or another plan's. So each driver's file ends in
a seal, which tells the output that it belongs to, and whether it has been renamed or edited since.
"""

import contextlib
import hashlib
import os
import re
from collections.abc import Collection
from pathlib import Path

_SEAL = re.compile(rb"\n<!-- roadroute ([0-9a-f]{16}) [0-9a-f]{16} -->\n")
_LOOKS_OURS = re.compile(rb'<body data-key="roadroute-|<gpx [^>]*creator="roadroute"')


def sealed(content: bytes, path: Path, output: Path) -> bytes:
    """The HTML or XML of a driver's file at ``path``, which comes with ``output``."""
    own = _digest(os.fsencode(path.name) + content)
    return content + b"\n<!-- roadroute %s %s -->\n" % (_digest(os.fsencode(output.name)), own)


def clear_leftovers(output: Path, kept: Collection[Path]) -> tuple[list[Path], list[Path]]:
    """Returns the files that were removed, and those that may be stale but are not for us to remove."""
    name = re.compile(rf"{re.escape(output.stem)}-\d+(-\w+)*{re.escape(output.suffix)}")
    removed: list[Path] = []
    doubtful: list[Path] = []
    with contextlib.suppress(OSError):  # a folder may be writable and yet not be listed
        for path in sorted(each for each in output.parent.iterdir() if name.fullmatch(each.name)):
            content = _content(path, kept)
            seal = _SEAL.search(content)
            if seal and seal[1] != _digest(os.fsencode(output.name)):
                continue
            if seal and content == sealed(content[: seal.start()], path, output) and _remove(path):
                removed.append(path)
            elif seal or _LOOKS_OURS.search(content):
                doubtful.append(path)
    return removed, doubtful


def _content(path: Path, kept: Collection[Path]) -> bytes:
    with contextlib.suppress(OSError):
        if path.is_file() and not any(other.exists() and path.samefile(other) for other in kept):
            return path.read_bytes()
    return b""


def _remove(path: Path) -> bool:
    with contextlib.suppress(OSError):
        if not path.is_symlink() and os.access(path, os.W_OK):  # a link or a lock is the user's doing
            path.unlink()
            return True
    return False


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest()[:16].encode()
