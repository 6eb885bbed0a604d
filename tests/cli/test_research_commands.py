import json
import random
import signal
from pathlib import Path

import pytest

from roadroute.steiner.run import Run
from tests.line import row, run, run_json, street, write_csv
from tests.streets.maps import about


def steiner(edges, required, name="tiny.sttsp"):
    size = max(max(u, v) for u, v, _ in edges)
    lines = [
        "NAME: tiny",
        "TYPE: STTSP",
        f"DIMENSION: {size}",
        "EDGE_DATA_FORMAT: EDGE_LIST",
        "EDGE_DATA_SECTION",
    ]
    lines += [
        *(" ".join(map(str, edge)) for edge in edges),
        "-1",
        "REQUIRED_NODES_SECTION",
        *required,
        "-1",
        "EOF",
    ]
    Path(name).write_text("\n".join(map(str, lines)))
    return name


def tiny():
    return steiner([(1, 2, 1), (2, 3, 2), (3, 4, 4)], [1, 3])


def grid():
    rng = random.Random(0)
    edges = [(v, v + 1, rng.randint(1, 9)) for v in range(1, 100) if v % 10]
    return steiner(edges + [(v, v + 10, rng.randint(1, 9)) for v in range(1, 91)], range(1, 101, 5))


def test_solve_prints_the_walk_and_saves_the_json():
    done = run("solve", tiny(), "--model", "scf", "--out", "result.json")
    assert all(text in done.stdout for text in ("1 2 3 2 1", "cost 6, proven optimal", "after reduction"))
    saved = json.loads(Path("result.json").read_text())
    assert list(saved)[:7] == ["format", "status", "model", "solver", "objective", "bound", "gap"]
    assert (saved["objective"], saved["bound"], saved["gap"]) == (6, 6, 0)


def test_flags_override_an_instance_but_a_settings_file_does_not():
    Path("config.yaml").write_text("end: anywhere\nbudget: 12km")
    assert run_json("solve", tiny())["objective"] == 6
    assert run_json("solve", tiny(), "--end", "anywhere")["objective"] == 3
    assert run_json("solve", tiny(), "--end", "4")["objective"] == 7
    assert len(run_json("solve", tiny(), "--vehicles", "2")["routes"]) == 1
    assert run("solve", tiny(), "--budget", "5").exit_code == 3
    assert run("solve", tiny(), "--budget", "5km").exit_code == 2


@pytest.mark.parametrize("model", ["auto", "scf", "ts2"])
def test_a_time_limit_gives_the_best_tour_so_far(model):
    found = run_json("solve", grid(), "--model", model, "--no-reduce", "--time-limit", 1e-6)
    assert (found["status"], len(found["routes"][0]["order"])) == ("feasible", 19)
    assert found["bound"] < found["objective"]


def test_ctrl_c_gives_the_best_tour_so_far(monkeypatch):
    remaining = Run.remaining

    def interrupt_once(self):
        if not self.flags.interrupted:
            signal.raise_signal(signal.SIGINT)
        return remaining(self)

    monkeypatch.setattr(Run, "remaining", interrupt_once)
    found = run_json("solve", grid(), "--model", "scf", "--no-reduce")
    assert (found["status"], len(found["routes"][0]["order"])) == ("feasible", 19)


def test_compare_takes_a_file_and_draws_a_chart():
    found = run_json("compare", tiny(), "--model", "scf,mcf", "--model", "ts2", "--out", "chart.png")
    assert [(each["model"], each["objective"]) for each in found["models"]] == [
        ("scf", 6),
        ("mcf", 6),
        ("ts2", 6),
    ]
    assert Path("chart.png").read_bytes().startswith(b"\x89PNG")
    assert run("compare", tiny(), "--mode", "bike").exit_code == 2


def test_compare_takes_a_place_and_stops():
    stops = write_csv([row("Depot", 0), row("A", 500), row("B", 900)])
    assert run_json("compare", street(), stops)["optimum"] == about(1800)
    assert "tsp-mtz" in run("compare", street(), stops).stdout
    assert run("compare", street(), stops, "--out", stops).exit_code == 2
