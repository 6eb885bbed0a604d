"""Telling the formats apart by their content."""

import os
from pathlib import Path

from roadroute.errors import InputError
from roadroute.instances.document import Document, is_keyword
from roadroute.instances.instance import InstanceFile
from roadroute.instances.lines import Line, excerpt, read_lines
from roadroute.instances.tsplib import read_tsplib
from roadroute.instances.windows import is_li_lim, is_solomon, read_li_lim, read_solomon, read_tsptw


def read_instance(path: str | os.PathLike[str]) -> InstanceFile:
    """Read a TSPLIB, Steiner TSP, OPLib, VRPLIB, TSPTW, Solomon or Li and Lim file.

    Parameters
    ----------
    path
        The file, which may be gzipped. Its extension plays no part.

    Raises
    ------
    InputError
        With the file, the line and the cause, if it cannot be used.
    """
    file = Path(path)
    try:
        return _parse(file.stem, read_lines(file))
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def _parse(name: str, lines: list[Line]) -> InstanceFile:
    if not lines:
        raise InputError("the file is empty")
    if is_solomon(lines):
        return read_solomon(name, lines)
    if is_li_lim(lines):
        return read_li_lim(name, lines)
    if lines[0].text[0].isdecimal():
        return read_tsptw(name, lines)
    if any(is_keyword(line) for line in lines[:5]):
        return read_tsplib(name, Document(lines))
    raise lines[0].fault(
        f"{excerpt(lines[0].text)} does not begin "
        "a TSPLIB, Steiner TSP, OPLib, VRPLIB, TSPTW, Solomon or Li and Lim file"
    )
