"""The model of Dantzig, Fulkerson and Johnson (section 2.1), on arcs if the matrix is asymmetric."""

from roadroute.steiner.models.classical import add_edges
from roadroute.steiner.models.connectivity import Connectivity
from roadroute.steiner.models.model import Model
from roadroute.steiner.models.tsp.assignment import add_assignment


def formulate(model: Model) -> None:
    if model.network.graph.undirected:
        model.add("(1) degree two", add_edges(model, most=1) == 2)
    else:
        add_assignment(model)
    model.separate = Connectivity(model)  # (2)
