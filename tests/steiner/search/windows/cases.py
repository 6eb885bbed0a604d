"""Small timed problems with every mix of rules, and all their tours by trying each order."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np

from roadroute.errors import RoadrouteError
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.paths.pareto import Fronts
from roadroute.steiner.prepare import prepare
from roadroute.steiner.problem import Customer, Problem
from roadroute.steiner.run import Run
from roadroute.steiner.search.building import instance_of
from roadroute.steiner.search.schedule import is_plan, schedule
from tests.steiner.brute import make_graph, random_problem


def mixed_problem(seed, stops=None):
    rng = random.Random(seed)
    flags = ("direct", "fractional", "return_by", "prizes", "budget", "capacity", "after", "groups")
    problem = random_problem(
        seed,
        stops=stops or rng.randint(1, 6),
        directed=rng.random() < 0.6,
        windows=rng.choice([0, 1, 1, 2, 3]),
        end=rng.choice(["depot", "other", "anywhere"]),
        **{flag: rng.random() < 0.3 for flag in flags},
    )
    return problem if problem.timed else replace(problem, return_by=10 * len(problem.customers))


def full_instance(problem):
    """With all its Pareto paths, and nothing tightened."""
    fronts = Fronts(problem, Run(), Engine())
    fronts.refine(np.full(fronts.least_time.shape, math.inf), Run())
    return instance_of(problem, fronts.paths())


def mixed_instances(count, stops):
    for seed in range(count):
        try:
            problem = prepare(mixed_problem(seed, stops)).problem
        except RoadrouteError:
            continue
        yield full_instance(problem)


def all_tours(instance):
    stops = range(1, instance.size - 1)
    fewest = len(set(instance.group[instance.required])) - 2
    orders = (
        order for count in range(fewest, instance.size - 1) for order in itertools.permutations(stops, count)
    )
    tours = (schedule(instance, (0, *order, instance.size - 1)) for order in orders)
    return [tour for tour in tours if tour and is_plan(instance, [tour])]


def street(*customers, length=5, **limits):
    """A two-way street of nodes ten apart in cost and time, with the depot at node 0."""
    graph = make_graph(length, [(node, node + 1, 10, 10) for node in range(length - 1)], undirected=True)
    return Problem(graph, 0, 0, customers, **limits)


def town(stops, seed, width):
    """A grid whose quick streets are not its short ones, with windows around the times of one order."""
    rng, side = random.Random(seed), 7
    edges = [(node, node + 1) for node in range(side**2) if (node + 1) % side]
    edges += [(node, node + side) for node in range(side**2 - side)]
    graph = make_graph(
        side**2, [(*edge, rng.uniform(5, 15), rng.uniform(1, 9)) for edge in edges], undirected=True
    )
    nodes = rng.sample(range(1, side**2), stops)
    problem = Problem(graph, 0, 0, tuple(Customer(node, f"stop {node}", service=2) for node in nodes))
    least = Fronts(problem, Run(), Engine()).least_time
    starts = np.cumsum(least.diagonal(1)[:-1] + 2) - 2
    opens = [start - rng.uniform(0, width) for start in starts]
    windows = [((time, time + width),) for time in opens]
    return replace(
        problem, customers=tuple(map(lambda c, w: replace(c, windows=w), problem.customers, windows))
    )
