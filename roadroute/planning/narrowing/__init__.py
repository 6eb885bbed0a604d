"""Choices that are made before the search, and what a proof is then worth."""
