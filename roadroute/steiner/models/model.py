"""A formulation as written down: named variables and named statements, not yet a matrix."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from roadroute.arrays import Floats
from roadroute.steiner.models.algebra import Constant, Linear, Shape, Statement
from roadroute.steiner.models.network import Network
from roadroute.steiner.models.walks import Walk, route_over
from roadroute.steiner.outcome import ModelSize, Route
from roadroute.steiner.solvers import Mip, Rows, Separator


@dataclass(frozen=True, eq=False)
class _Block:
    variables: Linear
    lower: Constant
    upper: Constant
    integer: bool
    start: Callable[[Walk], Constant]


class Model:
    """Formulations write themselves into this, and set ``x`` to how often each arc is driven."""

    x: Linear
    objective: Linear

    def __init__(self, network: Network) -> None:
        self.network = network
        self.y = Linear.of(np.ones(len(network.stops.node)))  # whether each stop is served
        self.maximize = False
        self.separate: Separator | None = None
        self.read_route: Callable[[Floats], Route] = self._route_over_x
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
    ) -> Linear:
        """New variables. ``start`` gives their values on a known tour."""
        variables = Linear.variables(shape, self.width)
        self.width += variables.size
        self._blocks.append(_Block(variables, lower, upper, integer, start))
        return variables

    def add(self, name: str, statement: Statement) -> None:
        self.statements[name] = statement

    @property
    def size(self) -> ModelSize:
        graph = self.network.graph
        constraints = sum(statement.level.size for statement in self.statements.values())
        return ModelSize(graph.size, len(graph.tail), self.width, constraints)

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

    def values_on(self, route: Route) -> Floats:
        walk = Walk(self.network, route)
        return self._per_variable(lambda block: block.start(walk))

    def value(self, expression: Linear, values: Floats) -> Floats:
        return np.reshape(expression.matrix(self.width) @ np.append(values, 1.0), expression.shape)

    def _route_over_x(self, values: Floats) -> Route:
        return route_over(self.network, self.value(self.x, values), self.value(self.y, values) > 0.5)

    def _per_variable(self, give: Callable[[_Block], Constant]) -> Floats:
        parts = [np.broadcast_to(give(block), block.variables.shape).ravel() for block in self._blocks]
        return np.concatenate(parts, dtype=float)

    def _rows(self, statement: Statement) -> Rows:
        matrix = statement.level.matrix(self.width)
        constant = matrix @ np.append(np.zeros(self.width), 1.0)
        return Rows(matrix[:, : self.width], statement.lower - constant, statement.upper - constant)
