"""The place of the other stops breaks a tie."""

import pytest

from roadroute.addresses.matching import Alternative, Match, ambiguous
from roadroute.addresses.ties import break_ties
from roadroute.geo.location import Location

TIE = ambiguous(
    ["Main Street 6, North", "Main Street 6, South"],
    others=[
        Alternative(47.1, 9.5, "Main Street 6, North", ""),
        Alternative(47.0, 9.5, "Main Street 6, South", ""),
    ],
)


def among(*lats, warning=None):
    return break_ties([TIE, *(Match(Location(lat, 9.5, warning=warning)) for lat in lats)])[0]


def test_the_place_among_the_other_stops_is_taken_with_a_warning():
    match = among(47.001, 47.002, 47.003)
    assert match.location.lat == 47.0 and "also fits Main Street 6, North" in match.location.warning
    assert [other.label for other in match.others] == ["Main Street 6, North"]


@pytest.mark.parametrize(
    "lats", [(47.001, 47.002), (47.05, 47.051, 47.052), (47.001, 47.002, 47.003, 47.101, 47.102, 47.103)]
)
def test_too_few_stops_or_stops_near_neither_or_both_decide_nothing(lats):
    assert among(*lats) is TIE


def test_doubtful_stops_have_no_say():
    assert among(47.001, 47.002, 47.003, warning="a guess") is TIE
