"""Nominatim and Overpass, and how a busy one is asked again."""
