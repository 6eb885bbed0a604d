"""Which column of a stop list is taken for what."""
