"""One error class per exit code."""

from collections.abc import Iterable, Sequence


class RoadrouteError(Exception):
    """Base of every error that roadroute raises on purpose."""

    exit_code = 1


class InputError(RoadrouteError):
    """A stop, file or setting cannot be used as given."""

    exit_code = 2


class InfeasibleError(RoadrouteError):
    """It is proven that no plan meets the constraints."""

    exit_code = 3


class ServiceError(RoadrouteError):
    """Nominatim or Overpass refused, failed or could not be reached."""

    exit_code = 4


class SolverError(RoadrouteError):
    """The solver could not run, or found nothing in time."""

    exit_code = 5


def listing(heading: str, faults: Iterable[str]) -> str:
    """One message that names every fault, a line each."""
    return "\n".join([heading, *(f"  - {fault}" for fault in faults)])


def some_of(names: Sequence[str], most: int = 10) -> str:
    """The first few names, and a count of the others."""
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)
