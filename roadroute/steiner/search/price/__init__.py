"""A bound, and where it closes a proof, from column generation over whole routes."""

from functools import cache

from roadroute.errors import SolverError
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import OutOfTime, Run
from roadroute.steiner.search.building import pareto_instance
from roadroute.steiner.search.incumbent import Incumbent, Orders
from roadroute.steiner.search.instance import Instance
from roadroute.steiner.search.layered.legs import reloading
from roadroute.steiner.search.price.network import Arcs, networks, true_arcs
from roadroute.steiner.search.price.tree import PriceTree

MOST_STOPS = 250


def applies(instance: Instance) -> bool:
    count = instance.alive[instance.stops].sum()
    return bool(0 < count <= MOST_STOPS and instance.cost_weight) and not reloading(instance)


def branch_and_price(problem: Problem, incumbent: Incumbent, run: Run) -> Orders:
    """Needs a plan that serves all, and times that do not vary. Returns a draft of the bound's routes."""
    instance = incumbent.instance
    if not incumbent.serves_all or run.expired():
        return []
    stops = instance.stops[instance.alive[instance.stops]]
    try:
        relaxed = networks(problem, instance, stops, incumbent.cutoff, run)
    except OutOfTime:
        return []

    @cache
    def exact() -> list[Arcs]:
        if not incumbent.instance.complete:
            incumbent.rest_on(pareto_instance(problem, instance, run.share(0.5)) or instance)
        return [true_arcs(incumbent.instance, stops, network) for network in relaxed]

    tree = PriceTree(relaxed, stops, incumbent, exact, run)
    try:
        tree.search()
    except SolverError as error:  # the search needs no solver, so there can still be a plan
        run.flags.warnings.append(f"The plan for the fleet could not be proven. {error}")
    return tree.draft
