"""The JSON API for days. `schemas` describes it."""

from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response
from fastapi.concurrency import run_in_threadpool

from roadroute.app import schemas, views
from roadroute.app.day_folder import Office
from roadroute.app.downloads import download
from roadroute.app.open_day import Desk
from roadroute.app.schemas import Change, DayState, Solving

router = APIRouter(prefix="/api/days", responses={"4XX": {"model": schemas.Refusal}})
_FILE = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}


def _office(request: Request) -> Office:
    office: Office = request.app.state.office
    return office


TheOffice = Annotated[Office, Depends(_office)]


def _desk(day: str, office: TheOffice) -> Desk:
    return office.desk(day)


TheDesk = Annotated[Desk, Depends(_desk)]


def _changed(desk: Desk, revision: int, change: Callable[..., None], *arguments: object) -> DayState:
    with desk.changing(revision):
        change(*arguments)
        return views.day_state(desk)


@router.get("")
def list_days(office: TheOffice) -> schemas.Days:
    return office.days()


@router.post("")
def start_a_day(office: TheOffice, given: schemas.NewDay | None = None) -> DayState:
    return get_day(office.new_day(demo=bool(given and given.demo)))


@router.get("/{day}")
def get_day(desk: TheDesk) -> DayState:
    with desk.opened():
        return views.day_state(desk)


@router.delete("/{day}")
def delete_day(office: TheOffice, desk: TheDesk, revision: int) -> schemas.Days:
    with desk.changing(revision):
        desk.path.unlink()
    if office.opening == desk.path.stem:
        office.opening = None
    return office.days()


@router.post("/{day}/stops", openapi_extra={"requestBody": {"content": _FILE, "required": True}})
async def upload_stops(desk: TheDesk, request: Request, revision: int, name: str = "") -> DayState:
    """The body is the file itself, or pasted rows. Its name is only a label."""
    return await run_in_threadpool(_changed, desk, revision, desk.set_list, name, await request.body())


@router.post("/{day}/place")
def set_place(desk: TheDesk, given: schemas.PlaceChange) -> DayState:
    return _changed(desk, given.revision, desk.set_place, given.place)


@router.post("/{day}/columns")
def set_columns(desk: TheDesk, given: schemas.ColumnsChange) -> DayState:
    return _changed(desk, given.revision, desk.set_columns, given.columns, given.sheet)


@router.post("/{day}/locate")
def locate(desk: TheDesk, given: Change) -> DayState:
    return _changed(desk, given.revision, desk.locate)


@router.post("/{day}/stops/{number}/position")
def set_position(desk: TheDesk, number: int, given: schemas.PositionChange) -> DayState:
    """A candidate or a dragged pin. The address book remembers it."""
    return _changed(desk, given.revision, desk.pin, number, given.lat, given.lon)


@router.post("/{day}/rules")
def set_rules(desk: TheDesk, given: schemas.RulesChange) -> DayState:
    return _changed(desk, given.revision, desk.set_rules, given.rules)


@router.post("/{day}/solve")
def solve(desk: TheDesk, given: Change) -> DayState:
    """Start a search that keeps the locks. Its plan becomes the next revision."""
    return _changed(desk, given.revision, desk.solve)


@router.post("/{day}/stop")
def stop(desk: TheDesk) -> Solving:
    """End the search with the best plan so far."""
    desk.stop()
    return desk.progress()


@router.get("/{day}/progress")
def progress(desk: TheDesk) -> Solving:
    desk.glance()
    return desk.progress()


@router.post("/{day}/move")
def move(desk: TheDesk, given: schemas.Move) -> DayState:
    return _changed(desk, given.revision, desk.move, given.stop, given.vehicle, given.position)


@router.post("/{day}/locks")
def set_locks(desk: TheDesk, given: schemas.LocksChange) -> DayState:
    return _changed(desk, given.revision, desk.set_locks, given.locks)


@router.post("/{day}/undo")
def undo(desk: TheDesk, given: Change) -> DayState:
    return _changed(desk, given.revision, desk.undo)


@router.get("/{day}/ground")
def ground(desk: TheDesk) -> dict[str, Any]:
    """The streets and scenery around the stops."""
    with desk.opened():
        return views.ground(desk)


@router.get("/{day}/downloads/{kind}", response_class=Response, responses={200: {"content": _FILE}})
def get_file(desk: TheDesk, kind: schemas.Download) -> Response:
    with desk.opened():
        name, content = download(desk.plan(), kind)
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, media_type="application/octet-stream", headers=headers)
