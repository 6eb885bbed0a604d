"""A lone vehicle's day, by labels with paid waiting and by branching on its phases, held to brute force."""

import math
import random
from dataclasses import replace

import pytest

from roadroute.errors import InfeasibleError, InputError
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.prepare import prepare
from roadroute.steiner.run import Run
from roadroute.steiner.search import day
from roadroute.steiner.search.building import shortest_instance
from roadroute.steiner.search.day import relaxation
from roadroute.steiner.search.incumbent import Incumbent
from roadroute.steiner.search.layered.alone import Phases
from roadroute.steiner.search.ruin_recreate import RuinRecreate
from roadroute.steiner.search.windows import ascent, proof, search
from tests.steiner.day_brute import best_day
from tests.steiner.random_days import random_day

pytestmark = pytest.mark.slow


def lone_days(seeds, *extra):
    """With their least costs. Half of them have windows that the stops share."""
    for seed in seeds:
        rng = random.Random(seed)
        chances = {"duty_rate": 0.8, "depart_by": 0.6, "shifts": 0.3, "ends": 0.3, "setup": 0.2}
        rules = {
            rule for rule, chance in (chances | dict.fromkeys(extra, 0.3)).items() if rng.random() < chance
        }
        problem = random_day(seed, rng.choice([3, 4, 4, 5]), rules | {"windows"})
        problem = replace(problem, vehicles=problem.vehicles[:1])
        if seed % 2:
            hour = rng.randint(3, 9)
            shared = [(), ((0, 4 * hour),), ((2 * hour, 3 * hour),), ((5 * hour, 9 * hour),)]
            shared += [((4 * hour, 9 * hour),)] * (seed % 4 == 1)  # opens as another closes
            stops = (replace(stop, windows=rng.choice(shared)) for stop in problem.customers)
            stops = (replace(stop, service=stop.service + (seed % 8 == 1)) for stop in stops)
            problem = replace(problem, customers=tuple(stops))
        try:
            prepared = prepare(problem).problem
        except (InfeasibleError, InputError):
            continue
        if any(stop.windows for stop in prepared.customers) and (best := best_day(problem)):
            yield problem, prepared, best[3]


def test_the_phases_alone_find_and_prove_the_best_day():
    branched = 0
    for _, problem, least in lone_days(range(160), "several_windows"):
        run = Run(solver="scip")
        paths = search.Refinement(problem, search.Engine(), run)
        paths.find_paths(math.inf)
        incumbent = Incumbent(paths.real, run)
        incumbent.ceiling = least + 0.5  # so that reduced costs rule out legs
        if not (phases := Phases.of(problem, paths.given, incumbent)):
            continue
        phases.bound(run)
        assert incumbent.bound <= least + 1e-5
        if phases.exact:
            phases.branch(paths.relaxed, run)
            assert incumbent.proven and incumbent.value == pytest.approx(least)
            branched += 1
    assert branched > 40


@pytest.mark.parametrize("grain", [None, 40.0])
def test_labels_alone_pay_for_waiting(monkeypatch, grain):
    monkeypatch.setattr(RuinRecreate, "descend", lambda *_, **__: None)
    monkeypatch.setattr(search, "PHASES_STEPS", math.inf)
    if grain:
        monkeypatch.setattr(ascent, "_first_grain", lambda _: grain)
        monkeypatch.setattr(proof, "NARROWEST_BEAM", 1)
        monkeypatch.setattr(search, "MOST_FIRST_STEPS", 50)
    for _, problem, least in lone_days(range(200, 320), "several_windows"):
        own = search.WindowSearch(problem, Run(solver="scip"))
        own.pursue()
        assert own.incumbent.bound <= least + 1e-5
        if all(len(stop.windows) < 2 for stop in problem.customers):
            assert own.incumbent.proven and own.incumbent.value == pytest.approx(least)


@pytest.mark.parametrize("phases_steps", [0, math.inf])
def test_a_lone_day_is_proven_without_enumeration(monkeypatch, phases_steps):
    monkeypatch.setattr(day, "MOST_STOPS", 0)
    monkeypatch.setattr(search, "PHASES_STEPS", phases_steps)
    for problem, _, least in lone_days(range(400, 440), "rates", "fixed_cost", "best_effort"):
        if not problem.best_effort or best_day(problem)[1] == len(problem.customers):
            result = solve_problem(problem, "auto", Run(solver="scip"))
            assert (result.status, result.objective) == ("optimal", pytest.approx(least))


def test_a_break_that_no_plan_is_spared_is_paid_in_the_bound():
    forced = 0
    for seed in range(150):
        rules = {"duty_rate", "window_break", *["windows", "depart_by", "ready"][: seed % 4]}
        problem = random_day(seed, 3, rules)
        problem = replace(problem, vehicles=problem.vehicles[:1])
        if best := best_day(problem):
            incumbent = Incumbent(shortest_instance(prepare(problem).problem), Run())
            relaxation.relax(prepare(problem).problem, incumbent, Run(solver="scip"))
            assert max(incumbent.bounds.values()) <= best[3] + 1e-5, seed
            forced += relaxation._least_resting(incumbent.instance) > 0
    assert forced > 10
