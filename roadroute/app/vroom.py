"""VROOM's request over HTTP, on the place of the command line."""

import json

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field, ValidationError
from starlette.exceptions import HTTPException

from roadroute.app.days import DayStep
from roadroute.app.launch import Launch
from roadroute.app.worker import Worker, answer_vroom
from roadroute.errors import InputError, RoadrouteError
from roadroute.settings import Settings, validate
from roadroute.vroom.errors import INPUT, error_answer
from roadroute.vroom.limits import check_limits
from roadroute.vroom.parsing import parse_request

router = APIRouter()
_BODY = {"content": {"application/json": {"schema": {"type": "object"}}}, "required": True}
_LEAST_S = 0.01


class _Options(BaseModel):
    """VROOM's flags, as a request to its own server carries them."""

    geometry: bool | None = Field(None, alias="g")
    check: bool | None = Field(None, alias="c")
    limit: float | None = Field(None, alias="l", ge=0, allow_inf_nan=False)


@router.post("/optimization", openapi_extra={"requestBody": _BODY}, operation_id="optimization")
@router.post("/vroom", openapi_extra={"requestBody": _BODY})
async def vroom(request: Request) -> Response:
    """VROOM's request in, its answer out. `options` may hold `g`, `c` and `l`, as its flags.

    openrouteservice's clients send the same to /optimization.
    """
    try:
        worker = await run_in_threadpool(_started, await request.body(), request.app.state.day_folder.launch)
        try:
            answer, status = await run_in_threadpool(worker.result), 200
        finally:
            worker.stop()  # if the server is ending
    except HTTPException as error:
        answer, status = error_answer(InputError(error.detail)), error.status_code
    except RoadrouteError as error:
        answer = error_answer(error)
        status = 400 if answer["code"] == INPUT else 500
    return Response(json.dumps(answer, allow_nan=False), status, media_type="application/json")


def _started(body: bytes, launch: Launch) -> Worker:
    given, notes = parse_request(body)
    try:
        options = _Options.model_validate((given.get("options") or {}) if isinstance(given, dict) else {})
    except ValidationError:
        raise InputError("Invalid options: g and c are true or false, and l is seconds.") from None
    geometry, check = bool(options.geometry), bool(options.check)
    check_limits(given, check=check)  # before a process is started for it
    limit = {} if options.limit is None else {"time_limit": max(options.limit, _LEAST_S)}
    settings = validate(Settings, {**launch.options, **limit})
    streets = launch.streets(DayStep(place=launch.place, map_file=launch.map_file)) if launch.place else None
    return Worker(answer_vroom, given, streets, settings, geometry, check, notes)
