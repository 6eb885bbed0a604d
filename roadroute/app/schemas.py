"""What the API takes and gives.

Stops go by their number in the list and vehicles by theirs in the fleet, both from 1. Times are seconds after
midnight. A change names the revision that it builds on, and is answered with the whole `DayState`.

    GET    /api/days                                Days
    POST   /api/days                                NewDay
    GET    /api/days/{id}
    DELETE /api/days/{id}?revision=
    POST   /api/days/{id}/stops?revision=&name=     the body is the file itself, or pasted rows as UTF-8
    POST   /api/days/{id}/place                     PlaceChange
    POST   /api/days/{id}/columns                   ColumnsChange
    POST   /api/days/{id}/locate                    Change
    POST   /api/days/{id}/stops/{number}/position   PositionChange
    POST   /api/days/{id}/rules                     RulesChange
    POST   /api/days/{id}/solve                     Change; then poll progress until it is not running
    POST   /api/days/{id}/stop                      no body; answers Solving at once
    GET    /api/days/{id}/progress                  Solving
    POST   /api/days/{id}/move                      Move
    POST   /api/days/{id}/locks                     LocksChange
    POST   /api/days/{id}/undo                      Change
    GET    /api/days/{id}/ground                    for the map's setGround, once the stops are located
    GET    /api/days/{id}/downloads/{kind}          a file

A refusal is a `Refusal`: 409 for a stale revision or a day that is being planned, 413 for a body that is too
large, 422 for input that cannot be used, and 502 for a service that failed.
"""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from roadroute.settings.changing import Keep

Download = Literal["workbook", "sheets", "csv", "gpx", "geojson", "json", "map", "drivers"]


class _Given(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True, str_max_length=2000)


class Rules(_Given):
    """The settings that a request may give, written as for the flags. None is a path or a URL.

    One that is null has its default. A day's state shows the rules with those defaults filled in.
    """

    vehicles: int | None = Field(default=None, ge=1, le=1000)
    depot: str | None = Field(
        default=None, description="An address or lat,lon. Null for the first stop of the list."
    )
    end: str | None = Field(default=None, description="An address, lat,lon or anywhere. Null for the depot.")
    date: str | None = None
    depart: str | None = None
    depart_by: str | None = None
    return_by: str | None = None
    service: float | None = Field(
        default=None, description="Minutes at each stop that gives none of its own."
    )
    capacity: float | str | None = None
    max_stops: int | None = None
    max_distance: str | None = None
    max_duty: str | None = None
    breaks: list[str] | None = Field(default=None, max_length=50)
    reload: float | str | None = None
    setup: float | str | None = None
    late_cost: float | None = None
    balance: Literal["hours", "stops"] | None = None
    minimize: Literal["day", "distance", "time", "money"] | None = None
    cost_per_km: float | None = None
    cost_per_hour: float | None = None
    mode: Literal["drive", "truck", "bike", "walk"] | None = None
    height: float | str | None = None
    width: float | str | None = None
    length: float | str | None = None
    weight: float | str | None = None
    avoid: list[Literal["tolls", "motorways", "highways", "ferries", "unpaved"]] | None = None
    curb: bool | None = None
    driving_side: Literal["right", "left"] | None = None
    traffic: Literal["free", "typical"] | None = None
    time_limit: float | None = Field(default=None, gt=0, le=86_400)
    title: str | None = None
    units: Literal["km", "miles"] | None = None


class Locks(_Given):
    """What planning again must keep. A stop's lock outranks its vehicle's."""

    stops: dict[int, Keep] = {}
    vehicles: dict[int, Keep] = {}


class NewDay(_Given):
    demo: bool = False


class Change(_Given):
    revision: int


class PlaceChange(Change):
    place: str = Field(max_length=300, description="A name, or one of the day's `places`. Never a path.")


class ColumnsChange(Change):
    columns: dict[str, str] = Field(
        default={},
        description="Replaces `chosen`: a meaning, or other, to a header or to several joined by +.",
    )
    sheet: str | None = None


class PositionChange(Change):
    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=180)


class RulesChange(Change):
    rules: Rules = Field(description="Only those that are named change.")


class Move(Change):
    stop: int
    vehicle: int | None = Field(description="Null leaves the stop out.")
    position: int | None = Field(
        default=None,
        ge=0,
        description="How many of the vehicle's other stops come before it. Null for the last.",
    )


class LocksChange(Change):
    locks: Locks = Field(description="Replaces all the locks.")


class Refusal(BaseModel):
    error: str


class ListState(BaseModel):
    """How the list was read."""

    name: str
    headers: list[str] = []
    sample: list[list[str]] = Field(default=[], description="The first rows, under those headers.")
    columns: dict[str, str] = Field(
        default={}, description="Each meaning's header, or headers joined by ' + '."
    )
    chosen: dict[str, str] = Field(default={}, description="What the user has said of that.")
    meanings: list[str] = Field(default=[], description="All that a column can be taken for.")
    sheets: list[str] = []
    sheet: str | None = None
    warnings: list[str] = []
    error: str | None = Field(
        default=None, description="Why there are no stops until columns or sheet are changed."
    )


class CandidateState(BaseModel):
    label: str
    lat: float
    lon: float
    doubt: str


class StopState(BaseModel):
    number: int
    name: str
    address: str | None
    row: int | None
    depot: bool
    check: Literal["not found", "off the map", "doubtful", "ok"] | None = Field(
        default=None, description="Null until the list is located."
    )
    reason: str = ""
    lat: float | None = None
    lon: float | None = None
    matched: str | None = None
    candidates: list[CandidateState] = []


class VisitState(BaseModel):
    stop: int
    arrive_s: float
    start_s: float
    leave_s: float
    wait_s: float
    late_s: float
    windows_s: list[tuple[float | None, float | None]]


class RouteState(BaseModel):
    """There is one for every vehicle. One that is not used has no visits and no times."""

    vehicle: int
    name: str
    visits: list[VisitState] = []
    depart_s: float | None = None
    finish_s: float | None = None
    distance_m: float = 0
    load: float = 0
    cost: float = 0


class LeftOut(BaseModel):
    stop: int
    reason: str
    movable: bool = Field(description="False if it is not on the streets.")


class BrokenRule(BaseModel):
    stop: int | None
    vehicle: int | None
    rule: str
    reason: str = Field(description="Follows the name of the stop, or else of the vehicle.")


class PlanState(BaseModel):
    status: Literal["optimal", "feasible", "broken"]
    minimize: str = Field(description="The unit of cost: distance (m), time (s), or money and day (money).")
    cost: float
    gap: float | None = Field(description="A fraction. Null once the plan or its rules have been changed.")
    narrowed: str | None = Field(None, description="A choice that stands in the way of a proof, in words.")
    distance_m: float
    duty_s: float
    routes: list[RouteState]
    left_out: list[LeftOut]
    other_dates: int = Field(0, description="Rows of the list that are left out for their dates.")
    violations: list[BrokenRule]
    warnings: list[str]
    map: dict[str, Any] = Field(description="For the map's setRoutes.")


class SearchProgress(BaseModel):
    running: bool = False
    message: str = Field(default="", description="The step under way, in locating too.")
    cost: float | None = None
    bound: float | None = None
    gap: float | None = None
    elapsed_s: float = 0
    error: str | None = Field(default=None, description="Why the last search gave no plan.")
    revision: int = Field(
        default=0, description="The day's. Fetch the day again when it differs from the page's."
    )


class DayState(BaseModel):
    id: str
    revision: int
    title: str
    place: str | None
    places: list[str] = Field(description="The maps at hand: the demo's, and that of the command line.")
    listed: ListState | None
    located: bool
    stops: list[StopState] = Field(description="In the order of the list.")
    doubts: list[int] = Field(description="The stops to look at, the worst first.")
    rules: Rules
    locks: Locks
    plan: PlanState | None
    plan_error: str | None = Field(description="Why the plan that is kept cannot be shown.")
    can_undo: bool
    solving: SearchProgress


class DaySummary(BaseModel):
    id: str
    title: str
    saved: str = Field(description="When, in ISO 8601.")
    planned: bool = False
    error: str | None = Field(default=None, description="Why it cannot be opened.")


class Days(BaseModel):
    days: list[DaySummary] = Field(description="The latest first.")
    opening: str | None = Field(description="The day that the command line gave, to be opened at once.")
