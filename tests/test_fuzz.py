"""Seeded rubbish for the parsers: each gives a value or a ValueError, and none runs away."""

import multiprocessing
import random
from contextlib import suppress

import pytest

from roadroute.clock import parse_clock, parse_moment
from roadroute.errors import InputError
from roadroute.stops.cells.loads import parse_load
from roadroute.stops.cells.positions import find_position, parse_degrees
from roadroute.stops.cells.quantities import parse_amount, parse_minutes, parse_share
from roadroute.stops.cells.windows import parse_ranges
from roadroute.stops.priorities import parse_priority
from roadroute.stops.reading import parse_stop
from tests.addresses.gazetteers import boundary, house, matcher, point, road

pytestmark = pytest.mark.slow

RUNAWAY_S = 120  # for work of a few seconds
LONGEST = 32_767  # characters in a spreadsheet's cell
ODD = [*" ,.;:-/+#&()'\"%\n\t\0½²٣①–ßİ\u0301\u200b😀", "0", "1", "12", "007", "9" * 25, "1e999", "nan", "inf"]
ADDRESS = "Maple Avenue|Maple|Ave|Oak St|Ashby|Mill|6|37-40|9490| & |corner of |Unit |c/o |к2|bis|9G8F+6X| "
POSITION = (
    "47.14|-9,52|°|N|S|E|W|d|8'|24\"|lat |lon |geo:|https://google.com/maps/|dir/|@|?q=|!3d|8FVC|9G8F+6X| "
)
TIME = "9|09:30|24:00|am|pm|h|Uhr| to |noon|2026-02-30|2026-03-01|T|Z|+02:00|before |after |1/2/26| "
QUANTITY = "1,5|1.234|kg|m3|t|min|h|PT|€|$|x|1:30|high|e| "


MAP = matcher(
    *(house("Maple Avenue", n, 10 * i, postcode="9490") for i, n in enumerate(("2", "6", "20-24"))),
    *(road("Maple Avenue", 0, 100), road("Oak Street", 100, 200)),
    *(point("Mill", 50, shop="yes"), boundary("Ashby", 0, 300)),
)


def match(text):
    try:
        result = MAP.match(text)
    except ValueError as error:
        raise AssertionError("an address is never an error") from error
    assert result.location or result.fault


PARSERS = {
    match: ADDRESS,
    **dict.fromkeys((find_position, parse_degrees, parse_stop), POSITION),
    **dict.fromkeys((parse_clock, parse_moment, parse_ranges), TIME),
    **dict.fromkeys((parse_amount, parse_minutes, parse_share, parse_load, parse_priority), QUANTITY),
}


def texts(vocabulary):
    rng, own = random.Random(1), vocabulary.split("|")
    pieces = [*own * 3, *ODD]
    for _ in range(2000):
        yield "".join(rng.choices(pieces, k=rng.randint(1, 9)))
    for unit in [*own, *ODD, *("".join(rng.choices(pieces, k=2)) for _ in range(40))]:
        yield rng.choice(["", *own]) + unit * (LONGEST // len(unit)) + rng.choice(pieces)


def feed(parse):
    for text in texts(PARSERS[parse]):
        try:
            with suppress(ValueError, InputError):
                parse(text)
        except Exception as error:
            return f"{text[:80]!r}: {error!r}"
    return None


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.parametrize("parse", PARSERS, ids=lambda parse: parse.__name__)
def test_no_text_crashes_or_stalls_a_parser(parse):
    # Only another process can be stopped in the middle of a regular expression.
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(feed, [parse]).get(RUNAWAY_S) is None
