"""Each tool on one matrix of whole costs. Imports and warm-up are not timed; building its model is."""

import time
from collections.abc import Callable, Sequence
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Ints

OVERRUN_S = 20


class Mark(NamedTuple):
    """What a tool had reached after so many seconds."""

    seconds: float
    cost: float
    bound: float | None = None


class Trace(list[Mark]):
    def start(self) -> None:
        self._began = time.perf_counter()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    def note(self, cost: float, bound: float | None = None) -> None:
        if not self or cost < self[-1].cost or (bound or 0) > (self[-1].bound or 0):
            self.append(Mark(self.elapsed, float(cost), bound))


def roadroute(cost: Ints, limits: Sequence[float], trace: Trace) -> None:
    from roadroute.steiner.run import Run
    from roadroute.steiner.search.tour import best_tour

    best_tour(np.random.default_rng(0).random((60, 60)), Run(10, "scip"))
    best_tour(cost[:50, :50].astype(float), Run(0.5, "scip"))
    trace.start()
    run = Run(max(limits), "scip", listener=lambda news: trace.note(news.objective, news.bound))
    best = best_tour(cost.astype(float), run, metric=True)
    tour = [0, *best.order]
    assert sorted(tour) == list(range(len(cost)))
    trace.append(Mark(trace.elapsed, float(cost[tour, np.roll(tour, -1)].sum()), best.bound))


def cp_sat(cost: Ints, limits: Sequence[float], trace: Trace) -> None:
    from ortools.sat.python import cp_model

    class Watcher(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            trace.note(self.objective_value, self.best_objective_bound)

    trace.start()
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    arcs = [(i, j, model.new_bool_var("")) for i, j in np.ndindex(cost.shape) if i != j]
    model.add_circuit(arcs)
    prices = [int(cost[i, j]) for i, j, _ in arcs]
    model.minimize(cp_model.LinearExpr.weighted_sum([used for _, _, used in arcs], prices))
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.max_time_in_seconds = max(0.1, max(limits) - trace.elapsed)
    if solver.solve(model, Watcher()) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        trace.append(Mark(trace.elapsed, solver.objective_value, solver.best_objective_bound))


def guided_local_search(cost: Ints, limits: Sequence[float], trace: Trace) -> None:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    trace.start()
    indices = pywrapcp.RoutingIndexManager(len(cost), 1, 0)
    model = pywrapcp.RoutingModel(indices)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(cost.tolist()))
    model.AddAtSolutionCallback(lambda: trace.note(model.CostVar().Value()))
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    search.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    search.time_limit.FromMilliseconds(int(1000 * max(0.1, max(limits) - trace.elapsed)))
    model.SolveWithParameters(search)


def pyvrp(cost: Ints, limits: Sequence[float], trace: Trace) -> None:
    import pyvrp

    def stop(best: float) -> bool:
        trace.note(best)
        return trace.elapsed > max(limits)

    trace.start()
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in cost],
        [pyvrp.Client(point) for point in range(1, len(cost))],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(1)],
        [cost],
        [np.zeros_like(cost)],
    )
    pyvrp.solve(data, stop, collect_stats=False)


def vroom(cost: Ints, limits: Sequence[float], trace: Trace) -> None:
    """It tells nothing on the way, so it runs once per limit, until it ends early or overruns."""
    import vroom

    for limit in sorted(limits):
        if trace and trace[-1].seconds > limit:
            continue
        trace.start()
        problem = vroom.Input()
        problem.set_durations_matrix("car", cost)
        problem.add_vehicle(vroom.Vehicle(1, start=0, end=0))
        problem.add_job([vroom.Job(point, location=point) for point in range(1, len(cost))])
        found = problem.solve(exploration_level=5, nb_threads=2, timeout=timedelta(seconds=limit))
        trace.append(Mark(trace.elapsed, float(found.summary.cost)))
        # After a long overrun the next run might be cut off, and this tour lost with it.
        if trace[-1].seconds < limit / 2 or trace[-1].seconds > limit + OVERRUN_S:
            return


TOOLS: dict[str, Callable[[Ints, Sequence[float], Trace], None]] = {
    "roadroute": roadroute,
    "cp-sat": cp_sat,
    "ortools-gls": guided_local_search,
    "pyvrp": pyvrp,
    "vroom": vroom,
}
