"""What a re-plan changed for each driver, in sentences and as JSON."""

from typing import Any

from roadroute.clock import format_clock
from roadroute.itinerary.changes import Changes, DriverChanges
from roadroute.report import wording

_NOTICEABLE_S = 60


def sentences(changes: Changes | None) -> list[str]:
    if changes is None:
        return []
    kept = {"vehicles": ["each stop's driver"], "order": ["each driver's stops and their order"]}
    what = kept.get(changes.keep or "", [])
    if changes.now_s is not None:
        what = [*what, f"all that was started by {wording.clock(changes.now_s)}"]
    head = f"Changes to the earlier plan{', keeping ' * bool(what)}{', and '.join(what)}:"
    return [head, *(f"  {each.name}: {'; '.join(_news(each))}." for each in changes.drivers)]


def _news(driver: DriverChanges) -> list[str]:
    lists = {"new:": [*driver.added]}
    for verb, moves in (("takes from", driver.taken_over), ("gives to", driver.handed_over)):
        for stop, other in moves:
            lists.setdefault(f"{verb} {other}:", []).append(stop)
    lists |= {"cancelled:": [*driver.cancelled], "LEFT OUT:": [*driver.left_out]}
    news = ["no longer available"] * (not driver.available)
    news += [f"{verb} {', '.join(stops)}" for verb, stops in lists.items() if stops]
    news += ["the order changes"] * driver.reordered
    for verb, before, after in (
        ("leaves", driver.former_depart_s, driver.depart_s),
        ("finishes", driver.former_finish_s, driver.finish_s),
    ):
        if (
            driver.available
            and before is not None
            and after is not None
            and abs(after - before) >= _NOTICEABLE_S
        ):
            news.append(f"{verb} at {wording.clock(after)} instead of {wording.clock(before)}")
    started = [f"{wording.count(driver.started, 'stop')} done or under way"] * bool(driver.started)
    return [*started, *(news or ["no change"])]


def as_dict(changes: Changes) -> dict[str, Any]:
    return {
        "keep": changes.keep,
        "now": _clock(changes.now_s),
        "constrained": changes.constrained,
        "vehicles": [*map(_driver, changes.drivers)],
    }


def _driver(driver: DriverChanges) -> dict[str, Any]:
    return {
        "name": driver.name,
        "available": driver.available,
        "started": driver.started,
        "added": list(driver.added),
        "cancelled": list(driver.cancelled),
        "left_out": list(driver.left_out),
        "taken_over": [{"stop": stop, "from": other} for stop, other in driver.taken_over],
        "handed_over": [{"stop": stop, "to": other} for stop, other in driver.handed_over],
        "reordered": driver.reordered,
        "former_depart": _clock(driver.former_depart_s),
        "depart": _clock(driver.depart_s),
        "former_finish": _clock(driver.former_finish_s),
        "finish": _clock(driver.finish_s),
    }


def _clock(seconds: float | None) -> str | None:
    return None if seconds is None else format_clock(seconds)
