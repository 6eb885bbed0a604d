"""A list that kills its worker fails alone, and no worker outlives the script."""

import errno
import os
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path

import pytest

import roadroute
from roadroute import Stop
from tests.line import position, street
from tests.streets.maps import about

pytestmark = pytest.mark.slow


class Fatal:
    """A cell that ends the process that unpickles it."""

    def __reduce__(self):
        return os._exit, (1,)


def lists(fatal, cell):
    def far(number):
        source = {"note": cell} if number in fatal else {}
        return Stop("Fatal" if source else "Far", None, *position(200 * number + 200), source=source)

    return [[position(0), far(number)] for number in range(8)]


def check(answers, fatal):
    assert len(answers) == 8
    for number, answer in enumerate(answers):
        if number in fatal:
            assert isinstance(answer, roadroute.SolverError)
            assert "worker process died" in str(answer)
        else:
            assert answer.distance_m == about(400 * number + 400)


def test_on_the_default_processes():
    check(roadroute.plan_many(street(), lists({0, 5}, Fatal())), {0, 5})


def test_on_a_pool_that_breaks_and_on_one_that_is_broken_already():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        check(roadroute.plan_many(street(), lists({2}, Fatal()), executor=pool), {2})
        check(roadroute.plan_many(street(), lists((), None), executor=pool), ())


def test_on_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    import dask

    # The scheduler unpickles jobs too, so here the worker is taught to die.
    preload = """
import errno
import os
import signal
import subprocess
import sys
from roadroute import Stop
Stop.title = property(lambda stop: os._exit(1) if stop.name == "Fatal" else stop.name)
"""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "preload": [preload]}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        check(roadroute.plan_many(street(), lists({3}, "fatal"), executor=client), {3})


SCRIPT = f"""
import signal, sys
import roadroute

class Endless:
    def __reduce__(self):
        return exec, (
            "import time, roadroute.planning.batch.workers as w;"
            "w.plan_on = lambda *_: print('at work', flush=True) or time.sleep(3600)",
            dict(),
        )

if sys.argv[1:]:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
far = roadroute.Stop("Far", None, *{position(200)}, source=dict(note=Endless()))
roadroute.plan_many("line.osm", [[{position(0)}, far]] * 3)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize(("name", "handled"), [("SIGTERM", False), ("SIGKILL", False), ("SIGTERM", True)])
def test_the_workers_end_with_the_script_and_leave_no_files(name, handled):
    street()
    (temporary := Path("Büro").absolute()).mkdir()
    with subprocess.Popen(
        [sys.executable, "-c", SCRIPT, *["handled"] * handled],
        stdout=subprocess.PIPE,
        env=os.environ | {"TMPDIR": str(temporary)},
        start_new_session=True,
    ) as script:
        try:
            assert b"at work" in script.stdout.readline()
            script.send_signal(getattr(signal, name))
            script.communicate(timeout=120)  # the pipe is open while any of its processes lives
        finally:
            with suppress(ProcessLookupError):
                os.killpg(script.pid, signal.SIGKILL)
    assert list(temporary.iterdir()) == []


def test_with_no_room_for_the_networks_file_it_is_sent_with_each_list(monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("roadroute.planning.batch.workers.tempfile.TemporaryDirectory", full)
    check(roadroute.plan_many(street(), lists((), None)), ())
