"""Bars on an axis of time: a route's windows, waiting, service and breaks, and the chart of a fleet's day."""

import math
from dataclasses import dataclass
from typing import Any

from roadroute.itinerary.record import Itinerary
from roadroute.itinerary.route import Route, Visit
from roadroute.report import hours, lines, summary, wording
from roadroute.report.page.scene import row_id

_TICKS_MIN = (5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440)
_MOST_TICKS = 5
_WORDS = {"wait": "waiting", "service": "at stops", "break": "break", "reload": "reloading", "late": "late"}


@dataclass(frozen=True)
class Timeline:
    """From departure to finish, and a little more. Positions are percentages."""

    first_s: float
    last_s: float

    @classmethod
    def of(cls, route: Route) -> "Timeline | None":
        if not route.breaks and not any(wording.windows(visit.windows_s) for visit in route.visits):
            return None
        span_s = max(route.finish_s - route.depart_s, 600)
        return cls(route.depart_s, route.depart_s + 1.08 * span_s)

    def ticks(self) -> list[tuple[float, str]]:
        least_s = (self.last_s - self.first_s) / _MOST_TICKS
        step_s = next((60 * tick for tick in _TICKS_MIN if 60 * tick >= least_s), least_s)
        marks = range(math.ceil(self.first_s / step_s), math.floor(self.last_s / step_s) + 1)
        return [(self._at(mark * step_s), wording.clock(mark * step_s)) for mark in marks]

    def bars(self, visit: Visit) -> list[tuple[str, float, float]]:
        """The kind, the left end and the width of each bar."""
        spans = [("window", *window) for window in visit.windows_s if wording.windows([window])]
        spans = [span for span in spans if span[1] < self.last_s and span[2] >= self.first_s]
        if visit.wait_s >= 1:
            spans.append(("wait", visit.arrive_s, visit.start_s))
        if visit.setup_s:
            spans.append(("service", visit.arrive_s, visit.arrive_s + visit.setup_s))
        kind = "rest" if visit.role == "break" else "overdue" if visit.late_s else "service"
        spans.append((kind, visit.start_s, visit.leave_s))
        return [(kind, *self.bar(a, b)) for kind, a, b in spans]

    def bar(self, start_s: float, end_s: float) -> tuple[float, float]:
        return self._at(start_s), round(self._at(end_s) - self._at(start_s), 2)

    def _at(self, seconds: float) -> float:
        share = (seconds - self.first_s) / (self.last_s - self.first_s)
        return round(100 * min(max(share, 0.0), 1.0), 2)


def day_chart(plan: Itinerary) -> dict[str, Any]:
    """A row of bars for each vehicle, the axis that they share, and a key to the kinds that occur."""
    first_s = min((route.depart_s for route in plan.routes), default=0)
    axis = Timeline(first_s, max([first_s + 60, *(route.finish_s for route in plan.routes)]))
    words = {"drive": summary.travelling(plan)} | _WORDS
    rows = [_chart_row(index, route, axis, words) for index, route in enumerate(plan.routes)]
    used = {bar[0] for row in rows for bar in row["bars"]}
    return {"rows": rows, "ticks": axis.ticks(), "key": [pair for pair in words.items() if pair[0] in used]}


def _chart_row(index: int, route: Route, axis: Timeline, words: dict[str, str]) -> dict[str, Any]:
    bars = []
    for kind, start_s, end_s, visit in hours.spans(route):
        late = kind == "service" and visit.late_s
        what = {"drive": "To ", "wait": "Waiting: "}.get(kind, "")
        what += visit.name if kind == "drive" else lines.heading(visit)
        title = f"{wording.clock(start_s)}–{wording.clock(end_s)}  {what}"
        title += f", late by {lines.late(visit)}" if late else ""
        bars.append(["late" if late else kind, *axis.bar(start_s, end_s), row_id(index, visit.key), title])
    spent = [f"{wording.duration(60 * n)} {words[kind]}" for kind, n in hours.minutes(route).items() if n]
    day = f"{wording.clock(route.depart_s)}–{wording.clock(route.finish_s)}"
    return {"name": summary.driver(route), "hours": day, "totals": ", ".join([day, *spent]), "bars": bars}
