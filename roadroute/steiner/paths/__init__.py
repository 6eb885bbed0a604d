"""The cheapest, the quickest and the Pareto paths between points."""
