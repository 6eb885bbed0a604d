"""Arrays of linear expressions, so that a family of constraints is one statement.

An expression knows its shape at once and makes its matrix only when asked. A model therefore has its
size before any memory is spent on it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from roadroute.arrays import Bools, Ints

Shape = tuple[int, ...]
Constant = float | NDArray[Any]
Index = Ints | Bools | slice | list[int]


class Linear:
    """``matrix(width)`` has a row per entry, a column per variable, and a last one for the constant."""

    __array_ufunc__ = None  # NumPy then leaves ``array * expression`` to this class

    def __init__(self, shape: Shape, matrix: Callable[[int], sparse.csr_array]) -> None:
        self.shape = shape
        self.size = math.prod(shape)
        self.matrix = matrix

    @staticmethod
    def of(value: "Linear | Constant") -> "Linear":
        if isinstance(value, Linear):
            return value
        array = np.asarray(value, dtype=float)

        def matrix(width: int) -> sparse.csr_array:
            return _matrix(array.ravel(), np.arange(array.size), width, (array.size, width + 1))

        return Linear(array.shape, matrix)

    @staticmethod
    def variables(shape: Shape, first: int) -> "Linear":
        size = math.prod(shape)
        return Linear(shape, lambda width: sparse.eye_array(size, width + 1, k=first, format="csr"))

    @staticmethod
    def stack(blocks: Sequence["Linear"]) -> "Linear":
        """Two-dimensional blocks, one under the other."""
        shape = (sum(block.shape[0] for block in blocks), blocks[0].shape[1])
        return Linear(shape, lambda width: sparse.vstack([b.matrix(width) for b in blocks], format="csr"))

    def select(self, shape: Shape, choose: Callable[[Ints], Ints]) -> "Linear":
        """The entries whose numbers ``choose`` picks from the array of all their numbers."""
        return Linear(shape, lambda width: self.matrix(width)[choose(_numbers(self.shape)).ravel()])

    def rows(self, index: Index) -> "Linear":
        """Indexed along the first axis."""
        count = len(np.arange(self.shape[0])[index])
        return self.select((count, *self.shape[1:]), lambda numbers: numbers[index])

    def at(self, index: Index) -> "Linear":
        """Indexed along the last axis."""
        count = len(np.arange(self.shape[-1])[index])
        return self.select((*self.shape[:-1], count), lambda numbers: numbers[..., index])

    def column(self) -> "Linear":
        return Linear((self.size, 1), self.matrix)

    def sum_by(self, group: Ints, groups: int) -> "Linear":
        """Sums along the last axis, each position going to its ``group``."""
        return self._gathered((*self.shape[:-1], groups), lambda numbers: numbers[..., group])

    def sum(self, axis: int | None = None) -> "Linear":
        if axis is None:
            return self._gathered((), lambda numbers: numbers)
        shape = self.shape[:axis] + self.shape[axis + 1 :]
        return self._gathered(shape, lambda numbers: np.expand_dims(numbers, axis))

    def _gathered(self, shape: Shape, target: Callable[[Ints], Ints]) -> "Linear":
        def matrix(width: int) -> sparse.csr_array:
            rows = np.broadcast_to(target(_numbers(shape)), self.shape).ravel()
            return _matrix(1.0, rows, np.arange(self.size), (math.prod(shape), self.size)) @ self.matrix(
                width
            )

        return Linear(shape, matrix)

    def _spread(self, shape: Shape) -> "Linear":
        return self if shape == self.shape else self.select(shape, lambda n: np.broadcast_to(n, shape))

    def __add__(self, other: "Linear | Constant") -> "Linear":
        term = Linear.of(other)
        shape = np.broadcast_shapes(self.shape, term.shape)
        return Linear(shape, lambda w: self._spread(shape).matrix(w) + term._spread(shape).matrix(w))

    def __mul__(self, factor: Constant) -> "Linear":
        shape = np.broadcast_shapes(self.shape, np.shape(factor))

        def matrix(width: int) -> sparse.csr_array:
            size = math.prod(shape)
            scale = _matrix(
                np.broadcast_to(factor, shape).ravel(), np.arange(size), np.arange(size), (size, size)
            )
            return scale @ self._spread(shape).matrix(width)

        return Linear(shape, matrix)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Linear":
        return self * -1.0

    def __sub__(self, other: "Linear | Constant") -> "Linear":
        return self + -Linear.of(other)

    def __le__(self, other: "Linear | Constant") -> "Statement":
        return Statement(self - other, -math.inf, 0.0)

    def __ge__(self, other: "Linear | Constant") -> "Statement":
        return Statement(self - other, 0.0, math.inf)

    def __eq__(self, other: "Linear | Constant") -> "Statement":  # type: ignore[override]
        return Statement(self - other, 0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Statement:
    """Every entry of ``level`` lies between ``lower`` and ``upper``."""

    level: Linear
    lower: float
    upper: float


def _numbers(shape: Shape) -> Ints:
    return np.arange(math.prod(shape)).reshape(shape)


def _matrix(entries: Constant, rows: Ints, columns: Ints | int, shape: tuple[int, int]) -> sparse.csr_array:
    entries, rows, columns = np.broadcast_arrays(np.asarray(entries, dtype=float), rows, columns)
    return sparse.csr_array((entries, (rows, columns)), shape=shape)
