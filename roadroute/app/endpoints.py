"""The JSON API for days. `schemas` describes it."""

from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response
from fastapi.concurrency import run_in_threadpool

from roadroute.app import schemas, views
from roadroute.app.day_folder import DayFolder
from roadroute.app.downloads import download
from roadroute.app.open_day import OpenDay
from roadroute.app.schemas import Change, DayState, SearchProgress

router = APIRouter(prefix="/api/days", responses={"4XX": {"model": schemas.Refusal}})
_FILE = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}


def _office(request: Request) -> DayFolder:
    day_folder: DayFolder = request.app.state.day_folder
    return day_folder


TheOffice = Annotated[DayFolder, Depends(_office)]


def _desk(day: str, day_folder: TheOffice) -> OpenDay:
    return day_folder.open_day(day)


TheDesk = Annotated[OpenDay, Depends(_desk)]


def _changed(open_day: OpenDay, revision: int, change: Callable[..., None], *arguments: object) -> DayState:
    with open_day.changing(revision):
        change(*arguments)
        return views.day_state(open_day)


@router.get("")
def list_days(day_folder: TheOffice) -> schemas.Days:
    return day_folder.days()


@router.post("")
def start_a_day(day_folder: TheOffice, given: schemas.NewDay | None = None) -> DayState:
    return get_day(day_folder.new_day(demo=bool(given and given.demo)))


@router.get("/{day}")
def get_day(open_day: TheDesk) -> DayState:
    with open_day.opened():
        return views.day_state(open_day)


@router.delete("/{day}")
def delete_day(day_folder: TheOffice, open_day: TheDesk, revision: int) -> schemas.Days:
    with open_day.changing(revision):
        open_day.path.unlink()
    if day_folder.opening == open_day.path.stem:
        day_folder.opening = None
    return day_folder.days()


@router.post("/{day}/stops", openapi_extra={"requestBody": {"content": _FILE, "required": True}})
async def upload_stops(open_day: TheDesk, request: Request, revision: int, name: str = "") -> DayState:
    """The body is the file itself, or pasted rows. Its name is only a label."""
    return await run_in_threadpool(
        _changed, open_day, revision, open_day.set_list, name, await request.body()
    )


@router.post("/{day}/place")
def set_place(open_day: TheDesk, given: schemas.PlaceChange) -> DayState:
    return _changed(open_day, given.revision, open_day.set_place, given.place)


@router.post("/{day}/columns")
def set_columns(open_day: TheDesk, given: schemas.ColumnsChange) -> DayState:
    return _changed(open_day, given.revision, open_day.set_columns, given.columns, given.sheet)


@router.post("/{day}/locate")
def locate(open_day: TheDesk, given: Change) -> DayState:
    return _changed(open_day, given.revision, open_day.locate)


@router.post("/{day}/stops/{number}/position")
def set_position(open_day: TheDesk, number: int, given: schemas.PositionChange) -> DayState:
    """A candidate or a dragged pin. The address book remembers it."""
    return _changed(open_day, given.revision, open_day.pin, number, given.lat, given.lon)


@router.post("/{day}/rules")
def set_rules(open_day: TheDesk, given: schemas.RulesChange) -> DayState:
    return _changed(open_day, given.revision, open_day.set_rules, given.rules)


@router.post("/{day}/solve")
def solve(open_day: TheDesk, given: Change) -> DayState:
    """Start a search that keeps the locks. Its plan becomes the next revision."""
    return _changed(open_day, given.revision, open_day.solve)


@router.post("/{day}/stop")
def stop(open_day: TheDesk) -> SearchProgress:
    """End the search with the best plan so far."""
    open_day.stop()
    return open_day.progress()


@router.get("/{day}/progress")
def progress(open_day: TheDesk) -> SearchProgress:
    open_day.glance()
    return open_day.progress()


@router.post("/{day}/move")
def move(open_day: TheDesk, given: schemas.Move) -> DayState:
    return _changed(open_day, given.revision, open_day.move, given.stop, given.vehicle, given.position)


@router.post("/{day}/locks")
def set_locks(open_day: TheDesk, given: schemas.LocksChange) -> DayState:
    return _changed(open_day, given.revision, open_day.set_locks, given.locks)


@router.post("/{day}/undo")
def undo(open_day: TheDesk, given: Change) -> DayState:
    return _changed(open_day, given.revision, open_day.undo)


@router.get("/{day}/ground")
def ground(open_day: TheDesk) -> dict[str, Any]:
    """The streets and scenery around the stops."""
    with open_day.opened():
        return views.ground(open_day)


@router.get("/{day}/downloads/{kind}", response_class=Response, responses={200: {"content": _FILE}})
def get_file(open_day: TheDesk, kind: schemas.Download) -> Response:
    with open_day.opened():
        name, content = download(open_day.plan(), kind)
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, media_type="application/octet-stream", headers=headers)
