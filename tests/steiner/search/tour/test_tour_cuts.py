"""Each cut, branch, bound and move of the plain tour's search, against all tours of a few points."""

import itertools

import numpy as np
import pytest

from roadroute.steiner.run import Run
from roadroute.steiner.search.tour import rows, separation
from roadroute.steiner.search.tour.cuts import SUBTOUR
from roadroute.steiner.search.tour.cutting import cut_subtours
from roadroute.steiner.search.tour.heuristics.construction import (
    first_incumbent,
    length,
)
from roadroute.steiner.search.tour.heuristics.evolution import Evolution
from roadroute.steiner.search.tour.relaxation import Relaxation
from roadroute.steiner.search.tour.rows import TourCuts
from roadroute.steiner.search.tour.separation import combs, subtours
from roadroute.steiner.support import Support

SIZE = 7
TOURS = np.array([(0, *order) for order in itertools.permutations(range(1, SIZE))])
TAIL, HEAD = np.divmod(np.arange(SIZE * SIZE), SIZE)
ARCS = TOURS * SIZE + np.roll(TOURS, -1, axis=1)


@pytest.fixture(params=["numpy", "compiled"], autouse=True)
def path(request, monkeypatch):
    if request.param == "compiled":
        monkeypatch.setattr(rows, "SMALL", 0)
        monkeypatch.setattr(rows, "LARGE_SET", 2)
        monkeypatch.setattr(separation, "SMALL", 0)


def random_cuts(symmetric, count=150):
    rng = np.random.default_rng(0)
    words = rng.integers(0, 64, (count, SIZE if symmetric else 2 * SIZE)).astype(np.uint64)
    return TourCuts.of(words & rng.integers(0, 64, (count, 1)).astype(np.uint64), SIZE, symmetric)


def slack_of_tours(cuts):
    return cuts.limit[:, None] - cuts.rows(TAIL, HEAD).toarray()[:, ARCS].sum(axis=2)


def mixture(rng, size):
    """A mean of cycle covers."""
    value = np.zeros((size, size))
    for share in rng.dirichlet(np.ones(rng.integers(1, 4))):
        for cycle in np.split(
            rng.permutation(size), [rng.integers(2, size - 1)] if rng.random() < 0.7 else []
        ):
            value[cycle, np.roll(cycle, 1)] += share
    return Support(np.ones(size), *np.nonzero(value), value[np.nonzero(value)])


@pytest.mark.parametrize("symmetric", [True, False])
def test_any_words_make_a_valid_cut_with_whole_slack(symmetric):
    cuts = random_cuts(symmetric)
    slack = slack_of_tours(cuts + cuts.opposite())
    assert slack.min() == 0
    assert np.array_equal(slack, np.rint(slack))  # which branching relies on


@pytest.mark.parametrize("symmetric", [True, False])
def test_pricing_charges_what_the_rows_hold(symmetric):
    cuts = random_cuts(symmetric, 20)
    cuts += cuts.opposite()
    prices, charged = np.random.default_rng(1).random(len(cuts)), np.zeros((SIZE, SIZE))
    cuts.charge(charged, prices)
    assert charged.ravel() == pytest.approx(prices @ cuts.rows(TAIL, HEAD))
    used = np.random.default_rng(2).random(len(TAIL))
    for signed in (cuts, cuts.opposite()):
        violation = signed.violation(Support(np.ones(SIZE), TAIL, HEAD, used))
        assert violation == pytest.approx(signed.rows(TAIL, HEAD) @ used - signed.limit)


def test_subtour_separation_is_exact():
    rng, size, outcomes = np.random.default_rng(2), 9, set()
    sets = np.array(list(itertools.product([False, True], repeat=size)))[1:-1]
    for _ in range(200):
        point = mixture(rng, size)
        lightest = ((sets[:, point.tail] != sets[:, point.head]) @ point.used).min()
        found = TourCuts.of(subtours(point), size, False)
        assert bool(len(found)) == (lightest < 2 - 1e-4)
        assert (found.violation(point) > 0).all()
        outcomes.add(bool(len(found)))
    assert outcomes == {True, False}


def test_finds_the_blossom_of_two_triangles():
    tail, head = np.array([0, 1, 2, 3, 4, 5, 0, 1, 2]), np.array([1, 2, 0, 4, 5, 3, 3, 4, 5])
    point = Support(np.ones(6), tail, head, np.repeat([0.5, 1.0], [6, 3]))
    assert not len(subtours(point))
    assert TourCuts.of(combs(point, 5, np.random.default_rng(0)), 6, True).violation(point).max() == 0.5


def test_finds_a_cut_that_only_directions_reveal():
    tail, head = np.array([0, 1, 0, 1, 2, 3, 2, 3]), np.array([1, 0, 3, 2, 3, 2, 0, 1])
    point, rng = Support(np.ones(4), tail, head, np.full(8, 0.5)), np.random.default_rng(0)
    assert not len(subtours(point))
    assert not len(combs(point.undirected(), 5, rng))
    assert TourCuts.of(combs(point.split(), 5, rng), 4, False).violation(point).max() == 0.5


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("whole", [True, False])
def test_fixing_spares_every_better_tour(symmetric, whole):
    fixed = spared = 0
    for seed in range(25):
        cost = np.random.default_rng(seed).uniform(0, 20, (SIZE, SIZE))
        cost = np.rint(cost) if whole else cost
        cost = cost + cost.T if symmetric else cost
        incumbent = first_incumbent(cost, Run())
        first = incumbent.routes, incumbent.value, incumbent.cost
        relaxation = Relaxation(incumbent, Run())
        cut_subtours(relaxation)
        incumbent.routes, incumbent.value, incumbent.cost = (
            first  # as if the LP had not come upon a better tour
        )
        relaxation.fix()
        lengths = cost.ravel()[ARCS].sum(axis=1)
        better = ARCS[lengths < incumbent.cost - 1e-6]
        assert relaxation.alive.ravel()[better].all()
        assert relaxation.floor <= lengths.min() + 1e-9
        fixed, spared = fixed + (~relaxation.alive).sum() - SIZE, spared + len(better)
    assert fixed > 200
    assert spared > 20


def test_one_arc_is_a_set_of_an_exit_and_an_entry():
    words = np.zeros((1, 2 * SIZE), np.uint64)
    words[0, [2, SIZE + 5]] = SUBTOUR
    slack = slack_of_tours(TourCuts.of(words, SIZE, False))[0]
    assert np.array_equal(slack == 0, (ARCS == 2 * SIZE + 5).any(axis=1))


@pytest.mark.parametrize("path", ["compiled"], indirect=True)
def test_the_heuristic_yields_tours_and_its_kicks_never_lose(path):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        cost = rng.integers(0, 3 + 10 * seed, (5 + 25 * seed,) * 2).astype(float)
        first, *kicked = [length(cost, tour) for tour in Evolution(cost).stage(0)]
        assert [first, *kicked] == sorted([first, *kicked], reverse=True)
        for tour in Evolution(cost).stage(1) if seed < 4 else ():
            assert sorted(tour) == list(range(len(cost)))
