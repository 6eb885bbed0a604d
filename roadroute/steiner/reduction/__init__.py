"""Exact reductions: smaller problems that keep at least one optimal tour."""

from roadroute.steiner.reduction.graphs import Reduced, as_given, on_arcs, on_matrix, on_paths, within_budget

__all__ = ["Reduced", "as_given", "on_arcs", "on_matrix", "on_paths", "within_budget"]
