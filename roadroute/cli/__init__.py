"""The ``roadroute`` command: arguments in, text out.

Each command imports its work when it runs, so that ``--help`` answers at once.
"""

import errno
from typing import Any

import click

from roadroute import __version__
from roadroute.cli import options
from roadroute.cli.help import SectionedCommand
from roadroute.cli.streams import drop_what_is_unwritten, echo, replace_what_cannot_be_shown
from roadroute.cli.vroom import vroom
from roadroute.errors import InputError, RoadrouteError


class _Commands(click.Group):
    command_class = SectionedCommand

    def main(self, *args: Any, **kwargs: Any) -> Any:
        replace_what_cannot_be_shown()
        return super().main(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except RoadrouteError as error:
            echo(f"Error: {_harmless(str(error))}", err=True)
            ctx.exit(error.exit_code)
        except OSError as error:  # such as the file that standard output goes to
            if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                raise
            drop_what_is_unwritten()
            echo(f"Error: Could not write the result: {error.strerror}.", err=True)
            ctx.exit(InputError.exit_code)
        except KeyboardInterrupt:
            echo("Interrupted.", err=True)
            ctx.exit(130)


def _harmless(message: str) -> str:
    """Messages quote the user's files and OpenStreetMap, and neither may steer the terminal."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in message)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="roadroute")
def main() -> None:
    """The best tour through your stops, over the real streets, with a proof.

    \b
    Try:  roadroute app
          roadroute demo --open
          roadroute day "Vaduz, Liechtenstein" stops.csv --vehicles 3
          roadroute plan "Vaduz, Liechtenstein" stops.csv

    \b
    Exit codes: 0 a plan, 1 a bug, 2 bad input, 3 proven infeasible or a rule broken,
    4 a service failed, 5 the solver could not run or found nothing in time.
    """


@main.command()
@options.using(
    options.MODEL,
    options.SOLVING,
    options.TOUR,
    options.LIMITS,
    options.DAY,
    options.PLAN_OUTPUT,
    options.COMMON,
)
@options.using(options.OFFLINE)
def demo(**flags: Any) -> None:
    """Plan a round in central Helsinki, with no network."""
    from roadroute.cli.planning import run_demo

    run_demo(flags)


@main.command()
@click.argument("place", required=False)
@click.argument("stops", required=False)
@click.option("--port", type=click.IntRange(0, 65535), default=8765, metavar="N", help="0 for any.  [8765]")
@click.option("--open/--no-open", "show", default=True, help="Open the page in the browser.  [on]")
@click.option("--address-book", metavar="FILE", help="Where pins are remembered.  [in the data folder]")
@click.option("--config", metavar="FILE", help="Settings.  [./config.yaml, if there is one]")
@options.using(options.OFFLINE)
def app(place: str | None, stops: str | None, port: int, show: bool, **flags: Any) -> None:
    """Plan the day on a page in your browser.

    The page is served to this computer only. With no PLACE it offers the demo. For PLACE, STOPS and the
    usage policies of the services, see roadroute plan --help.
    """
    from roadroute.cli.app import run_app

    run_app(place, stops, port, show, flags)


@main.command()
@click.argument("place")
@click.argument("stops", required=False)
@options.using(*options.PLANNING)
def day(place: str, stops: str | None, **flags: Any) -> None:
    """Plan the working day: the least cost of kilometres, paid hours and vehicles.

    \b
      roadroute day "Vaduz, Liechtenstein" stops.xlsx --vehicles 3 --out day.xlsx

    PLACE is a name, or a map file such as an .osm.pbf extract. STOPS is a spreadsheet or another list, whose
    first stop is the depot. roadroute plan --help has all their formats, and the services' usage policies.

    It is plan with --minimize day --best-effort --traffic typical: each vehicle leaves when it suits, and
    stops that do not fit are left out, each with its reason.
    """
    from roadroute.cli.planning import run_day

    run_day(place, stops, flags)


@main.command()
@click.argument("place")
@click.argument("stops", required=False)
@options.using(*options.PLANNING)
def plan(place: str, stops: str | None, **flags: Any) -> None:
    """Plan the best tour through a list of stops.

    \b
      roadroute plan "Vaduz, Liechtenstein" stops.csv --open

    PLACE is a name, or a .osm.pbf, .osm, .osm.gz or .graphml file. STOPS is a spreadsheet, CSV, text, GPX,
    KML or GIS file, or - for standard input. Its first stop is the depot, unless --depot is given.

    \b
    Place names, and addresses that the map lacks, are sent to Nominatim.
    Its public server has a usage policy that you must keep to:
      https://operations.osmfoundation.org/policies/nominatim/
    It allows one request a second, four a minute for scheduled jobs, no
    regular bulk use and no personal data. Set nominatim_url to use a server
    of your own, or `geocoder: local` to send no addresses at all.

    \b
    The map of a named place comes from Overpass, which has terms too:
      https://dev.overpass-api.de/overpass-doc/en/preface/commons.html
    Its public server allows about 1 GB a day, and asks commercial users to
    go elsewhere. Give a regional extract as PLACE, or set overpass_url.
    """
    from roadroute.cli.planning import run_plan

    run_plan(place, stops, flags)


@main.command(refuses=("--from", "--keep", "--now"))
@click.argument("place")
@click.argument("file", metavar="PLAN")
@click.option("--compare", is_flag=True, help="Plan the same stops too, and show both side by side.")
@click.option("--day", is_flag=True, help="On the terms of roadroute day: paid hours and typical traffic.")
@click.option(
    "--saved-terms/--no-saved-terms", default=True, help="Use the settings that were saved with PLAN.  [on]"
)
@options.using(*options.PLANNING)
def check(place: str, file: str, **flags: Any) -> None:
    """Time and price a plan as it stands, and list the rules that it breaks.

    PLAN is an .xlsx, .csv or .json file that roadroute saved, whose rows may since have been moved, added or
    deleted. Or it is any stop list, in its row order, with a vehicle column if there is one. A workbook or
    JSON file holds the settings that it was planned with, and flags outrank them. The exit code is 3 if a
    rule is broken. For PLACE and the usage policies of the services, see roadroute plan --help.
    """
    from roadroute.cli.checking import run_check

    run_check(place, file, flags)


@main.command()
@click.argument("place")
@click.argument("stops", required=False)
@options.using(options.LIST)
@click.option("--remember", is_flag=True, help="Enter the list's corrections in the address book.")
@click.option("--out", multiple=True, metavar="FILE", help=".xlsx, .csv, .json or .geojson. Repeatable.")
@options.using(options.OFFLINE, options.COMMON)
def locate(place: str, stops: str | None, remember: bool, **flags: Any) -> None:
    """Place a list without planning, with the doubts first.

    The file that it saves is a stop list too. In its column choice, write ok, the number of a candidate, or
    a position. Then keep those corrections for every later plan:

    \b
      roadroute locate PLACE found.xlsx --address-book book.csv --remember

    For PLACE, STOPS and the usage policies of the services, see roadroute plan --help.
    """
    from roadroute.cli.locating import run_locate

    run_locate(place, stops, remember, flags)


@main.command()
@click.argument("file")
@options.using(options.MODEL, options.SOLVING, options.LIMITS, options.END, options.COMMON)
@click.option("--out", multiple=True, metavar="FILE", help="Save the result as .json.")
def solve(file: str, **flags: Any) -> None:
    """Solve a benchmark instance, with no map.

    FILE is a Steiner TSP, TSPLIB, TSPTW, OPLib, VRPLIB, Solomon or Li and Lim instance.
    """
    from roadroute.cli.solving import run_solve

    run_solve(file, flags)


@main.command(refuses=("--vehicles",))
@click.argument("source", metavar="FILE | PLACE")
@click.argument("stops", required=False)
@options.using(options.MODELS, options.SOLVING, options.LIST, options.TOUR, options.LIMITS, options.OFFLINE)
@click.option(
    "--out", multiple=True, metavar="FILE", help="Save as .json or .csv, or a chart as .png, .svg or .pdf."
)
@options.using(options.COMMON)
def compare(source: str, stops: str | None, **flags: Any) -> None:
    """Compare the models: size, LP bound, gap and time.

    Give a benchmark FILE, or a PLACE and STOPS as for plan. The time limit is for each model.
    """
    from roadroute.cli.comparing import run_compare

    run_compare(source, stops, flags)


@main.command()
@click.argument("place")
@click.argument("trips", nargs=-1, required=True)
@click.option("--out", default="config.yaml", metavar="FILE", help="The settings to write.  [config.yaml]")
@click.option("--timezone", metavar="NAME", help="Such as Europe/Lisbon, for times in UTC.  [the place's]")
@options.using(options.TRIPS, options.OFFLINE, options.COMMON)
def calibrate(place: str, trips: tuple[str, ...], out: str, timezone: str | None, **flags: Any) -> None:
    """Fit typical traffic to trips that you have driven.

    TRIPS are GPX tracks, folders of them, or tables with the columns depart, from_lat, from_lon, to_lat,
    to_lon, seconds and, if known, metres. The rest of an existing settings file is kept.
    """
    from roadroute.cli.calibrating import run_calibrate

    run_calibrate(place, trips, out, timezone, flags)


main.add_command(vroom)


@main.command()
@click.option("--clear", is_flag=True, help="Delete the cached maps and addresses.")
@options.using(options.COMMON)
def cache(**flags: Any) -> None:
    """Show where the cache is, or clear it."""
    from roadroute.cli.planning import run_cache

    run_cache(flags)
