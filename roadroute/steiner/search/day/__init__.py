"""The working day: any number of vehicles under any of the rules."""

import math
from dataclasses import replace
from functools import partial

from roadroute.errors import InfeasibleError, listing
from roadroute.steiner.outcome import Outcome
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search.building import shortest_instance
from roadroute.steiner.search.day import traffic
from roadroute.steiner.search.day.enumeration import MOST_STOPS, prove, try_all
from roadroute.steiner.search.day.omissions import impossible, left_out, obstacles
from roadroute.steiner.search.day.relaxation import relax
from roadroute.steiner.search.fleet import place_most
from roadroute.steiner.search.incumbent import Incumbent, Orders
from roadroute.steiner.search.infeasibility import refuse_impossible
from roadroute.steiner.search.schedule import shortfall

_PROOF_SHARE, _MOST_PROOF_S = 0.3, 10.0
_MOST_RELAXED_STOPS = 60


def solve(problem: Problem, run: Run) -> Outcome:
    """The best plan found in time, and under best effort why it lacks each stop that it does."""
    problem = traffic.simplified(problem)
    instance = shortest_instance(problem)
    alone = traffic.obstacles(problem, instance, run) if instance.congestion else obstacles(problem, instance)
    omissions = impossible(problem, instance, alone)
    living = instance.without([point - 1 in omissions for point in range(instance.size)])
    if not problem.best_effort:
        if lost := living.served(living.hopeless):
            faults = (f"{problem.label(index)}: {omissions[index].reason}" for index in lost)
            raise InfeasibleError(listing("No vehicle can serve these stops:", faults))
        refuse_impossible(problem, instance)
    incumbent = Incumbent(living, run)
    incumbent.offer([])
    listed = False
    if living.alive[living.stops].sum() <= MOST_STOPS:
        part = run if run.remaining() == math.inf else run.share(_PROOF_SHARE).part(_MOST_PROOF_S)
        if instance.congestion:
            listed = try_all(incumbent, part)
            traffic.bound(prove, problem, incumbent, run.share(_PROOF_SHARE).part(_MOST_PROOF_S))
        else:
            prove(problem, incumbent, part)
    if not (incumbent.proven or listed):
        from roadroute.steiner.search.fleet import heuristic

        heuristic.pursue(living, incumbent, run, beside=partial(_bound, problem, incumbent))
    if incumbent.routes is None:
        place_most(problem, incumbent, run)
    omitted = left_out(problem, incumbent, omissions) if problem.best_effort else {}
    most = most_served(incumbent) if problem.best_effort else None
    return replace(incumbent.outcome(problem), omissions=omitted, most_served=most)


def most_served(incumbent: Incumbent) -> int:
    """No plan serves more compulsory stops."""
    instance = incumbent.instance
    _, required = shortfall(instance, [])
    if not incumbent.proven:
        return required - incumbent.least_missing
    # A proof that puts priority first does not show that no plan serves more stops.
    return required if len(set(instance.priority[instance.stops])) > 1 else required - int(incumbent.rank[1])


def _bound(problem: Problem, incumbent: Incumbent, run: Run) -> Orders:
    """The paper's methods may settle a day that pricing cannot, and are all that there is for the largest."""
    from roadroute.steiner.search import layered, price
    from roadroute.steiner.search.fleet import bounding

    varying = incumbent.instance.congestion is not None
    stops, unsuited = (
        len(problem.customers),
        not bounding.priceable(incumbent, run) or incumbent.instance.opens.shape[1] > 1,
    )
    if len(problem.fleet) == 1 or stops > layered.MOST_STOPS or (unsuited and stops <= _MOST_RELAXED_STOPS):
        (partial(traffic.bound, relax) if varying else relax)(problem, incumbent, run)
    if incumbent.proven:
        return []
    by_routes = partial(traffic.bound, price.branch_and_price) if varying else price.branch_and_price
    return bounding.raise_bounds(problem, incumbent, run, by_routes)
