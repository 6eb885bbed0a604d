"""Turn-by-turn directions by street name."""

import math
from dataclasses import dataclass

from roadroute.arrays import Floats
from roadroute.geo.sphere import M_PER_DEGREE
from roadroute.geo.trace import Stretch
from roadroute.itinerary.route import Leg, Route

_SIGHT_M = 12  # a heading is taken over this much street, as the last metre is often a kink
_STRAIGHT, _SLIGHT, _SHARP, _BACK = 25, 55, 135, 170  # degrees of turn
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_UNNAMED = {
    "service": "the service road",
    "footway": "the footpath",
    "pedestrian": "the pedestrian street",
    "path": "the path",
    "cycleway": "the cycle path",
    "steps": "the steps",
    "track": "the track",
    "motorway": "the motorway",
}


@dataclass
class Instruction:
    """One instruction, and how far to go until the next."""

    text: str
    street: str
    distance_m: float = 0.0


def route_directions(route: Route) -> list[list[Instruction]]:
    """The steps that lead to each of the route's visits."""
    directions = []
    before = None
    for visit in route.sheet:
        leg = visit.leg
        directions.append(leg_directions(leg, before))
        before = leg.stretches[-1] if leg.stretches else before
    return directions


def leg_directions(leg: Leg, before: Stretch | None = None) -> list[Instruction]:
    """The steps of a leg, for a driver who came to its start along ``before``."""
    steps: list[Instruction] = []
    exits = 0
    for stretch in leg.stretches:
        if stretch.distance_m <= 0:
            continue
        if before is None or not steps:
            steps.append(Instruction(_set_off(before, stretch), stretch.name))
        elif stretch.roundabout:
            if before.roundabout:
                exits += before.choices > 0
            else:
                exits = 0
                steps.append(Instruction("Enter the roundabout", stretch.name))
        elif before.roundabout:
            text = f"take the {_ordinal(exits + 1)} exit onto {_street(stretch)}"
            steps[-1] = Instruction(f"At the roundabout, {text}", stretch.name, steps[-1].distance_m)
        elif instruction := _manoeuvre(before, stretch):
            steps.append(Instruction(instruction, stretch.name))
        steps[-1].distance_m += stretch.distance_m
        before = stretch
    return steps


def _set_off(before: Stretch | None, stretch: Stretch) -> str:
    compass = _COMPASS[round(_heading(stretch.line) / 45) % 8]
    turned = before is not None and abs(_turn(before, stretch)) >= _BACK
    return f"{'Turn round and head' if turned else 'Head'} {compass} on {_street(stretch)}"


def _manoeuvre(before: Stretch, stretch: Stretch) -> str | None:
    """What to tell the driver between two stretches, if anything."""
    street = _street(stretch)
    same_street = street == _street(before)
    if stretch.kind == "ferry" and not same_street:
        return f"Take {street}"
    turn = _turn(before, stretch)
    angle, side = abs(turn), "right" if turn > 0 else "left"
    if stretch.u_turn:
        return f"Make a U-turn {'to stay on' if same_street and stretch.name else 'onto'} {street}"
    if angle >= _BACK and same_street:
        return f"Turn round on {street}"
    if same_street and (angle < _SLIGHT or not before.choices):
        return None
    if angle < _STRAIGHT:
        if before.choices and _is_ramp(stretch):
            return f"Take the slip road onto {street}" if stretch.name else "Take the slip road"
        return f"Continue onto {street}" if stretch.name or before.choices else None
    verb = "Bear" if angle < _SLIGHT else "Turn" if angle < _SHARP else "Turn sharp"
    return f"{verb} {side} {'to stay on' if same_street and stretch.name else 'onto'} {street}"


def _is_ramp(stretch: Stretch) -> bool:
    return stretch.kind.endswith("_link")


def _street(stretch: Stretch) -> str:
    if stretch.kind == "ferry":
        return f"the ferry {stretch.name}".strip()
    return stretch.name or (
        "the slip road" if _is_ramp(stretch) else _UNNAMED.get(stretch.kind, "an unnamed road")
    )


def _turn(before: Stretch, after: Stretch) -> float:
    """Degrees to the right, from -180 to 180."""
    return (_heading(after.line) - _heading(before.line[::-1])) % 360 - 180


def _heading(line: Floats) -> float:
    """Degrees clockwise from north in which a line sets off."""
    lon, lat = line[0]
    east = north = 0.0
    for point in line[1:]:
        east, north = (point[0] - lon) * math.cos(math.radians(lat)), point[1] - lat
        if math.hypot(east, north) * M_PER_DEGREE >= _SIGHT_M:
            break
    return math.degrees(math.atan2(east, north))


def _ordinal(number: int) -> str:
    return f"{number}{ {1: 'st', 2: 'nd', 3: 'rd'}.get(number, 'th') }"
