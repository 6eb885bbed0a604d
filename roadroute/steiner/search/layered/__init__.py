"""A bound under any of the rules, from flows through the periods of the day."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from roadroute.arrays import Floats
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import OutOfTime, Run
from roadroute.steiner.search.incumbent import SERVING_ALL, Incumbent
from roadroute.steiner.search.instance import Instance
from roadroute.steiner.search.layered.cuts import separate
from roadroute.steiner.search.layered.layers import layers_of
from roadroute.steiner.search.layered.program import FlowProgram
from roadroute.steiner.search.layered.rows import load_shares
from roadroute.steiner.search.schedule import shortfall

MOST_STOPS = 2000
_MOST_S = 120.0
_COUNTING_SHARE = 0.3
_STALLED, _STALL_ROUNDS = 5e-4, 4  # a smaller gain over so many rounds ends the cutting


def raise_bounds(problem: Problem, incumbent: Incumbent, run: Run) -> None:
    """Bound the value of the plans that serve as much as ours, and how many stops any plan can serve."""
    instance, run, whole = incumbent.instance, run.part(_MOST_S), incumbent.run
    stops = instance.stops[instance.alive[instance.stops]]
    if not 0 < len(stops) <= MOST_STOPS or run.expired():
        return
    try:
        layers = layers_of(problem, instance, stops, whole)
    except OutOfTime:
        return
    if whole.expired() or not np.isfinite(layers.cost).any():
        return
    priority, count = shortfall(instance, [])
    if "best_effort" in instance.rules and incumbent.rank[1]:
        program, part = FlowProgram(instance, layers, serving_all=False), run.share(1 - _COUNTING_SHARE)
        rounds = cutting(program, np.zeros((0, 0)), part)
        while incumbent.rank[1]:
            lacking = incumbent.rank[:2]
            program.ask_for(count - lacking[1], (priority - lacking[0]) * (1 - 1e-9))
            if (bound := next(rounds, None)) is None:
                counting = replace(instance, prize=instance.required.astype(float), cost_weight=0.0)
                for least in cutting(FlowProgram(counting, layers, serving_all=False), None, run):
                    incumbent.raise_least_missing(math.ceil(count + least - 1e-4))
                return
            incumbent.raise_floor(bound, lacking)
    program = FlowProgram(instance, layers, serving_all=True)
    for bound in cutting(program, _sure_shares(instance, program), run):
        incumbent.raise_bound(bound, SERVING_ALL)
        if incumbent.proven:
            return


def cutting(
    program: FlowProgram, shares: Floats | None, run: Run, least_gain: float = _STALLED
) -> Iterator[float]:
    """The bound after each round. Without ``shares`` it only prices."""
    engine, objectives = Engine(), list[float]()
    while not run.expired():
        solved = program.solve(run)
        yield (bound := program.price())
        objectives.append(program.objective)
        recent = objectives[-_STALL_ROUNDS:]
        stalled = len(recent) == _STALL_ROUNDS and np.ptp([bound, *recent]) <= least_gain * abs(bound)
        if stalled or not solved or run.expired():
            return
        cuts = None if shares is None else separate(program, program.support(), shares, engine)
        entered = program.renew()
        if not (entered or (cuts and len(cuts.limits))):
            return
        # Cuts wait while pricing is far behind, so that the bound keeps up with the program.
        if cuts and entered < len(program.layers.point) / 2:
            program.add_cuts(cuts)


def _sure_shares(instance: Instance, program: FlowProgram) -> Floats:
    points, group, shares = program.layers.point[1:], program.rows.group + 1, load_shares(instance)
    least = np.full((group.max() + 1, len(shares)), np.inf)
    np.minimum.at(least, group, (shares * instance.required).T[points])
    return np.nan_to_num(least.T, posinf=0.0)
