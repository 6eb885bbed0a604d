"""A day's work as it is kept: one versioned file in the user's data folder."""

import os
import re
from pathlib import Path
from typing import Any, Literal

from platformdirs import user_data_path
from pydantic import BaseModel, ConfigDict

from roadroute.app.schemas import Locks
from roadroute.bounded import parse_json
from roadroute.errors import InputError
from roadroute.files import write_together
from roadroute.geo.location import Location
from roadroute.report.located import Check, ListedCandidate

FORMAT = 1
RELOAD = 0  # in an order, in place of a stop's number
_UNDOS = 100


class Missing(InputError):
    """There is no such day."""


class _Kept(BaseModel):
    model_config = ConfigDict(frozen=True, ser_json_bytes="base64", val_json_bytes="base64")


class Upload(_Kept):
    name: str  # only a label
    content: bytes


class Found(_Kept):
    """Where a stop was located. It is kept, so that a day opens the same whatever a geocoder says later."""

    check: Check
    reason: str = ""
    location: Location | None = None
    candidates: list[ListedCandidate] = []


class SearchClaims(_Kept):
    """What the search knew of its plan. It holds until the plan or the rules change."""

    status: str
    model: str
    solver: str
    objective: float
    bound: float | None
    gap: float | None
    warnings: list[str]
    solving: dict[str, Any]
    arrivals: dict[int, list[float]]  # by vehicle


class Routes(_Kept):
    orders: dict[int, list[int]]  # by vehicle: the numbers of its stops, and RELOAD
    left_out: dict[int, tuple[str, str]] = {}  # by stop: the cause and the reason
    search: SearchClaims | None = None


class DayStep(_Kept):
    """All that an undo brings back."""

    place: str | None = None
    map_file: Path | None = None  # only ever from the command line
    upload: int | None = None  # in the day's uploads
    columns: dict[str, str] = {}
    sheet: str | None = None
    by_shifts: bool = False  # if not, its stops were numbered when a row's date alone made it the day's
    found: int | None = None  # in the day's findings
    pins: dict[int, tuple[float, float]] = {}
    rules: dict[str, Any] = {}
    routes: Routes | None = None
    locks: Locks = Locks()

    def but(self, **changes: object) -> "DayStep":
        return self.model_copy(update=changes)


class Day(_Kept):
    """What is large is kept once, under the revision that it built on, for all the steps that use it."""

    format: Literal[1] = 1
    revision: int = 0
    step: DayStep = DayStep()
    earlier: list[DayStep] = []
    uploads: dict[int, Upload] = {}
    findings: dict[int, list[Found]] = {}

    @property
    def title(self) -> str:
        step = self.step
        listed = None if step.upload is None else self.uploads[step.upload].name
        return step.rules.get("title") or ", ".join(filter(None, [listed, step.place])) or "New day"

    def then(self, step: DayStep, upload: Upload | None = None, found: list[Found] | None = None) -> "Day":
        uploads, findings = dict(self.uploads), dict(self.findings)
        if upload is not None:
            uploads[self.revision], step = upload, step.but(upload=self.revision)
        if found is not None:
            findings[self.revision], step = found, step.but(found=self.revision)
        whole = self.model_copy(update={"uploads": uploads, "findings": findings})
        return whole.at(step, [*self.earlier, self.step][-_UNDOS:])

    def undone(self) -> "Day":
        if not self.earlier:
            raise InputError("There is nothing to undo.")
        return self.at(self.earlier[-1], self.earlier[:-1])

    def at(self, step: DayStep, earlier: list[DayStep]) -> "Day":
        steps = [*earlier, step]
        return Day.model_construct(
            revision=self.revision + 1,
            step=step,
            earlier=earlier,
            uploads={s.upload: self.uploads[s.upload] for s in steps if s.upload is not None},
            findings={s.found: self.findings[s.found] for s in steps if s.found is not None},
        )


class SearchOutcome(_Kept):
    """A search's plan. The worker leaves it beside the day, where it outlasts the server."""

    revision: int
    routes: Routes


def data_folder() -> Path:
    given = os.environ.get("ROADROUTE_DATA_DIR")
    return Path(given).expanduser().absolute() if given else user_data_path("roadroute", appauthor=False)


def is_id(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9a-f]{12}", text))


def read_day(path: Path) -> Day:
    try:
        content = path.read_bytes()
        version = parse_json(content, len(content))["format"]  # however large, a day that we wrote opens
        if version > FORMAT:
            raise InputError(
                f"This day is in format {version}, and this roadroute reads {FORMAT}. Upgrade to open it."
            )
        return Day.model_validate_json(content)
    except FileNotFoundError:
        raise Missing("There is no such day.") from None
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"The day's file, {path}, is damaged or cannot be read.") from None


def write(path: Path, kept: Day | SearchOutcome) -> None:
    write_together({path: kept.model_dump_json().encode()})
