"""All the days of one data folder, and the few that are open."""

import datetime as dt
import secrets
import threading
from pathlib import Path

from roadroute.app import days
from roadroute.app.days import Day, DayStep, Missing, Upload
from roadroute.app.launch import DEMO, DEMO_RULES, Launch
from roadroute.app.open_day import OpenDay
from roadroute.app.schemas import Days, DaySummary
from roadroute.app.uploads import label_of, read_upload
from roadroute.errors import InputError
from roadroute.settings.demo import DEMO_STOPS
from roadroute.stops.formats.files import content_of

_WARM = 4  # days that keep their streets and distances in memory


class DayFolder:
    def __init__(self, launch: Launch) -> None:
        self.launch, self._folder = launch, launch.folder / "days"
        self.opening: str | None = None
        self._open_days: dict[str, OpenDay] = {}
        self._lock = threading.Lock()
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            cause = f"Days cannot be kept in {self._folder}: {error.strerror}."
            raise InputError(f"{cause} Set ROADROUTE_DATA_DIR to another folder.") from None

    def open_day(self, name: str) -> OpenDay:
        if not days.is_id(name) or not (path := self._folder / f"{name}.json").is_file():
            raise Missing("There is no such day.")
        with self._lock:
            open_day = self._open_days[name] = self._open_days.pop(name, OpenDay(path, self.launch))
            for old in list(self._open_days.values())[:-_WARM]:
                old.cool()
        return open_day

    def new_day(self, *, demo: bool = False, stops: Path | None = None) -> OpenDay:
        step = DayStep(place=self.launch.place, map_file=self.launch.map_file)
        if demo:
            step, stops = DayStep(place=DEMO, rules=DEMO_RULES), DEMO_STOPS
        day = Day(step=step)
        if stops:
            upload = Upload(name=label_of(stops.name), content=content_of(stops))
            read_upload(upload, self.launch.settings(step))
            day = Day(revision=1, step=step.but(upload=0), uploads={0: upload})
        name = secrets.token_hex(6)
        days.write(self._folder / f"{name}.json", day)
        return self.open_day(name)

    def days(self) -> Days:
        found = []
        for path in self._folder.glob("*.json"):
            if days.is_id(path.stem):
                saved = dt.datetime.fromtimestamp(path.stat().st_mtime, dt.UTC).isoformat()
                try:
                    day = days.read_day(path)
                    planned = day.step.routes is not None
                    found.append(DaySummary(id=path.stem, title=day.title, saved=saved, planned=planned))
                except InputError as error:
                    found.append(DaySummary(id=path.stem, title=path.name, saved=saved, error=str(error)))
        return Days(days=sorted(found, key=lambda day: day.saved, reverse=True), opening=self.opening)

    def close(self) -> None:
        for open_day in list(self._open_days.values()):
            open_day.close()
