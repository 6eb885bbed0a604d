"""Each rule that fixes, bounds or dominates, against all the tours of small instances."""

import math
from functools import cache

import numpy as np
import pytest

from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.problem import Customer
from roadroute.steiner.run import Run
from roadroute.steiner.search.schedule import schedule
from roadroute.steiner.search.tightening import tighten
from roadroute.steiner.search.windows.clusters import find_clusters
from roadroute.steiner.search.windows.network import GroupMemory, LabelGraph
from roadroute.steiner.search.windows.penalties import Penalties
from roadroute.steiner.search.windows.sweep import Sweeper
from tests.steiner.search.windows.cases import all_tours, full_instance, mixed_instances, street

pytestmark = pytest.mark.slow


@cache
def cases():
    return [(instance, tighten(instance, Run()), all_tours(instance)) for instance in mixed_instances(110, 5)]


def feasible_cases():
    """With penalties and clusters drawn at random, since any must give valid bounds."""
    for seed, (_, tight, tours) in enumerate(cases()):
        if tours:
            rng = np.random.default_rng(seed)
            penalties = Penalties.guess(tight).moved(tight, rng.normal(0, 2, tight.size + 2))
            stops = rng.permutation(np.flatnonzero(tight.certain)[1:-1])
            yield (
                LabelGraph(tight, np.array_split(stops, 3)[: seed % 4]),
                penalties,
                tours,
                min(tour.value for tour in tours),
                rng,
            )


def relaxed_pass(network, penalties, forward, rng, table=None, cutoff=math.inf):
    grain, size = float(rng.choice([0, 3, 20])), network.instance.size
    side = (network.forward if forward else network.backward).coarse(grain / 2)
    memory = GroupMemory(network.chain, rng.random((size, size)) < rng.random())
    sweeper = Sweeper(network, side, memory, Engine(), Run())
    return sweeper, sweeper.sweep(
        penalties.prices(network, side, exact=False, grain=grain), table, cutoff, math.inf
    )


def exact_pass(network, penalties, table=None, cutoff=math.inf, width=math.inf):
    sweeper = Sweeper(network, network.forward, network.whole_memory(), Engine(), Run())
    return sweeper.sweep(
        penalties.prices(network, network.forward, exact=True), table, cutoff, math.inf, width
    )


def test_tightening_loses_no_tour_and_does_remove_legs():
    for _, tight, tours in cases():
        assert not (tours and tight.hopeless.any())
        for tour in tours:
            assert schedule(tight, tour.points).value == pytest.approx(tour.value)
    given, left = (sum(len(case[column].legs.tail) for case in cases() if case[2]) for column in (0, 1))
    assert left < 0.9 * given


def test_the_exact_pass_finds_the_optimum_under_any_penalties():
    for network, penalties, _, optimum, _ in feasible_cases():
        swept = exact_pass(network, penalties)
        assert swept.whole
        assert swept.bound == pytest.approx(optimum)
        assert network.instance.leg_value[swept.legs].sum() == pytest.approx(optimum)


def test_a_narrow_beam_still_bounds_the_optimum():
    beams = [
        (exact_pass(network, penalties, width=1), optimum)
        for network, penalties, _, optimum, _ in feasible_cases()
    ]
    assert all(swept.bound <= optimum + 1e-6 for swept, optimum in beams)
    assert all(swept.bound >= optimum - 1e-6 for swept, optimum in beams if swept.whole)
    assert not all(swept.whole for swept, _ in beams)


@pytest.mark.parametrize("forward", [True, False])
def test_relaxed_passes_bound_the_optimum(forward):
    for network, penalties, _, optimum, rng in feasible_cases():
        assert relaxed_pass(network, penalties, forward, rng)[1].bound <= optimum + 1e-6


def test_passes_that_prune_each_other_keep_every_tour_below_the_cutoff():
    dropped = 0
    for network, penalties, tours, optimum, rng in feasible_cases():
        table, cutoff = None, optimum + rng.choice([0.01, 3])
        for forward in (False, True, False):
            sweeper, swept = relaxed_pass(network, penalties, forward, rng, table, cutoff)
            table, left = sweeper.table(swept), network.instance.keeping(sweeper.used_legs())
            for tour in tours:
                assert tour.value >= cutoff or schedule(left, tour.points).value == pytest.approx(tour.value)
        dropped += not sweeper.used_legs().all()
        assert exact_pass(network, penalties, table, cutoff).bound == pytest.approx(optimum)
    assert dropped > 20


def test_counting_visits_to_clusters_keeps_the_relaxed_walk_from_staying_in_one():
    stops = [Customer(node) for node in (1, 2, 3, 4, 30, 31, 32)]
    instance = full_instance(street(*stops, length=33, return_by=5000))
    clusters, bounds = find_clusters(instance), []
    assert [cluster.tolist() for cluster in clusters] == [[5, 6, 7], [1, 2, 3, 4]]
    for network in (LabelGraph(instance), LabelGraph(instance, clusters)):
        prices = Penalties(np.zeros(11), (1, 1)).prices(network, network.forward, exact=False)
        sweeper = Sweeper(
            network, network.forward, GroupMemory(network.chain, np.eye(9, dtype=bool)), Engine(), Run()
        )
        bounds.append(sweeper.sweep(prices, None, math.inf, math.inf).bound)
    assert bounds == [100, 620]  # 0 1 2 3 2 3 2 3 0, as the chain holds stop 1; and out to 30 31 30
