"""What a check finds, in the words that the terminal, the map and the sheets share."""

from collections.abc import Mapping

from roadroute.itinerary.record import Itinerary
from roadroute.itinerary.route import Route, Visit
from roadroute.itinerary.violation import Violation
from roadroute.report import wording


def count(plan: Itinerary) -> str:
    return f"{wording.count(len(plan.violations), 'rule')} broken" if plan.violations else "no rule broken"


def sentence(plan: Itinerary, violation: Violation) -> str:
    vehicle = violation.vehicle if plan.presentation.fleet else None
    if violation.at is None:
        return f"{vehicle or ('The vehicle' if violation.vehicle else 'The plan')} {violation.reason}."
    return f"{f'{vehicle}: ' if vehicle else ''}{violation.at.label} {violation.reason}."


def listed(plan: Itinerary) -> list[str]:
    """The count, then each broken rule."""
    sentences = [f"  {sentence(plan, violation)}" for violation in plan.violations]
    return [f"{count(plan)}:", *sentences] if sentences else []


def at(plan: Itinerary, route: Route, visit: Visit) -> list[Violation]:
    """Those of a line of a sheet. What concerns a whole route is shown at its start."""
    stop = visit.stop if visit.role == "stop" else None
    own = plan.violations if visit.role in ("start", "stop") else ()
    return [each for each in own if each.at is stop and each.vehicle == route.name]


def note(plan: Itinerary, route: Route, visit: Visit) -> str:
    return "; ".join(f"{each.rule}: {each.reason}" for each in at(plan, route, visit))


def terms(plan: Itinerary) -> str | None:
    """On which terms a plan was checked."""
    if not plan.solving.checked:
        return None
    words = []
    for name, value in plan.solving.terms.items():
        if name == "fleet" and isinstance(value, list):
            words.append(f"{wording.count(len(value), 'named vehicle')}")
        elif value is True or isinstance(value, Mapping):
            words.append(name if value is True else f"its own {name}")
        else:
            words.append(f"{name} {' and '.join(map(str, value)) if isinstance(value, list) else value}")
    return f"Terms, {plan.solving.checked}: {', '.join(words)}."


def figures(plan: Itinerary) -> dict[str, float]:
    """What a plan is compared by."""
    visits = [visit for route in plan.routes for visit in route.visits]
    return {
        "stops": len(visits),
        "vehicles": len(plan.routes),
        "distance_m": plan.distance_m,
        "drive_s": plan.drive_s,
        "duty_s": plan.duty_s,
        "cost": plan.solving.cost,
        "late_stops": sum(visit.late_s > 0 for visit in visits),
        "violations": len(plan.violations),
    }
