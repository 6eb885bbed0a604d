"""One open day: the changes that can be made to it, each saved before it is answered."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from roadroute.addresses.book.writing import remember
from roadroute.app import days
from roadroute.app.days import Day, Found, Routes, SearchOutcome, Upload
from roadroute.app.editing import moved, relisted, unproven
from roadroute.app.launch import Launch
from roadroute.app.prepared import PreparedDay, orders_of
from roadroute.app.schemas import Locks, Rules, SearchProgress
from roadroute.app.uploads import Read, label_of, read_upload
from roadroute.app.worker import Worker, plan_day
from roadroute.errors import InputError, RoadrouteError
from roadroute.geo.location import Location
from roadroute.loading import StreetMap
from roadroute.planning.locating import locate_list
from roadroute.planning.plan import Plan
from roadroute.planning.requests.request import Request, make_request
from roadroute.progress import Progress
from roadroute.report.summary import missed
from roadroute.settings import Settings
from roadroute.steiner.result import relative_gap

Made = TypeVar("Made")
_IDLE_RULES = ("time_limit", "title", "units")  # a proof outlasts a change to these


class Conflict(InputError):
    """The day is not as the request supposes."""


class OpenDay:
    """Hold `opened` or `changing` around every use but `progress` and `stop`."""

    def __init__(self, path: Path, launch: Launch) -> None:
        self.path, self.launch, self.day = path, launch, Day()
        self._outcome = path.with_suffix(".outcome")
        self._lock = threading.RLock()
        self._stamp: object = None
        self._memo: dict[str, tuple[object, Any]] = {}
        self._solving, self._began = SearchProgress(), 0.0
        self._worker: Worker | None = None
        self._watcher: threading.Thread | None = None

    @contextmanager
    def opened(self) -> Iterator[None]:
        with self._lock:
            try:
                self._catch_up()
                yield
            finally:
                if not self._solving.running:
                    self._solving.message = ""

    @contextmanager
    def changing(self, revision: int) -> Iterator[None]:
        with self.opened():
            if self._solving.running:
                raise Conflict("The day is being planned. Stop that first.")
            if revision != self.day.revision:
                raise Conflict("The day has been changed elsewhere, perhaps in another tab.")
            self._solving = SearchProgress()
            yield

    def glance(self) -> None:
        """Catch up, unless that would mean waiting for a change under way."""
        if self._lock.acquire(blocking=False):
            try:
                self._catch_up()
            finally:
                self._lock.release()

    def cool(self) -> None:
        """Free what can be worked out again."""
        if self._lock.acquire(blocking=False):
            self._memo.clear()
            self._lock.release()

    def _catch_up(self) -> None:
        """With what a worker has left, or another server has written."""
        if (stamp := self._file_stamp()) is None or stamp != self._stamp:
            self.day, self._stamp = days.read_day(self.path), stamp
            self._memo.clear()
        if self._outcome.exists():
            with suppress(ValueError):
                outcome = SearchOutcome.model_validate_json(self._outcome.read_bytes())
                if outcome.revision == self.day.revision:
                    self.keep(self.day.then(self.day.step.but(routes=outcome.routes)))
            self._outcome.unlink(missing_ok=True)

    def _file_stamp(self) -> object:
        with suppress(OSError):
            status = self.path.stat()
            return status.st_ino, status.st_mtime_ns, status.st_size
        return None

    def keep(self, day: Day) -> None:
        days.write(self.path, day)
        self.day, self._stamp = day, self._file_stamp()

    def _once(self, name: str, key: object, make: Callable[[], Made]) -> Made:
        if name not in self._memo or self._memo[name][0] != key:
            self._memo[name] = key, make()
        made: Made = self._memo[name][1]
        return made

    def settings(self) -> Settings:
        return self.launch.settings(self.day.step)

    def streets(self) -> StreetMap:
        step = self.day.step
        return self._once("streets", (step.place, step.map_file), lambda: self.launch.streets(step))

    def read(self, day: Day | None = None) -> Read:
        day = day or self.day
        if day.step.upload is None:
            raise InputError("Give the stops first.")
        upload, settings = day.uploads[day.step.upload], self.launch.settings(day.step)
        key = upload, settings.columns, settings.sheet, settings.encoding, settings.date, settings.minimize
        by_shifts = day.step.by_shifts
        hours = settings.date and (settings.depart, settings.return_by, settings.vehicles, by_shifts)
        return self._once("read", (*key, hours), lambda: read_upload(upload, settings, by_shifts))

    def request(self, day: Day | None = None) -> Request:
        day = day or self.day
        read, settings = self.read(day), self.launch.settings(day.step)
        if read.state.error:
            raise InputError(read.state.error)
        return self._once("request", (read, settings), lambda: make_request(read.listed, settings))

    def found(self) -> list[Found]:
        step = self.day.step
        if step.found is None:
            raise InputError("Locate the stops first.")
        found, stops = list(self.day.findings[step.found]), self.read().listed.stops
        if len(found) != len(stops):
            raise InputError("The list no longer reads as it did, by the settings. Locate the stops again.")
        for number, (lat, lon) in step.pins.items():
            at = Location(lat, lon, address=stops[number - 1].address)
            found[number - 1] = Found(check="ok", location=at, candidates=found[number - 1].candidates)
        return found

    def prepared(self) -> PreparedDay:
        request, found, streets = self.request(), self.found(), self.streets()
        return self._once(
            "prepared",
            (request, found, streets),
            lambda: PreparedDay(streets, request, self.read().listed, found, self.hear),
        )

    def plan(self, routes: Routes | None = None) -> Plan:
        if (given := routes or self.day.step.routes) is None:
            raise InputError("There is no plan yet.")
        prepared = self.prepared()
        return self._once("plan", (prepared, given), lambda: prepared.plan(given))

    def set_list(self, name: str, content: bytes) -> None:
        day = self.day.then(self.day.step, Upload(name=label_of(name), content=content))
        if day.step.columns or day.step.sheet:  # the choices hold for as long as they fit
            plain = day.model_copy(update={"step": day.step.but(columns={}, sheet=None)})
            day = plain if self.read(day).state.error else day
        self._keep_reread(day)

    def set_columns(self, columns: dict[str, str], sheet: str | None) -> None:
        self._keep_reread(self.day.then(self.day.step.but(columns=columns, sheet=sheet)))

    def _keep_reread(self, day: Day) -> None:
        old = () if self.day.step.upload is None else self.read().listed.stops
        day = day.model_copy(update={"step": day.step.but(by_shifts=True)})
        self.keep(day.model_copy(update={"step": relisted(day.step, old, self.read(day).listed.stops)}))

    def set_place(self, name: str) -> None:
        if (step := self.launch.placed(self.day.step, name)) != self.day.step:
            self.keep(self.day.then(unproven(step).but(pins={})))

    def locate(self) -> None:
        read, step = self.read(), self.day.step
        if read.state.error:
            raise InputError(read.state.error)
        found = [
            Found(check=f.check, reason=f.reason, location=f.location, candidates=list(f.candidates))
            for f in locate_list(self.streets(), read.listed, self.settings(), self.hear)
        ]
        if step.found is None or found != self.day.findings[step.found]:
            pins = {number: at for number, at in step.pins.items() if number <= len(found)}
            self.keep(self.day.then(unproven(step).but(pins=pins), found=found))

    def pin(self, number: int, lat: float, lon: float) -> None:
        stops, step = self.read().listed.stops, self.day.step
        if not 1 <= number <= len(self.found()):
            raise InputError(f"There is no stop {number}.")
        stop = stops[number - 1]
        if objection := self.streets().objection(Location(lat, lon), self.settings(), self.hear):
            raise InputError(f"{stop.title} cannot be put there: {objection}.")
        alike = [number]
        if stop.address:
            remember(self.launch.book, [(stop.address, lat, lon)])
            alike += [n for n, s in enumerate(stops, 1) if s.address == stop.address and s.lat is None]
        self.keep(self.day.then(unproven(step).but(pins=step.pins | dict.fromkeys(alike, (lat, lon)))))

    def set_rules(self, rules: Rules) -> None:
        given = self.day.step.rules | rules.model_dump(exclude_unset=True)
        step = self.day.step.but(rules={name: v for name, v in given.items() if v is not None and v != ""})
        old, new = self.settings(), self.launch.settings(step)
        if old == new:
            return
        if old.model_copy(update={name: getattr(new, name) for name in _IDLE_RULES}) != new:
            step = unproven(step)
        day = self.day.then(step)
        if step.upload is None:
            return self.keep(day)
        if (fault := self._fault(day)) and fault != self._fault(self.day):  # else it is the list's
            raise InputError(fault)
        return self._keep_reread(day)

    def _fault(self, day: Day) -> str | None:
        try:
            self.request(day)
        except InputError as error:
            return str(error)
        return None

    def move(self, stop: int, vehicle: int | None, position: int | None) -> None:
        plan, prepared = self.plan(), self.prepared()
        for each in missed(plan):
            if each.snap is None and prepared.number(each.stop) == stop:
                raise InputError(f"{each.name} is not on the streets: {each.reason}.")
        if stop not in map(prepared.number, prepared.request.stops):
            raise InputError(f"There is no stop {stop} to move. A depot stays where it is.")
        if vehicle is not None and not 1 <= vehicle <= len(prepared.request.vehicles):
            raise InputError(f"There is no vehicle {vehicle}.")
        step = moved(self.day.step, orders_of(plan, prepared.number), stop, vehicle, position)
        self.plan(step.routes)  # what cannot be timed is not kept
        self.keep(self.day.then(step))

    def set_locks(self, locks: Locks) -> None:
        stops, vehicles = len(self.read().listed.stops), len(self.request().vehicles)
        old = self.day.step.locks
        for kind, count, numbers in (
            ("stop", stops, locks.stops.keys() - old.stops.keys()),
            ("vehicle", vehicles, locks.vehicles.keys() - old.vehicles.keys()),
        ):
            if unknown := [number for number in numbers if not 1 <= number <= count]:
                raise InputError(f"There is no {kind} {min(unknown)}.")
        self.keep(self.day.then(self.day.step.but(locks=locks)))

    def undo(self) -> None:
        self.keep(self.day.undone())

    def solve(self) -> None:
        if self.day.step.found is None:
            self.locate()
        prepared, step = self.prepared(), self.day.step
        job = prepared.job(self.plan() if step.routes else None, step.locks)
        networks = prepared.networks()
        worker = Worker(plan_day, prepared.covering, job, prepared.number, self.day.revision, self._outcome)
        self._solving, self._began = SearchProgress(running=True, message="Starting"), time.monotonic()
        self._worker, self._watcher = worker, threading.Thread(target=self._watch, args=[worker], daemon=True)
        self._watcher.start()
        # Meanwhile, so that the plan can be shown as soon as the search ends.
        threading.Thread(target=prepared.warm_up, args=[networks], daemon=True).start()

    def _watch(self, worker: Worker) -> None:
        error = None
        try:
            worker.result(self.hear)
            with self.opened():  # takes up the outcome
                pass
        except RoadrouteError as fault:
            error = str(fault)
        finally:
            ended = {"running": False, "message": "", "error": error}
            self._solving = self.progress().model_copy(update=ended)

    def hear(self, news: Progress) -> None:
        now = self._solving
        now.message = news.message
        now.cost = now.cost if news.objective is None else float(news.objective)
        now.bound = now.bound if news.bound is None else float(news.bound)
        now.gap = relative_gap(now.cost, now.bound) if now.cost is not None and now.bound else None

    def progress(self) -> SearchProgress:
        now = self._solving
        elapsed_s = time.monotonic() - self._began if now.running else now.elapsed_s
        return now.model_copy(update={"elapsed_s": elapsed_s, "revision": self.day.revision})

    def stop(self) -> None:
        if self._worker and self._solving.running:
            self._worker.stop()

    def close(self) -> None:
        """End any search, and keep its best plan."""
        self.stop()
        if self._watcher:
            self._watcher.join()
