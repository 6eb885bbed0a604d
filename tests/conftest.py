"""Every test runs with its own cache and working folder, and can reach loopback only."""

import ipaddress
import os
import signal
import socket
from types import SimpleNamespace

import pytest

from roadroute.services import nominatim, service
from tests.report.browser import chromium, find_chromium
from tests.standin import StandIn

# A shell starts a background job with Ctrl-C ignored, and some tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)
# Tests expect the compiled search, and must leave no process behind.
os.environ["ROADROUTE_COMPILE"] = "wait"


def _refuse_outside(host):
    host = host.decode() if isinstance(host, bytes) else host
    if host in (None, "", "localhost"):
        return
    try:
        if ipaddress.ip_address(host).is_loopback:
            return
    except ValueError:
        pass
    # pytest.fail raises a BaseException, which no retry loop can swallow.
    pytest.fail(f"a test tried to reach {host}")


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path, tmp_path_factory):
    connect = socket.socket.connect

    def guarded_connect(self, address):
        if self.family in (socket.AF_INET, socket.AF_INET6):
            _refuse_outside(address[0])
        return connect(self, address)

    def guarded(resolve):
        def lookup(host, *args, **kwargs):
            _refuse_outside(host)
            return resolve(host, *args, **kwargs)

        return lookup

    monkeypatch.setattr(socket.socket, "connect", guarded_connect)
    monkeypatch.setattr(socket, "getaddrinfo", guarded(socket.getaddrinfo))
    monkeypatch.setattr(socket, "gethostbyname", guarded(socket.gethostbyname))
    for name in ("http_proxy", "https_proxy", "all_proxy"):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)
    monkeypatch.setenv("ROADROUTE_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.setenv("ROADROUTE_DATA_DIR", str(tmp_path_factory.mktemp("data")))
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        pytest.skip("needs chromium on PATH")
    with chromium() as running:
        yield running


@pytest.fixture
def server():
    with StandIn() as standin:
        yield standin


@pytest.fixture
def waits(monkeypatch):
    """The seconds of each wait, on a clock that only waiting moves."""
    slept = []
    clock = SimpleNamespace(sleep=slept.append, monotonic=lambda: sum(slept), time=lambda: 0)
    monkeypatch.setattr(service, "time", clock)
    monkeypatch.setattr(nominatim, "time", clock)
    monkeypatch.setattr(nominatim, "_last_request", {})
    monkeypatch.setattr(service, "_quiet_until", {})
    return slept
