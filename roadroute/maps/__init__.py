"""A place to its roads, houses and scenery, from an extract, a graph or a download."""
