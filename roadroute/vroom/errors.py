"""VROOM's codes for what can go wrong."""

from roadroute.errors import InputError, ServiceError

INTERNAL, INPUT, ROUTING = 1, 2, 3


class RoutingError(InputError):
    """The streets do not reach a position."""


def error_answer(error: Exception) -> dict[str, object]:
    routing = isinstance(error, RoutingError | ServiceError)
    code = ROUTING if routing else INPUT if isinstance(error, InputError) else INTERNAL
    return {"code": code, "error": str(error) or type(error).__name__}
