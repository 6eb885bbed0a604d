"""The time-staged model of Vajda and of Houck et al. (section 2.2)."""

from roadroute.steiner.models.model import Model
from roadroute.steiner.models.time_staged import add_stages, staying


def formulate(model: Model) -> None:
    net, graph = model.network, model.network.graph
    r = add_stages(model, graph.size)
    first, middle, last = r.rows([0]), r.rows(slice(1, -1)), r.rows([-1])
    out, home = graph.tail == 0, graph.head == 0
    # The paper has no variables for these.
    misplaced = first.at(~out).sum() + middle.at(out | home).sum() + last.at(~home).sum()

    model.add("the depot comes first and last only", misplaced == 0)
    model.add("(9) set out in the first stage", first.at(out).sum() == 1)
    model.add("(10) return in the last", last.at(home).sum() == 1)
    model.add("(11) arrive once", net.into(model.x).at(~net.is_depot) == 1)
    model.add("(12) drive on in the next stage", staying(model, r).at(~net.is_depot) == 0)
