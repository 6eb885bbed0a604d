"""Writing files so that readers never see half of one, and a failed run loses no earlier one."""

import os
import shutil
import uuid
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from roadroute.errors import InputError, listing

FilePath = str | os.PathLike[str]


def write_atomically(path: Path, content: bytes) -> None:
    """Replace ``path`` with ``content`` in one step. Raises OSError."""
    _replace_all({path: content})


def write_together(contents: Mapping[Path, bytes]) -> None:
    """Write a user's outputs: all of them or, on a full disk, none. Raises InputError."""
    with writing(*contents):
        _replace_all(contents)


@contextmanager
def writing(*names: object) -> Iterator[None]:
    """Word a failure of the disk as an InputError."""
    try:
        yield
    except OSError as error:
        listed = ", ".join(map(str, names))
        raise InputError(f"Could not write {listed}: {error.strerror or error}.") from error


def _replace_all(contents: Mapping[Path, bytes]) -> None:
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            target = path.expanduser().resolve()  # through a link, not over it
            draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
            drafts[draft] = target
            draft.write_bytes(content)
            if target.exists():
                target.open("ab").close()  # fails now if Excel holds the file open on Windows
                shutil.copymode(target, draft)
        for draft, target in drafts.items():
            draft.replace(target)
    finally:
        for draft in drafts:
            draft.unlink(missing_ok=True)


def check_outputs(paths: Iterable[FilePath], inputs: Iterable[FilePath], suffixes: Collection[str]) -> None:
    """Raise one InputError that names every path that could not, or must not, be written."""
    sources = [Path(source).expanduser() for source in inputs]
    faults = [(path, _fault(Path(path).expanduser(), sources, suffixes)) for path in paths]
    if named := [f"{path}: {fault}" for path, fault in faults if fault]:
        raise InputError(listing("The result cannot be saved:", named))


def _fault(path: Path, inputs: list[Path], suffixes: Collection[str]) -> str | None:
    try:
        if path.is_dir():
            return "this is a folder; name a file in it"
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            return "this is an input file, which is never overwritten"
        if path.suffix.lower() not in suffixes:
            return f"unknown format; end the name with one of {', '.join(suffixes)}"
        if not path.parent.is_dir():
            return f"the folder {path.parent} does not exist"
        if not os.access(path.parent, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            return "there is no permission to write it"
    except OSError as error:
        return error.strerror
    return None
