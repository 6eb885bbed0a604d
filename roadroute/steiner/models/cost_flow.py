"""The cost-flow SCF model of the orienteering problem (section 5.1)."""

import numpy as np

from roadroute.arrays import Floats
from roadroute.steiner.models.circulation import add_circulation
from roadroute.steiner.models.model import Model
from roadroute.steiner.models.walks import Walk

_NEGLIGIBLE = 1e-4  # of the budget: so small a flow could pass for rounding error


def formulate(model: Model, strengthened: bool) -> None:
    """g: the cost so far on entering an arc, summed over its passes."""
    net, x, y = model.network, add_circulation(model), model.y
    graph, c, stops = net.graph, net.graph.cost, net.stops
    budget = min(net.problem.budget, c @ net.passes + stops.visit_cost.sum())
    # Only its cost ties a loop to the depot, so a stop that may lie on a free loop gets a token cost.
    free = c <= _NEGLIGIBLE * budget
    on_free_loop = np.isin(stops.node, graph.tail[free]) & np.isin(stops.node, graph.head[free]) & net.away
    token = on_free_loop * (budget / len(stops.node) or 1.0)
    charge, room = stops.visit_cost + token, budget + token.sum()

    def cost_so_far(walk: Walk) -> Floats:
        return walk.per_arc(np.cumsum(c[walk.arcs]) - c[walk.arcs] + walk.so_far(charge))

    g = model.variables(x.shape, start=cost_so_far)
    gained = net.out_of(g) - net.into(g) - net.into(c * x) - net.at_nodes(charge * y)
    model.add("(58) cost adds up", gained.at(~net.is_depot & ~net.is_end) == 0)
    if not strengthened:
        model.add("(59) within budget on the tour", g <= (room - c) * x)
        return
    from_depot = np.minimum(net.distances(c), room + 1)[graph.tail]
    to_end = np.minimum(net.distances(c, to_end=True), room + 1)[graph.head]
    model.add("(59) at least the way here", g >= from_depot * x)
    model.add("(59) enough left for the way home", g <= (room - c - to_end) * x)
