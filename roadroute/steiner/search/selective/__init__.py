"""One vehicle without a clock, where the stops are chosen or their order is constrained."""

from roadroute.steiner.search.selective.method import solve_selective, starting_route

__all__ = ["solve_selective", "starting_route"]
