"""Which bounds a fleet gets, and how much of one core's time."""

from collections.abc import Callable

from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search import layered, price
from roadroute.steiner.search.incumbent import Incumbent, Orders

_FLOWS_SHARE, _FIRST_FLOWS_SHARE = 0.5, 0.04
_PAIRS_PER_S = 1200
_ROUTES_SHARE, _MOST_ROUTES_S = 0.9, 600.0


def priceable(incumbent: Incumbent, run: Run) -> bool:
    """With less time, pricing would only take it from the search."""
    enough_time = run.remaining() * _PAIRS_PER_S >= len(incumbent.instance.stops) ** 2
    return enough_time and price.applies(incumbent.instance) and incumbent.serves_all


def raise_bounds(
    problem: Problem,
    incumbent: Incumbent,
    run: Run,
    by_routes: Callable[[Problem, Incumbent, Run], Orders | None] = price.branch_and_price,
) -> Orders:
    """Flows give a bound soon, and routes a tighter one. Returns a draft for the search."""
    # Under traffic the flows know the hours, and the routes do not.
    brief = priceable(incumbent, run) and incumbent.instance.congestion is None
    layered.raise_bounds(problem, incumbent, run.share(_FIRST_FLOWS_SHARE if brief else _FLOWS_SHARE))
    part = run.share(_ROUTES_SHARE).part(_MOST_ROUTES_S).until(lambda: incumbent.proven)
    return (by_routes(problem, incumbent, part) or []) if priceable(incumbent, run) else []
