"""The web application, and the server that runs it on loopback."""

import mimetypes
import os
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.resources import files
from pathlib import Path

import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from roadroute import __version__
from roadroute.app import endpoints, vroom
from roadroute.app.day_folder import DayFolder
from roadroute.app.days import Missing
from roadroute.app.guard import Guard
from roadroute.app.open_day import Conflict
from roadroute.errors import InputError, RoadrouteError, ServiceError, listing
from roadroute.report.page.bundle import map_script, map_style

HOST = "127.0.0.1"
_HERE = Path(__file__).parent
_STATUS: dict[type, int] = {Missing: 404, Conflict: 409, ServiceError: 502}


def make_app(day_folder: DayFolder) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        await run_in_threadpool(day_folder.close)

    app = FastAPI(
        title="roadroute",
        version=__version__,
        description="Only /vroom and /optimization are stable. The rest serves the page, and may change.",
        docs_url=None,  # those pages load from another host
        redoc_url=None,
        lifespan=lifespan,
    )
    app.state.day_folder = day_folder
    app.add_middleware(Guard)
    for kind in (RoadrouteError, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, _refusal)
    app.include_router(endpoints.router)
    app.include_router(vroom.router)
    _add_page(app)
    return app


def _add_page(app: FastAPI) -> None:
    mimetypes.add_type("text/javascript", ".js")  # Windows may say text/plain, which no module loads as
    mimetypes.add_type("text/css", ".css")
    for path, answer in {
        "/": lambda: FileResponse(_HERE / "static" / "index.html"),
        "/static/map.js": lambda: Response(map_script(), media_type="text/javascript"),
        "/static/map.css": lambda: Response(map_style(), media_type="text/css"),
        "/static/leaflet/LICENSE": lambda: FileResponse(_HERE / "LEAFLET-LICENSE.txt"),
    }.items():
        app.add_api_route(path, answer, include_in_schema=False)
    app.mount("/static/leaflet", StaticFiles(directory=str(files("xstatic.pkg.leaflet") / "data")))
    app.mount("/static", StaticFiles(directory=_HERE / "static", check_dir=False))


def _refusal(_: Request, error: Exception) -> JSONResponse:
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code, error.headers)
    if isinstance(error, RequestValidationError):
        faults = (f"{'.'.join(map(str, f['loc'][1:])) or 'the body'}: {f['msg']}" for f in error.errors())
        return JSONResponse({"error": listing("This cannot be used:", faults)}, 422)
    return JSONResponse({"error": str(error)}, _STATUS.get(type(error), 422))


def listen(port: int) -> socket.socket:
    """A browser can connect from now on, and is answered once `serve` runs."""
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise InputError(f"Port {port} cannot be used: {cause}. Choose another with --port.") from None


def serve(day_folder: DayFolder, listener: socket.socket) -> None:
    config = uvicorn.Config(
        make_app(day_folder), log_level="warning", ws="none", proxy_headers=False, timeout_graceful_shutdown=3
    )
    uvicorn.Server(config).run([listener])
