"""Steiner tour problems on abstract graphs. Knows nothing of maps, files or clocks."""
