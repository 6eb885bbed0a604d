"""Exact reductions: smaller problems that keep at least one optimal tour."""

from roadroute.steiner.reduction.graphs import (
    Reduced,
    as_given,
    on_arcs,
    on_matrix,
    on_orders,
    on_paths,
    within_budget,
)
from roadroute.steiner.reduction.orders import Orders

__all__ = ["Orders", "Reduced", "as_given", "on_arcs", "on_matrix", "on_orders", "on_paths", "within_budget"]
