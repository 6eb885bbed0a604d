"""The formulations of Letchford, Nasiri and Theis (2012), one to a file, with their equation numbers."""

from roadroute.steiner.models.catalogue import MODELS
from roadroute.steiner.models.solving import solve_model

__all__ = ["MODELS", "solve_model"]
