"""A formulation as written down: named variables and named statements, not yet a matrix."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from roadroute.arrays import Bools, Floats
from roadroute.steiner.models.algebra import AbandonedError, Constant, Linear, Shape, Statement, polling
from roadroute.steiner.models.network import ModelGraph
from roadroute.steiner.models.walks import Walk, route_over
from roadroute.steiner.outcome import GraphRoute, ModelSize
from roadroute.steiner.run import Run
from roadroute.steiner.solvers import Mip, Rows, Separator


@dataclass(frozen=True, eq=False)
class _Block:
    variables: Linear
    lower: Constant
    upper: Constant
    integer: bool
    start: Callable[[Walk], Constant]
    where: Bools | None

    def spread(self, value: Constant) -> Floats:
        """One for each variable."""
        values = np.broadcast_to(value, self.variables.shape)
        return values.ravel() if self.where is None else values[self.where]


class Model:
    """Formulations write themselves into this, and set ``x`` to how often each arc is driven."""

    x: Linear
    objective: Linear

    def __init__(self, network: ModelGraph) -> None:
        self.network = network
        self.y = Linear.of(np.ones(len(network.stops.node)))  # whether each stop is served
        self.maximize = False
        self.separate: Separator | None = None
        self.read_route: Callable[[Floats], GraphRoute] = self._route_over_x
        self.statements: dict[str, Statement] = {}
        self.width = 0
        self._blocks: list[_Block] = []

    def variables(
        self,
        shape: Shape,
        *,
        start: Callable[[Walk], Constant],
        lower: Constant = 0.0,
        upper: Constant = np.inf,
        integer: bool = False,
        where: Bools | None = None,
    ) -> Linear:
        """New variables. ``start`` gives their values on a known tour. Outside ``where`` stands zero."""
        variables = Linear.variables(shape, self.width, where)
        self.width += variables.size if where is None else int(where.sum())
        self._blocks.append(_Block(variables, lower, upper, integer, start, where))
        return variables

    def add(self, name: str, statement: Statement) -> None:
        self.statements[name] = statement

    @property
    def size(self) -> ModelSize:
        """As written down, with any rows that the reduction has left empty."""
        graph = self.network.graph
        constraints = sum(statement.level.size for statement in self.statements.values())
        return ModelSize(graph.size, len(graph.tail), self.width, constraints)

    def size_as_built(self, mip: Mip) -> ModelSize:
        return replace(self.size, constraints=len(mip.rows))

    def build(self) -> Mip:
        """Make the matrices. Nothing before this takes memory in proportion to the model."""
        objective = self.objective.matrix(self.width).toarray().ravel()
        return Mip(
            objective[:-1],
            self._per_variable(lambda block: block.lower),
            self._per_variable(lambda block: block.upper),
            self._per_variable(lambda block: block.integer) > 0,
            Rows.stack([self._rows(statement) for statement in self.statements.values()]),
            self.maximize,
            float(objective[-1]),
        )

    def build_within(self, run: Run) -> Mip | None:
        """The same, unless the run expires first."""
        try:
            with polling(run.expired):
                return self.build()
        except AbandonedError:
            return None

    def values_on(self, route: GraphRoute) -> Floats:
        walk = Walk(self.network, route)
        return self._per_variable(lambda block: block.start(walk))

    def value(self, expression: Linear, values: Floats) -> Floats:
        return np.reshape(expression.matrix(self.width) @ np.append(values, 1.0), expression.shape)

    def _route_over_x(self, values: Floats) -> GraphRoute:
        return route_over(self.network, self.value(self.x, values), self.value(self.y, values) > 0.5)

    def _per_variable(self, give: Callable[[_Block], Constant]) -> Floats:
        return np.concatenate([block.spread(give(block)) for block in self._blocks], dtype=float)

    def _rows(self, statement: Statement) -> Rows:
        matrix = statement.level.matrix(self.width)
        constant = matrix @ np.append(np.zeros(self.width), 1.0)
        rows = Rows(matrix[:, : self.width], statement.lower - constant, statement.upper - constant)
        if self.network.orders is None:
            return rows
        needed = np.flatnonzero((np.diff(rows.matrix.indptr) > 0) | (rows.lower > 0) | (rows.upper < 0))
        return Rows(rows.matrix[needed], rows.lower[needed], rows.upper[needed])
