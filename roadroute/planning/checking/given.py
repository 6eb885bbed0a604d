"""A given plan as a request: on which terms, with which vehicles, and who serves what."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from roadroute.errors import InputError
from roadroute.planning.requests.request import Request, make_request
from roadroute.planning.requests.saved_settings import FLEET, fleet_in, settings_in
from roadroute.settings import Settings, gather
from roadroute.settings.day import DAY_FLAGS
from roadroute.stops.columns.day import some
from roadroute.stops.given_plans import GivenCall, GivenPlan, GivenRoute, open_plan, read_plan
from roadroute.stops.stop import Stop
from roadroute.stops.vehicles.reading import VehicleSpec

_GIVES_WAY = "The saved plan's start,"


@dataclass(frozen=True)
class Given:
    """Calls and skipped stops go by their place in ``request.stops``."""

    request: Request
    routes: Mapping[int, GivenRoute]  # by vehicle, without breaks
    skipped: Mapping[int, str]
    origin: str  # where the terms come from, in words


def read_given(
    source: object,
    options: Mapping[str, Any],
    settle: Callable[[Mapping[str, Any]], Settings],
    *,
    day: bool = False,
    saved_terms: bool = True,
    extra: Sequence[Stop] = (),
) -> Given:
    """The options outrank ``day``, that the plan's own terms, and those whatever ``settle`` adds."""
    chosen = gather({name: value for name, value in options.items() if name != "config"})
    chosen = (DAY_FLAGS if day else {}) | chosen
    config = {"config": options.get("config")}
    opened, terms = open_plan(source, settle(config | chosen))
    terms = terms if saved_terms else {}
    inherited = {name: value for name, value in settings_in(terms).items() if name not in chosen}
    settings = settle(config | inherited | chosen)
    if any(value is not None for value in (settings.from_, settings.keep, settings.now)):
        raise InputError("A check changes nothing. To plan again with from, keep or now, use plan or day.")
    plan = _extended(read_plan(opened, settings), extra)
    specs = () if "vehicles" in chosen else fleet_in(terms)

    notes: list[str] = []
    stops = plan.stop_list.stops
    owed = any(stops[index].prize is None and stops[index].group is None for index in plan.skipped)
    if owed and not settings.best_effort and "best_effort" not in chosen:
        settings = settings.model_copy(update={"best_effort": True})
        notes.append("that stops may be left out")
    if not specs and not isinstance(settings.vehicles, Path):
        shown = plan.saved and saved_terms and "depart" not in terms
        settings, specs = _fleet_of(plan.routes, settings, chosen, notes if shown else None)
    listed = plan.stop_list
    request = make_request(listed, settings, specs)
    if "depot" not in chosen:
        request = replace(
            request, warnings=tuple(w for w in request.warnings if not w.startswith(_GIVES_WAY))
        )
    origin = "from the flags and settings"
    if inherited or (FLEET in terms and "vehicles" not in chosen):
        origin = "as saved with the plan" + ", except where given now" * bool(settings_in(chosen))
    if notes:
        origin += f"; its rows show {' and '.join(notes)}"
    return _matched(plan, request, origin)


def _extended(plan: GivenPlan, extra: Sequence[Stop]) -> GivenPlan:
    """Further stops come last in a lone route. In a fleet they are in none."""
    stops, routes = plan.stop_list.stops, plan.routes
    if len(routes) == 1:
        calls = (GivenCall("stop", index) for index in range(len(stops), len(stops) + len(extra)))
        routes = (replace(routes[0], calls=(*routes[0].calls, *calls)),)
    return replace(plan, stop_list=replace(plan.stop_list, stops=(*stops, *extra)), routes=routes)


def _fleet_of(
    routes: Sequence[GivenRoute], settings: Settings, chosen: Collection[str], notes: list[str] | None
) -> tuple[Settings, tuple[VehicleSpec, ...]]:
    """Vehicles that are alike go by the plan's names. With ``notes``, they leave and end as its rows show."""
    count = settings.vehicles if isinstance(settings.vehicles, int) else 1
    numbered = [f"Vehicle {number}" for number in range(1, max(count, len(routes)) + 1)]
    specs = [VehicleSpec(route.name or numbered[0]) for route in routes]
    if notes is not None:
        apart = settings.depot is None and len({_position(r.start) for r in routes if r.start}) > 1
        leaves = "depart" not in chosen and settings.depart == Settings.model_validate({}).depart
        specs = [
            _as_shown(spec, route, settings, apart, leaves) for spec, route in zip(specs, routes, strict=True)
        ]
        shown = {"start": "the starts", "end": "the ends", "depart_s": "the departures"}
        notes += [words for name, words in shown.items() if any(getattr(s, name) is not None for s in specs)]
    if len(numbered) == 1 and [spec.name for spec in specs] == numbered:  # no fleet
        (spec,), update = specs, dict[str, object]()
        if spec.end:
            update["end"] = spec.end if isinstance(spec.end, str) else f"{spec.end.lat},{spec.end.lon}"
        if spec.depart_s is not None:
            update["depart"] = spec.depart_s
        return settings.model_copy(update=update), ()
    if all(spec.name in numbered and spec == VehicleSpec(spec.name) for spec in specs):
        return settings.model_copy(
            update={"vehicles": len(numbered) if numbered[1:] else settings.vehicles}
        ), ()
    taken = {spec.name.casefold() for spec in specs}
    spare = [VehicleSpec(name) for name in numbered[::-1] if name.casefold() not in taken]
    specs += spare[: len(numbered) - len(specs)][::-1]
    if all(spec.name in numbered for spec in specs):
        specs.sort(key=lambda spec: numbered.index(spec.name))
    return settings, tuple(specs)


def _as_shown(
    spec: VehicleSpec, route: GivenRoute, settings: Settings, apart: bool, leaves: bool
) -> VehicleSpec:
    elsewhere = route.end == "anywhere" or _position(route.end) != _position(route.start)
    depart_s = route.depart_s
    if depart_s is not None and depart_s % 60:
        depart_s -= 0.5  # it is rounded, and may have been the last moment for some window
    chose_it = settings.minimize == "day" and depart_s is not None and depart_s > settings.depart
    return replace(
        spec,
        start=route.start if apart else None,
        end=route.end if route.start and elsewhere and settings.end is None else None,
        depart_s=depart_s if leaves and depart_s != settings.depart and not chose_it else None,
    )


def _position(site: object) -> tuple[float | None, float | None] | None:
    return (site.lat, site.lon) if isinstance(site, Stop) else None


def _matched(plan: GivenPlan, request: Request, origin: str) -> Given:
    depots = len(plan.stop_list.stops) - len(request.stops)
    names = {vehicle.name.casefold(): number for number, vehicle in enumerate(request.vehicles)}
    routes, unknown, warnings = dict[int, GivenRoute](), [], []
    for route in plan.routes:
        calls: list[GivenCall] = []
        for call in route.calls:
            if call.stop is not None and call.stop >= depots:
                calls.append(replace(call, stop=call.stop - depots))
            elif call.role == "reload" and calls and calls[-1].role == "stop":
                calls.append(call)
        calls = calls[:-1] if calls and calls[-1].role == "reload" else calls
        if sum(c.role == "reload" for c in calls) < sum(c.role == "reload" for c in route.calls):
            warnings.append(
                f"{route.name or 'The vehicle'} needs no reload without stops before and after it."
            )
        number = _number(route.name, names)
        if calls and (number is None or number in routes):
            unknown.append(route.name)
        elif calls and number is not None:
            routes[number] = replace(route, calls=tuple(calls))
        if not route.name and len(names) > 1:
            warnings.append(
                f"The plan names no vehicles, so {request.vehicles[0].name} serves all its stops."
            )
    if unknown:
        known = some(vehicle.name for vehicle in request.vehicles)
        raise InputError(
            f"The plan has stops for {some(unknown)}, but the vehicles are {known}. "
            "Correct the name, or give a vehicles file that has it."
        )
    skipped = {index - depots: why for index, why in plan.skipped.items() if index >= depots}
    return Given(replace(request, warnings=(*request.warnings, *warnings)), routes, skipped, origin)


def _number(name: str, names: Mapping[str, int]) -> int | None:
    """By its name or, failing that, by its place in the fleet."""
    if not name or name.casefold() in names:
        return names.get(name.casefold(), 0)
    match = re.fullmatch(r"(?:vehicle )?(\d+)", name.casefold())
    return int(match[1]) - 1 if match and 1 <= int(match[1]) <= len(names) else None
