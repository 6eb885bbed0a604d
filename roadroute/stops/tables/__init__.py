"""Rows of cells, and the header among them."""
