"""The models by name: what each can honour, and how it is put together."""

from collections.abc import Callable
from functools import partial

import numpy as np

from roadroute.errors import InputError, listing
from roadroute.steiner.models import (
    classical,
    cost_flow,
    layered,
    load_flow,
    multi_flow,
    selective,
    single_flow,
    time_staged,
)
from roadroute.steiner.models.model import Model
from roadroute.steiner.models.network import ModelGraph
from roadroute.steiner.models.tsp import dfj, flows, mtz
from roadroute.steiner.models.tsp import time_staged as tsp_time_staged
from roadroute.steiner.problem import Problem


def _scf(model: Model, strengthened: bool) -> None:
    """The commodity is stops to serve, cost so far or load on board, as the problem has it."""
    goal = model.network.problem.goal
    if goal == "cost":
        single_flow.formulate(model, strengthened)
    elif goal == "prizes":
        cost_flow.formulate(model, strengthened)
    else:
        load_flow.formulate(model)


_FORMULATIONS: dict[str, Callable[[Model], None]] = {
    "scf": partial(_scf, strengthened=True),
    "scf-basic": partial(_scf, strengthened=False),
    "mcf": multi_flow.formulate,
    "ts1": partial(time_staged.formulate, few_stages=False),
    "ts2": partial(time_staged.formulate, few_stages=True),
    "classical": classical.formulate,
    "stsptw": layered.formulate,
    "tsp-dfj": dfj.formulate,
    "tsp-mtz": mtz.formulate,
    "tsp-ts": tsp_time_staged.formulate,
    "tsp-scf": flows.formulate_single,
    "tsp-mcf": flows.formulate_multi,
}
MODELS = tuple(_FORMULATIONS)


def needs_matrix(name: str) -> bool:
    return name.startswith("tsp-")


def follows_order(name: str) -> bool:
    """Whether it has layers, stages or commodities, which need only the arcs of their part of the tour."""
    return name in ("stsptw", "ts1", "ts2", "mcf")


def formulate(name: str, network: ModelGraph) -> Model:
    """Write the model down, which gives its size but builds nothing."""
    model, chooses = Model(network), network.problem.goal != "cost"
    if chooses:
        selective.add_choices(model)
    _FORMULATIONS[name](model)
    model.objective = (network.graph.cost * model.x).sum()  # (3), (19), (23), (43)
    if chooses:
        selective.add_prizes(model, cost=model.objective)
    if network.graph.direct and not needs_matrix(name):
        _forbid_passing_through(model)
    return model


def _forbid_passing_through(model: Model) -> None:
    net, x = model.network, model.x
    visits = 0.5 * (net.into(x) + net.out_of(x) - net.is_depot - net.is_end)
    served = net.at_nodes(np.bincount(net.stops.of_customer) * model.y)
    model.add("a matrix instance visits only to serve", visits <= served)


def check_name(name: str) -> None:
    if name not in MODELS:
        raise InputError(f"There is no model called {name}. The named models are {', '.join(MODELS)}.")


def unsupported(name: str, problem: Problem) -> list[str]:
    """What the problem has that the model cannot honour."""
    customers, timed = problem.customers, name == "stsptw"
    faults = {
        "several vehicles": bool(problem.vehicles),
        "time windows": not timed and any(customer.windows for customer in customers),
        "a time to return by": not timed and problem.return_by < np.inf,
        "several windows at one stop": timed and any(len(customer.windows) > 1 for customer in customers),
        "prizes": (timed or needs_matrix(name)) and problem.goal != "cost",
        "the order of stops (after)": problem.ordered,
        "groups of stops (group)": bool(problem.groups),
    }
    return [fault for fault, present in faults.items() if present]


def refuse_unsupported(name: str, problem: Problem) -> None:
    check_name(name)
    if faults := unsupported(name, problem):
        able = "auto" if unsupported("stsptw", problem) else "auto or stsptw"
        raise InputError(f"{listing(f'The model {name} cannot honour:', faults)}\nUse the model {able}.")
