"""Branch-and-cut over the legs and points that the root LP could not rule out."""

from collections.abc import Callable, Iterator

import numpy as np

from roadroute.arrays import Floats
from roadroute.steiner.run import Run
from roadroute.steiner.search.selective.exact.formulation import LegColumns
from roadroute.steiner.search.selective.exact.relaxation import SelectiveRelaxation
from roadroute.steiner.search.selective.exact.separation import covers, depot_cycle, separate
from roadroute.steiner.solvers import Cut, Mip, MipResult, Rows, solve_mip
from roadroute.steiner.support import Support

# General-purpose cuts are dense here, and cost more than they save.
_SCIP_SETTINGS = {f"separating/{name}/freq": -1 for name in ("gomory", "aggregation", "rapidlearning")}


class Core:
    """The variables that a tour of value ``ceiling`` or less may need."""

    def __init__(self, relaxation: SelectiveRelaxation, ceiling: float) -> None:
        self._relaxation, self._formulation, self._ceiling = relaxation, relaxation.formulation, ceiling
        prices = relaxation.prices
        room = ceiling - prices.bound
        self._needed, self._useless = prices.points < -room, prices.points > room
        toll = np.zeros(self._formulation.instance.size)  # a leg cannot be used without serving its ends
        toll[self._formulation.optional] = np.maximum(prices.points, 0)
        possible = np.maximum(prices.legs, 0) + toll[:, None] + toll <= room
        self.legs = LegColumns(*np.nonzero(possible & self._formulation.usable))
        self._forced = prices.legs[self.legs] < -room

    def solve(
        self, run: Run, found: Callable[[list[int]], object], guide: Callable[[Support], list[int] | None]
    ) -> MipResult:
        """Search it all. Every tour met is passed on, and ``guide`` may make a better one from an LP."""
        formulation, legs = self._formulation, self.legs

        def cuts(values: Floats, integral: bool) -> Iterator[Cut]:
            flow = formulation.flow(legs, values)
            violated = separate(formulation, flow, integral)
            if not violated and integral and (order := depot_cycle(flow)):
                violated = list(covers(formulation.instance, flow, order))
                found(order)
            if violated:
                yield from formulation.rows([formulation.sparser(cut, legs) for cut in violated], legs)

        def improve(values: Floats) -> Floats | None:
            order = guide(formulation.flow(legs, values))
            return None if order is None else formulation.values(legs, order)

        return solve_mip(
            self.mip(),
            run,
            separate=cuts,
            cutoff=self._ceiling,
            improve=improve,
            priority=np.repeat([1, 0], [len(formulation.optional), len(legs.tail)]),
            lean=True,
            scip_settings=_SCIP_SETTINGS,
        )

    def mip(self) -> Mip:
        formulation, legs = self._formulation, self.legs
        objective = formulation.objective(legs)
        return Mip(
            objective,
            lower=np.append(self._needed, self._forced).astype(float),
            upper=np.append(~self._useless, np.ones(len(legs.tail))),
            integer=np.ones(len(objective), dtype=bool),
            rows=Rows.stack(
                [formulation.degrees(legs), formulation.rows(self._relaxation.inequalities, legs)]
            ),
            offset=formulation.offset,
        )
