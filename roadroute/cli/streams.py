"""Names come in every script, and a pipe or an old terminal may take only one. JSON is printed as ASCII."""

import io
import os
import sys

import click


def replace_what_cannot_be_shown() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")


def drop_what_is_unwritten() -> None:
    """Otherwise Python would try again as it exits, and print that failure too."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def echo(text: object, *, err: bool = False) -> None:
    """Left to pick the stream, click would send UTF-8 to one that takes only ASCII."""
    click.echo(text, sys.stderr if err else sys.stdout)
