"""Paths that no other beats on both cost and time. With a clock, a tour may need any of them."""

from roadroute.steiner.paths.pareto.fronts import Fronts, Paths, useful_arcs

__all__ = ["Fronts", "Paths", "useful_arcs"]
