"""The manual's examples run, and its links lead somewhere."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import roadroute
from roadroute.settings import Settings, gather, validate
from roadroute.stops.reading import read_stops
from roadroute.stops.vehicles.reading import read_vehicles
from tests.line import run
from tests.reference import ROOT
from tests.standin import HELSINKI

pytestmark = pytest.mark.slow

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")), ROOT / "sample_maps" / "README.md"]
BLOCK = re.compile(r"^```(\w[\w ]*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def commands(text):
    """Those that need nothing but the bundled map and the sample lists."""
    lines = (shlex.split(line, comments=True) for line in text.replace("\\\n", " ").splitlines())
    return [
        [word for word in words[1:] if word != "--open"]
        for words in lines
        if words[:1] == ["roadroute"] and (words[1] == "demo" or "helsinki.osm.pbf" in "".join(words[2:3]))
    ]


def has_examples(page):
    return any(
        kind.startswith(("python", "csv", "yaml")) or commands(text)
        for kind, text in blocks(page)
        if kind != "text"
    )


@pytest.mark.parametrize("page", [*filter(has_examples, PAGES)], ids=lambda page: str(page.relative_to(ROOT)))
def test_examples_run(page):
    shutil.copy(HELSINKI, "helsinki.osm.pbf")
    shutil.copy(HELSINKI.with_name("helsinki_stops.csv"), "stops.csv")
    shutil.copytree(HELSINKI.parent, "roadroute/data")
    shutil.copytree(ROOT / "sample_maps", "sample_maps")
    names = {}
    for kind, text in blocks(page):
        Path("example.txt").write_text(text, encoding="utf-8")
        if kind == "python":
            exec(compile(text, str(page), "exec"), names)
        elif kind == "csv":
            assert read_stops("example.txt", Settings()).stops
        elif kind == "csv vehicles":
            assert read_vehicles("example.txt")
        elif kind == "yaml":
            assert validate(Settings, gather({"config": "example.txt"})) != Settings()
        elif kind != "text":
            for arguments in commands(text):
                done = run(*arguments)
                assert done.exit_code == 0, (arguments, done.stderr)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_files_and_headings(page):
    links = re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8"))
    for path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


def test_ci_runs_the_readme_s_test_command():
    (command,) = [line for line in PAGES[0].read_text(encoding="utf-8").splitlines() if "bin/pytest" in line]
    assert command in (ROOT / ".ci" / "run").read_text().splitlines()


def test_every_public_name_exists_and_is_in_the_manual():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [
        name for name in roadroute.__all__ if not (getattr(roadroute, name).__doc__ and name in manual)
    ] == []


def test_the_sample_maps_can_be_made_again():
    plans = runpy.run_path(str(ROOT / "sample_maps" / "make.py"))["make"](Path(), day_s=3)
    assert [(stop.name, stop.cause) for stop in plans.pop("day").skipped] == [("Picnic", "window")]
    assert {plan.status for plan in plans.values()} == {"optimal"}
    assert sorted(Path().glob("*.html")) == sorted(Path(p.name) for p in ROOT.glob("sample_maps/*.html"))
