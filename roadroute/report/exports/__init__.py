"""A plan in the formats of other programs. Each format has ``render(plan) -> bytes``."""
