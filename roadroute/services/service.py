"""Asking a web service that may be busy, broken or absent."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from typing import TYPE_CHECKING, Any, TypeVar
from urllib.parse import urlsplit

from roadroute.errors import ServiceError
from roadroute.progress import Listener, Progress
from roadroute.settings.services import ServiceSettings

if TYPE_CHECKING:
    from requests import Response

CONNECT_TIMEOUT_S = 10
_BUSY_WAITS_S = (2, 4, 8, 16)
_ABSENT_WAITS_S = (1, 2)
_PASSING_STATUSES = {408, 429, 500, 502, 503, 504}

_quiet_until: dict[str, float] = {}  # by URL: a pause outlasts the plan that gave up on it

T = TypeVar("T")


class FailedAttempt(Exception):
    """One failed attempt, with the waits after which to make further ones."""

    def __init__(self, cause: str, waits_s: tuple[float, ...] = _BUSY_WAITS_S, asked_s: float = 0) -> None:
        super().__init__(cause)
        self.waits_s = waits_s
        self.asked_s = asked_s  # the server's Retry-After
        self.pause_s = 0.0  # before any other request to this server


@dataclass(frozen=True)
class Service:
    """Nominatim or Overpass, as the settings name it."""

    name: str
    url: str
    settings: ServiceSettings
    listener: Listener

    @property
    def host(self) -> str:
        return urlsplit(self.url).hostname or ""

    def ask(self, what: str, attempt: Callable[[], T]) -> T:
        """Repeat ``attempt`` until it works, visibly and for a bounded time."""
        if self.settings.offline:
            raise ServiceError(f"Offline, and the cache does not hold {what}. Run once with the network.")
        self.listener(Progress(f"Asking {self.name} for {what}"))
        deadline = time.monotonic() + self.settings.retry_for_s
        if (left_s := _quiet_until.get(self.url, 0) - time.monotonic()) > 0:
            self.listener(Progress(f"{self.name} asked for a pause; waiting {left_s:.0f} s", notice=True))
            time.sleep(left_s)
        failures = 0
        while True:
            try:
                return _plainly(attempt)
            except FailedAttempt as refusal:
                if refusal.pause_s:
                    _quiet_until[self.url] = time.monotonic() + refusal.pause_s
                waits_s = refusal.waits_s[failures:]
                wait_s = max(waits_s[0], refusal.asked_s) if waits_s else None
                if wait_s is None or time.monotonic() + wait_s > deadline:
                    raise ServiceError(self._giving_up(what, refusal)) from refusal
                self.listener(Progress(f"{self.name} {refusal}; trying again in {wait_s:.0f} s", notice=True))
                time.sleep(wait_s)
                failures += 1

    def _giving_up(self, what: str, refusal: FailedAttempt) -> str:
        when = f"in {refusal.asked_s:.0f} s, as it asks" if refusal.asked_s else "later"
        return (
            f"Could not get {what}: {self.name} at {self.host} {refusal}. Try again {when}, "
            f"set {self.name.lower()}_url to another server, or plan on a local extract."
        )


def user_agent() -> str:
    """The services' policies want the application named."""
    from importlib.metadata import version

    return f"roadroute/{version('roadroute')} (tour planner)"


def whole_json(reply: "Response", pause_after_429_s: float = 0) -> Any:
    """The content of a reply that is a success and complete."""
    if reply.status_code != 200:
        cause = f"answered {reply.status_code} {reply.reason}"
        waits_s = _BUSY_WAITS_S if reply.status_code in _PASSING_STATUSES else ()
        pause_s = pause_after_429_s if reply.status_code == 429 else 0
        refusal = FailedAttempt(
            cause, waits_s, max(_retry_after_s(reply.headers.get("Retry-After", "")), pause_s)
        )
        refusal.pause_s = pause_s
        raise refusal
    try:
        return reply.json()
    except ValueError as error:
        raise FailedAttempt("sent a reply that is cut short or is not JSON", _ABSENT_WAITS_S) from error


def _plainly(attempt: Callable[[], T]) -> T:
    import requests

    try:
        return attempt()
    except requests.ReadTimeout as error:
        raise FailedAttempt("did not answer in time (service_timeout_s)", waits_s=()) from error
    except requests.exceptions.SSLError as error:
        raise FailedAttempt("has a certificate that cannot be verified", waits_s=()) from error
    except requests.RequestException as error:
        raise FailedAttempt("cannot be reached, or broke off", _ABSENT_WAITS_S) from error


def _retry_after_s(header: str) -> float:
    if header.strip().isdecimal():
        return float(header)
    try:
        return max(parsedate_to_datetime(header).timestamp() - time.time(), 0)
    except ValueError:
        return 0
