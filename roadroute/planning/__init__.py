"""From stops and streets to a problem, and from its result to a plan."""
