"""``roadroute vroom``: VROOM's command. Whatever happens is told in JSON, and never on standard error."""

import io
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import click

from roadroute import __version__
from roadroute.bounded import OverLimit, read_file, read_within, unpacked
from roadroute.errors import InputError
from roadroute.files import check_outputs, write_together
from roadroute.vroom.errors import error_answer
from roadroute.vroom.limits import check_limits
from roadroute.vroom.parsing import Parsed, parse_request

_ROUTER = "For a routing server. It has no effect."
_LEAST_S = 1e-3


class _Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except click.UsageError as error:
            ctx.exit(_send(error_answer(InputError(error.format_message())), None))


@click.command(cls=_Command)
@click.argument("request", required=False)
@click.option("-i", "--input", "source", metavar="FILE", help="Read the request from a file.")
@click.option("-o", "--output", metavar="FILE", help="Write the answer to a file.")
@click.option("-l", "--limit", type=float, metavar="SECONDS", help="For solving.  [1, and 1 for 20 tasks]")
@click.option("-g", "--geometry", is_flag=True, help="Add each route's polyline and distance.")
@click.option("-c", "--choose-eta", is_flag=True, help="Time the given steps, and report their violations.")
@click.option(
    "--place", envvar="ROADROUTE_PLACE", metavar="PLACE", help="A name or a map file.  [$ROADROUTE_PLACE]"
)
@click.option("--config", envvar="ROADROUTE_CONFIG", metavar="FILE", help="Settings.  [$ROADROUTE_CONFIG]")
@click.option("--offline", is_flag=True, default=None, help="Use only the cache.")
@click.option("-t", "--threads", type=click.IntRange(0), metavar="N", help="It has no effect.")
@click.option("-x", "--explore", type=click.IntRange(0), metavar="N", help="It has no effect: use -l.")
@click.option("-r", "--router", metavar="NAME", help=_ROUTER)
@click.option("-a", "--host", multiple=True, metavar="HOST", help=_ROUTER)
@click.option("-p", "--port", multiple=True, metavar="PORT", help=_ROUTER)
@click.version_option(__version__, "-v", "--version", prog_name="roadroute")
@click.pass_context
def vroom(ctx: click.Context, /, **flags: Any) -> None:
    """Answer a request in VROOM's format, with no routing server.

    The REQUEST is JSON: in a file (-i), as the last argument, or on standard input. With matrices it needs
    no map, and with positions it needs --place.

    Exit codes are VROOM's: 0 an answer, 1 an internal error, 2 bad input, 3 no route.
    """
    output = None
    try:
        if flags["output"]:
            path = Path(flags["output"])
            if not path.is_char_device() and not path.is_fifo():
                check_outputs([path], filter(None, [flags["source"]]), [path.suffix.lower()])
            output = path
        with _silence():
            answer = _answer(flags)
    except Exception as error:
        answer = error_answer(error)
    ctx.exit(_send(answer, output))


def _answer(flags: dict[str, Any]) -> dict[str, Any]:
    given, notes = _read(flags["source"], flags["request"])
    check_limits(given, check=flags["choose_eta"])  # before the imports, which take seconds

    from roadroute.cli.invocation import read_flags

    limit = _LEAST_S if flags["limit"] == 0 else flags["limit"]
    call = read_flags(
        {"time_limit": limit, "config": flags["config"], "offline": flags["offline"], "json": True}
    )

    from roadroute.vroom.solving import answer_request

    return answer_request(
        given,
        flags["place"],
        call.settings,
        geometry=flags["geometry"],
        check=flags["choose_eta"],
        notes=notes,
    )


def _read(source: str | None, inline: str | None) -> Parsed:
    name = source or "The request"
    if source is not None and inline is not None:
        raise InputError("There are two requests: the file of -i, and the last argument.")
    if inline is not None:
        return parse_request(inline)
    try:
        content = unpacked(read_within(sys.stdin.buffer) if source is None else read_file(Path(source)))
    except OverLimit as error:
        raise InputError(f"{name}: {error}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: cannot be read ({getattr(error, 'strerror', None) or error}).") from None
    return parse_request(content, name)


def _send(answer: dict[str, Any], output: Path | None) -> int:
    """Returns the exit code."""
    text = json.dumps(answer, allow_nan=False, separators=(",", ":"))
    if output is None:
        click.echo(text)
        return int(answer["code"])
    try:
        if output.exists() and not output.is_file():  # such as /dev/stdout, which must not be replaced
            output.write_text(text + "\n", encoding="ascii")
        else:
            write_together({output: text.encode() + b"\n"})
    except (InputError, OSError) as error:
        return _send(error_answer(InputError(str(error))), None)
    return int(answer["code"])


@contextmanager
def _silence() -> Iterator[None]:
    """Solvers and compilers may write to the descriptors themselves."""
    kept = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
    try:
        with (
            Path(os.devnull).open("wb") as sink,
            redirect_stdout(io.StringIO()),
            redirect_stderr(io.StringIO()),
        ):
            for descriptor in kept:
                os.dup2(sink.fileno(), descriptor)
            yield
    finally:
        for descriptor, copy in kept.items():
            os.dup2(copy, descriptor)
            os.close(copy)
