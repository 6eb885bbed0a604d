"""The model of Miller, Tucker and Zemlin (section 2.2)."""

import numpy as np

from roadroute.steiner.models.model import Model
from roadroute.steiner.models.tsp.assignment import add_assignment


def formulate(model: Model) -> None:
    graph, x = model.network.graph, add_assignment(model)
    n = graph.size
    u = model.variables((n - 1,), lower=1, upper=n - 1, start=lambda walk: walk.first_reached[1:])  # (8)
    inner = np.flatnonzero((graph.tail > 0) & (graph.head > 0))
    u_i, u_j = u.at(graph.tail[inner] - 1), u.at(graph.head[inner] - 1)
    model.add("(7) positions rise along the tour", u_i - u_j + (n - 1) * x.at(inner) <= n - 2)
