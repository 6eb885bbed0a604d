"""Arrays of linear expressions, so that a family of constraints is one statement.

An expression knows its shape at once and lists its terms only when asked. A model therefore has its
size before any memory is spent on it.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from roadroute.arrays import Bools, Floats, Ints

Shape = tuple[int, ...]
Constant = float | NDArray[Any]
Index = Ints | Bools | slice | list[int]

_over: ContextVar[Callable[[], bool]] = ContextVar("over", default=lambda: False)


class AbandonedError(Exception):
    """Terms were still being listed when :func:`polling` was told to stop."""


@contextmanager
def polling(over: Callable[[], bool]) -> Iterator[None]:
    """Ask ``over`` at each operation of an expression, as one statement of a large model takes seconds."""
    token = _over.set(over)
    try:
        yield
    finally:
        _over.reset(token)


def _poll() -> None:
    if _over.get()():
        raise AbandonedError


class Terms(NamedTuple):
    """Each term adds ``coefficient`` times a variable to an entry. Variable -1 is the constant 1."""

    entry: Ints
    variable: Ints
    coefficient: Floats


class Linear:
    """An array of expressions, whose entries are numbered row by row."""

    __array_ufunc__ = None  # NumPy then leaves ``array * expression`` to this class

    def __init__(self, shape: Shape, terms: Callable[[], Terms]) -> None:
        self.shape = shape
        self.size = math.prod(shape)
        self._terms = terms

    def terms(self) -> Terms:
        _poll()
        terms = self._terms()
        _poll()
        return terms

    @staticmethod
    def of(value: "Linear | Constant") -> "Linear":
        if isinstance(value, Linear):
            return value
        array = np.asarray(value, dtype=float)
        entries = np.flatnonzero(array)
        return Linear(array.shape, lambda: Terms(entries, np.full(len(entries), -1), array.ravel()[entries]))

    @staticmethod
    def variables(shape: Shape, first: int, where: Bools | None = None) -> "Linear":
        """A variable for each entry, or only for those ``where``, the others being zero."""

        def terms() -> Terms:
            entries = np.arange(math.prod(shape)) if where is None else np.flatnonzero(where)
            return Terms(entries, first + np.arange(len(entries)), np.ones(len(entries)))

        return Linear(shape, terms)

    def above(self, other: "Linear") -> "Linear":
        """The rows of this, and then those of ``other``."""

        def terms() -> Terms:
            below = other.terms()
            return _joined(self.terms(), below._replace(entry=below.entry + self.size))

        return Linear((self.shape[0] + other.shape[0], *self.shape[1:]), terms)

    def matrix(self, width: int) -> sparse.csr_array:
        """A row per entry, a column for each of ``width`` variables, and a last one for the constant."""
        entry, variable, coefficient = self.terms()
        matrix = sparse.csr_array((coefficient, (entry, variable % (width + 1))), (self.size, width + 1))
        matrix.eliminate_zeros()
        return matrix

    def select(self, shape: Shape, choose: Callable[[Ints], Ints]) -> "Linear":
        """The entries whose numbers ``choose`` picks from the array of all their numbers."""

        def terms() -> Terms:
            entry, variable, coefficient = self.terms()
            chosen, count = choose(_numbers(self.shape)).ravel(), np.bincount(entry, minlength=self.size)
            new_entry = np.repeat(np.arange(len(chosen)), count[chosen])
            # In order of entry, each entry's terms are one run, and a chosen entry takes its whole run.
            shift = np.cumsum(count)[chosen] - np.cumsum(count[chosen])
            taken = np.argsort(entry, kind="stable")[np.arange(len(new_entry)) + shift[new_entry]]
            return Terms(new_entry, variable[taken], coefficient[taken])

        return Linear(shape, terms)

    def rows(self, index: Index) -> "Linear":
        """Indexed along the first axis."""
        count = len(np.arange(self.shape[0])[index])
        return self.select((count, *self.shape[1:]), lambda numbers: numbers[index])

    def at(self, index: Index) -> "Linear":
        """Indexed along the last axis."""
        count = len(np.arange(self.shape[-1])[index])
        return self.select((*self.shape[:-1], count), lambda numbers: numbers[..., index])

    def column(self) -> "Linear":
        return Linear((self.size, 1), self.terms)

    def sum_by(self, group: Ints, groups: int) -> "Linear":
        """Sums along the last axis, each position going to its ``group``."""
        return self._gathered((*self.shape[:-1], groups), lambda numbers: numbers[..., group])

    def sum(self, axis: int | None = None) -> "Linear":
        if axis is None:
            return self._gathered((), lambda numbers: numbers)
        shape = self.shape[:axis] + self.shape[axis + 1 :]
        return self._gathered(shape, lambda numbers: np.expand_dims(numbers, axis))

    def _gathered(self, shape: Shape, target: Callable[[Ints], Ints]) -> "Linear":
        def terms() -> Terms:
            own = self.terms()
            return own._replace(entry=np.broadcast_to(target(_numbers(shape)), self.shape).ravel()[own.entry])

        return Linear(shape, terms)

    def broadcast(self, shape: Shape) -> "Linear":
        return self if shape == self.shape else self.select(shape, lambda n: np.broadcast_to(n, shape))

    def __add__(self, other: "Linear | Constant") -> "Linear":
        term = Linear.of(other)
        shape = np.broadcast_shapes(self.shape, term.shape)
        return Linear(shape, lambda: _joined(self.broadcast(shape).terms(), term.broadcast(shape).terms()))

    def __mul__(self, factor: Constant) -> "Linear":
        shape = np.broadcast_shapes(self.shape, np.shape(factor))

        def terms() -> Terms:
            entry, variable, coefficient = self.broadcast(shape).terms()
            return Terms(entry, variable, coefficient * np.broadcast_to(factor, shape).ravel()[entry])

        return Linear(shape, terms)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Linear":
        return self * -1.0

    def __sub__(self, other: "Linear | Constant") -> "Linear":
        return self + -Linear.of(other)

    def __le__(self, other: "Linear | Constant") -> "Statement":  # type: ignore[misc]
        return Statement(self - other, -math.inf, 0.0)

    def __ge__(self, other: "Linear | Constant") -> "Statement":  # type: ignore[misc]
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


def _joined(first: Terms, second: Terms) -> Terms:
    return Terms._make(map(np.concatenate, zip(first, second, strict=True)))
