"""Which form of an inner loop suits a task."""

from collections.abc import Callable
from typing import TypeVar

from roadroute.steiner.engine import INTERPRETED_STEPS, Engine, inlined

__all__ = ["INTERPRETED_POINTS", "call", "inlined"]

INTERPRETED_POINTS = 26  # up to here, loading numba takes longer than the loops do without it
Result = TypeVar("Result")


def call(loop: Callable[..., Result], points: int, *arguments: object) -> Result:
    """Run ``loop`` as plain Python for a task of few points, and else compiled."""
    engine = Engine()
    engine.charge(steps=0 if points <= INTERPRETED_POINTS else INTERPRETED_STEPS, loop=loop)
    return engine.call(loop, *arguments)
