"""A JSON result of ours as the table that the same plan would have been saved as."""

import datetime as dt
from collections.abc import Iterator, Mapping
from typing import Any

from roadroute.stops.tables.grid import Grid, Row

Record = Mapping[str, Any]
_FRONT = ("vehicle", "order")
_BACK = ("arrive", "start", "leave", "found_lat", "found_lon", "precision", "note")


def is_result(document: object) -> bool:
    return isinstance(document, Mapping) and {"format", "routes", "skipped"} <= document.keys()


def grid_of_result(result: Record) -> Grid:
    """Its stops keep the row numbers that they had in their list, as far as those tell them apart."""
    lines = [(site, {"order": "skipped", "note": site.get("reason")}) for site in result["skipped"]]
    for route in result["routes"]:
        lines += [(site, ours | {"vehicle": route.get("name")}) for site, ours in _lines(route)]
    own = [_given(site) if site else {} for site, _ in lines]
    from_file_first = [site["columns"] for site, _ in lines if site.get("columns")] + own
    theirs = list(dict.fromkeys(column for cells in from_file_first for column in cells))
    numbers, rows = {None}, []
    spare = max((site.get("row") or 0 for site, _ in lines), default=0)
    for (site, ours), cells in zip(lines, own, strict=True):
        if (number := site.get("row")) in numbers:
            number = spare = spare + 1
        numbers.add(number)
        known = ours | {"found_lat": site.get("lat"), "found_lon": site.get("lon")}
        rows.append(Row(number, [*map(known.get, _FRONT), *map(cells.get, theirs), *map(known.get, _BACK)]))
    front, back = ([_free(name, theirs) for name in names] for names in (_FRONT, _BACK))
    terms = result.get("terms") or {name: result.get(name) for name in ("minimize", "mode", "traffic")}
    return Grid(
        rows, header=[*front, *theirs, *back], terms={k: v for k, v in terms.items() if v is not None}
    )


def _free(name: str, taken: list[str]) -> str:
    return _free(f"plan_{name}", taken) if name in taken else name


def _lines(route: Record) -> Iterator[tuple[Record, dict[str, object]]]:
    visits = route["visits"]
    pauses = [(pause, role) for role in ("reload", "break") for pause in route.get(f"{role}s", ())]
    pauses.sort(key=lambda each: each[0]["start_s"])
    # By their count, so that a pause keeps its place when visits are moved by hand.
    timed = [visit for visit in visits if "arrive_s" in visit]
    places = [
        sum(visit["leave_s" if role == "reload" else "arrive_s"] <= pause["start_s"] for visit in timed)
        for pause, role in pauses
    ]
    yield route["start"], {"order": "start", "leave": _time(route.get("depart_s"))}
    for count, visit in enumerate([*visits, None]):
        for (pause, role), place in zip(pauses, places, strict=True):
            if place == count:
                yield {}, {"order": role, "start": _time(pause["start_s"]), "leave": _time(pause["end_s"])}
        if visit is not None:
            times = {name: _time(visit.get(f"{name}_s")) for name in ("arrive", "start", "leave")}
            yield visit, {"order": count + 1, **times}
    if route.get("end"):
        yield route["end"], {"order": "end", "arrive": _time(route.get("finish_s"))}


def _time(seconds: float | None) -> dt.timedelta | None:
    return None if seconds is None else dt.timedelta(seconds=seconds)


def _given(site: Record) -> Record:
    """Its row. An older result has none for a stop that came from no table, but shows most of it."""
    if cells := site.get("columns") or site.get("given"):
        return dict(cells)
    placed = not site.get("address") or (site.get("match") or {}).get("source") == "input"
    names = ("name", "address", *(("lat", "lon") if placed else ()), "prize", "demand")
    given = {name: site.get(name) for name in names}
    spans = (f"{opens or '00:00'}-{closes or '24:00'}" for opens, closes in site.get("windows", ()))
    given["window"] = "; ".join(spans)
    if "leave_s" in site:
        given["service"] = round((site["leave_s"] - site["start_s"]) / 60, 4)
    return {name: value for name, value in given.items() if value not in (None, "")}
