"""The flow models of section 2.2, whose commodities are those of the Steiner models."""

import numpy as np

from roadroute.steiner.models.model import Model
from roadroute.steiner.models.multi_flow import add_commodities
from roadroute.steiner.models.single_flow import add_commodity
from roadroute.steiner.models.tsp.assignment import add_assignment


def formulate_single(model: Model) -> None:
    """Gavish and Graves."""
    n = model.network.graph.size
    add_assignment(model)
    add_commodity(model, np.ones(n - 1), n - 1)  # (13), (14)


def formulate_multi(model: Model) -> None:
    """Claus."""
    add_assignment(model)
    add_commodities(model)  # (15) to (18)
