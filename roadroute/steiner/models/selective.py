"""What orienteering (section 5.1) and the profitable tour (section 5.2) add to any base model."""

import math

from roadroute.steiner.models.algebra import Linear
from roadroute.steiner.models.model import Model


def add_choices(model: Model) -> None:
    """(61), (72): y is 1 for each stop served. The base models have it wherever the plain tour has 1."""
    compulsory = model.network.stops.compulsory
    model.y = model.variables(
        compulsory.shape, lower=compulsory, upper=1, integer=True, start=lambda w: w.served
    )


def add_prizes(model: Model, cost: Linear) -> None:
    """The objective and the limits, which come after the base model's rows."""
    problem, stops, y = model.network.problem, model.network.stops, model.y
    prizes = (stops.prize * y).sum()
    model.maximize = True
    if math.isfinite(problem.budget):
        model.objective = prizes  # (50)
        model.add("(52), (54) budget", cost + (stops.visit_cost * y).sum() <= problem.budget)
    else:
        model.objective = prizes - cost  # (63)
    if math.isfinite(problem.capacity):
        model.add("(62) capacity", (stops.demand * y).sum() <= problem.capacity)
