"""The load-flow SCF model of the capacitated profitable tour (section 5.2)."""

import numpy as np

from roadroute.steiner.models.circulation import add_circulation
from roadroute.steiner.models.model import Model
from roadroute.steiner.models.single_flow import add_commodity

_NEGLIGIBLE = 1e-3  # of the capacity: so small a flow could pass for rounding error


def formulate(model: Model) -> None:
    net = model.network
    add_circulation(model)
    demand = net.stops.demand * net.away
    capacity = min(net.problem.capacity, demand.sum())
    # Only its load ties a stop to the depot, so a stop without one gets a token load, and room for it.
    light = net.away & (demand <= _NEGLIGIBLE * capacity)
    load = np.where(light, capacity / max(1, net.away.sum()) + demand if capacity else 1.0, demand)
    room = capacity + (load - demand).sum()
    g = add_commodity(model, load, room)  # (68), (69), (70)
    model.add("(67) set out within capacity", (net.out_of(g) - net.into(g)).at(net.is_depot) <= room)
