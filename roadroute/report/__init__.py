"""A finished plan as a table, a map and exports."""
