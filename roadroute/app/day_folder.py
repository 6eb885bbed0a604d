"""All the days of one data folder, and the few that are open."""

import datetime as dt
import secrets
import threading
from pathlib import Path

from roadroute.app import days
from roadroute.app.days import Day, Missing, Step, Upload
from roadroute.app.launch import DEMO, DEMO_RULES, Terms
from roadroute.app.open_day import Desk
from roadroute.app.schemas import Days, DaySummary
from roadroute.app.uploads import label_of, read_upload
from roadroute.errors import InputError
from roadroute.settings.demo import DEMO_STOPS
from roadroute.stops.formats.files import content_of

_WARM = 4  # days that keep their streets and distances in memory


class Office:
    def __init__(self, terms: Terms) -> None:
        self.terms, self._folder = terms, terms.folder / "days"
        self.opening: str | None = None
        self._desks: dict[str, Desk] = {}
        self._lock = threading.Lock()
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            cause = f"Days cannot be kept in {self._folder}: {error.strerror}."
            raise InputError(f"{cause} Set ROADROUTE_DATA_DIR to another folder.") from None

    def desk(self, name: str) -> Desk:
        if not days.is_id(name) or not (path := self._folder / f"{name}.json").is_file():
            raise Missing("There is no such day.")
        with self._lock:
            desk = self._desks[name] = self._desks.pop(name, Desk(path, self.terms))
            for old in list(self._desks.values())[:-_WARM]:
                old.cool()
        return desk

    def new_day(self, *, demo: bool = False, stops: Path | None = None) -> Desk:
        step = Step(place=self.terms.place, map_file=self.terms.map_file)
        if demo:
            step, stops = Step(place=DEMO, rules=DEMO_RULES), DEMO_STOPS
        day = Day(step=step)
        if stops:
            upload = Upload(name=label_of(stops.name), content=content_of(stops))
            read_upload(upload, self.terms.settings(step))
            day = Day(revision=1, step=step.but(upload=0), uploads={0: upload})
        name = secrets.token_hex(6)
        days.write(self._folder / f"{name}.json", day)
        return self.desk(name)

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
        for desk in list(self._desks.values()):
            desk.close()
