"""Provably optimal tours over real streets.

Only the names in ``__all__`` are public. The modules under the package may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from roadroute.errors import InfeasibleError, InputError, RoadrouteError, ServiceError, SolverError

if TYPE_CHECKING:
    from roadroute.abstract.api import solve
    from roadroute.abstract.solution import Solution
    from roadroute.api import Streets, check, load_streets, matrix, plan, plan_day, plan_many, solve_vroom
    from roadroute.itinerary.route import Pause, Route, Visit
    from roadroute.itinerary.site import Site, Skipped
    from roadroute.itinerary.violation import Violation
    from roadroute.planning.plan import Plan
    from roadroute.stops.stop import Stop

__version__ = "0.2.0"
__all__ = [
    "InfeasibleError",
    "InputError",
    "Pause",
    "Plan",
    "RoadrouteError",
    "Route",
    "ServiceError",
    "Site",
    "Skipped",
    "Solution",
    "SolverError",
    "Stop",
    "Streets",
    "Violation",
    "Visit",
    "check",
    "load_streets",
    "matrix",
    "plan",
    "plan_day",
    "plan_many",
    "solve",
    "solve_vroom",
]

# Imported on first use, so that `roadroute --help` does not wait for SciPy.
_HOMES = {
    **dict.fromkeys(("Streets", "load_streets", "matrix", "plan", "plan_day", "plan_many"), "api"),
    **dict.fromkeys(("check", "solve_vroom"), "api"),
    "solve": "abstract.api",
    "Solution": "abstract.solution",
    "Plan": "planning.plan",
    **dict.fromkeys(("Pause", "Route", "Visit"), "itinerary.route"),
    **dict.fromkeys(("Site", "Skipped"), "itinerary.site"),
    "Stop": "stops.stop",
    "Violation": "itinerary.violation",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'roadroute' has no attribute {name!r}")
        return getattr(import_module(f"roadroute.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
