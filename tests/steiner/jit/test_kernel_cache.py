"""Each run is a new process, on a tiny package of kernels that is upgraded or whose cache is damaged."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import roadroute

pytestmark = pytest.mark.slow

SOURCES = {
    "constants": "import numpy\nUNITS = 1\nTENS = 10\nTABLE = numpy.array([100])",
    "callee": "from roadroute.steiner.jit.compiled import kernel\n@kernel\ndef thousands(): return 1000",
    "helper": "from roadroute.steiner.jit.engine import inlined\n"
    "@inlined\ndef more(extra=10000): return extra",
    "record": "from collections import namedtuple\nPair = namedtuple('Pair', 'first second')",
    "loops": """
from tiny import constants
from tiny.callee import thousands
from tiny.constants import TABLE, UNITS
from tiny.helper import more
def units(): return UNITS
def tens(): return constants.TENS
def hundreds(): return TABLE[0]
def calling(): return thousands()
def inlining(): return more()
def first(pair): return pair.first
""",
    "__main__": """
import json, sys
from numba.core import event
from roadroute.steiner.jit.engine import INTERPRETED_STEPS, Engine
from tiny import loops, record
engine = Engine()
engine.charge(INTERPRETED_STEPS)
arguments = {"first": [record.Pair(5, 6)]}
with event.install_recorder("numba:compile") as recorder:
    values = [int(engine.call(getattr(loops, name), *arguments.get(name, ()))) for name in sys.argv[1:]]
functions = {news.data["dispatcher"].py_func for _, news in recorder.buffer}
print(json.dumps([values, sorted(f.__name__ for f in functions if f.__module__.startswith("tiny"))]))
""",
}
LOOPS = ["units", "tens", "hundreds", "calling", "inlining", "first"]
CACHE = Path("tiny/__pycache__")


@pytest.fixture(autouse=True)
def package():
    Path("tiny").mkdir()
    for name, source in SOURCES.items():
        Path(f"tiny/{name}.py").write_text(source)


def run(*loops, before="", **variables):
    """What the loops return, and which functions had to be compiled."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    environment = inherited | {"PYTHONPATH": str(Path(roadroute.__file__).parent.parent), **variables}
    script = f"{before}\nimport runpy; runpy.run_module('tiny')"
    done = subprocess.run(
        [sys.executable, "-B", "-c", script, *loops], env=environment, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    return tuple(json.loads(done.stdout))


def edit(name, old, new):
    path = Path(f"tiny/{name}.py")
    path.write_text(path.read_text().replace(old, new))


def cached():
    return sorted(entry.name.split(".")[1] for entry in CACHE.iterdir())


def test_a_change_in_another_file_reaches_the_compiled_caller():
    everything = sorted([*LOOPS, "thousands"])
    assert run(*LOOPS)[0] == [1, 10, 100, 1000, 10000, 5]
    for name in ("constants", "callee", "helper"):
        edit(name, "1", "2")
    edit("record", "first second", "second first")
    assert run(*LOOPS)[0] == [2, 20, 200, 2000, 20000, 6]
    assert sorted(set(cached())) == everything
    assert run(*LOOPS) == ([2, 20, 200, 2000, 20000, 6], [])


def test_only_what_a_change_reaches_is_compiled_again_and_stale_entries_go():
    run("units", "tens", "hundreds", "calling")
    edit("constants", "TENS = 10", "TENS = 30")
    edit("loops", "def hundreds(): return TABLE[0]", "# gone")
    edit("loops", "from tiny.callee import thousands", "")
    edit("loops", "def calling(): return thousands()", "")
    Path("tiny/callee.py").unlink()
    assert run("units", "tens") == ([1, 30], ["tens"])
    assert cached() == ["tens", "units"]


def test_code_loaded_before_an_upgrade_is_not_cached_as_the_new_code():
    upgrade = "import tiny.loops, pathlib; p = pathlib.Path('tiny/callee.py')\n"
    upgrade += "p.write_text(p.read_text().replace('1000', '3000'))"
    assert run("calling", before=upgrade)[0] == [1000]
    assert run("calling")[0] == [3000]


def test_a_damaged_entry_is_compiled_again_and_mended():
    damage = {
        "units": lambda content: b"",
        "tens": lambda content: content[: len(content) // 2],
        "hundreds": lambda content: content[:500] + bytes(500) + content[1000:],
    }
    run(*damage)
    for name, spoil in damage.items():
        (entry,) = CACHE.glob(f"loops.{name}.*")
        entry.write_bytes(spoil(entry.read_bytes()))
    assert run(*damage) == ([1, 10, 100], sorted(damage))
    assert run(*damage) == ([1, 10, 100], [])


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file sizes")
def test_a_full_disk_costs_only_the_cache():
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert run("units", before=full) == ([1], ["units"])
    assert run("units") == ([1], ["units"])


def test_kernels_run_with_nowhere_to_put_a_cache():
    CACHE.write_text("a file where the folder would go")
    blocked = str(CACHE.resolve())
    assert run("units", HOME=blocked, XDG_CACHE_HOME=blocked) == ([1], ["units"])


@pytest.mark.parametrize(
    ("change", "warned"),
    [
        ("del caching.FunctionCache; cpu.CPUTargetOptions = object", True),
        ("caching.FunctionCache.__init__ = lambda self, function, more: None", True),
        ("caching.FunctionCache.save_overload = lambda self: None", False),
    ],
)
def test_a_numba_with_other_private_names_costs_only_the_cache(change, warned):
    before = f"""
import numba, warnings
from numba.core import caching, cpu
numba.njit(lambda: 0)()  # so that numba has imported its own
{change}
warnings.showwarning = lambda text, *_: open("warnings.txt", "a").write(str(text))
"""
    assert run("calling", "inlining", before=before)[0] == [1000, 10000]
    warnings = Path("warnings.txt")
    assert (warnings.read_text().count("cannot cache") if warnings.exists() else 0) == warned
