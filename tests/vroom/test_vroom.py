"""Requests on a line, where place i is 100 i seconds and 1,000 i metres from the depot."""

import json
import subprocess
import sys
from pathlib import Path

import polyline
import pytest

from benchmarks.vroom_requests import make_request, with_steps
from roadroute import InputError, solve_vroom
from tests.line import position, run, street
from tests.reference import ROOT

pytestmark = pytest.mark.slow

DURATIONS = [[100 * abs(i - j) for j in range(5)] for i in range(5)]
MATRICES = {"car": {"durations": DURATIONS, "distances": [[10 * time for time in row] for row in DURATIONS]}}


def job(id_, at=None, **keys):
    return {"id": id_, "location_index": id_ if at is None else at, **keys}


def request(jobs, **vehicle):
    van = {"id": 1, "start_index": 0, "end_index": 0, **vehicle}
    return {"vehicles": [van], "jobs": jobs, "matrices": MATRICES}


def steps(*names):
    return [{"type": name.split()[0], "id": int(name.split()[1])} for name in names]


def column(answer, key):
    return [step.get(key) for step in answer["routes"][0]["steps"]]


def left_out(answer):
    return [task["id"] for task in answer["unassigned"]]


def test_a_window_bounds_the_start_of_a_setup_that_is_spent_once():
    jobs = [job(1, setup=50, time_windows=[[100, 100]]), job(2, 1, setup=70, time_windows=[[150, 150]])]
    answer = solve_vroom(request(jobs))
    assert column(answer, "arrival") == [0, 100, 150, 250]
    assert column(answer, "setup") == [0, 50, 0, 0]
    jobs[1]["time_windows"] = [[149, 149]]
    assert len(left_out(solve_vroom(request(jobs)))) == 1


def test_a_break_interrupts_a_leg_and_is_never_spared():
    breaks = [
        {"id": 7, "service": 30, "time_windows": [[150, 150]]},
        {"id": 8, "time_windows": [[2000, 3000]]},
    ]
    answer = solve_vroom(request([job(4, time_windows=[[0, 430]])], breaks=breaks))
    assert column(answer, "id") == [None, 7, 4, 8, None]
    assert column(answer, "arrival") == [0, 150, 430, 830, 2000]
    assert column(answer, "distance") == [0, 1500, 4000, 8000, 8000]


def test_a_break_waits_until_the_load_is_light():
    rest = {"id": 1, "max_load": [0], "time_windows": [[0, 50], [500, 600]]}
    answer = solve_vroom(request([job(1, delivery=[1])], capacity=[1], breaks=[rest]))
    assert column(answer, "type") == ["start", "job", "break", "end"]


@pytest.mark.parametrize(
    ("limit", "unassigned"),
    [({"max_travel_time": 400}, [3]), ({"max_distance": 3999}, [2, 3]), ({"max_tasks": 1}, [2, 3])],
)
def test_limits_count_driving_alone(limit, unassigned):
    assert left_out(solve_vroom(request([job(n, service=900) for n in (1, 2, 3)], **limit))) == unassigned


def test_priority_comes_before_tasks_and_fewer_vehicles_break_a_tie():
    jobs = [job(1, delivery=[1]), job(2, delivery=[1]), job(3, delivery=[2], priority=1)]
    assert left_out(solve_vroom(request(jobs, capacity=[2]))) == [1, 2]
    two = request([job(1, 0), job(2, 0)])
    assert solve_vroom(two | {"vehicles": two["vehicles"] * 2})["summary"]["routes"] == 1


def test_timestamps_are_kept_to_the_second():
    now = 1_800_000_000
    jobs = [job(1, time_windows=[[now, now]]), job(2, time_windows=[[now + 99, now + 99]])]
    assert left_out(solve_vroom(request(jobs))) == [2]


def test_costs_of_each_kind_and_an_open_end():
    costs = {"fixed": 5, "per_hour": 7200, "per_km": 3, "per_task_hour": 1800}
    given = request(
        [job(2, service=10, service_per_type={"slow": 60})], costs=costs, type="slow", speed_factor=2
    )
    summary = solve_vroom(given | {"vehicles": [given["vehicles"][0] | {"end_index": None}]})["summary"]
    assert (summary["cost"], summary["bound"], summary["gap"]) == (5 + 200 + 6 + 30, 241, 0)


def test_check_starts_early_to_spare_two_delays():
    jobs = [
        job(1, time_windows=[[1000, 1000]]),
        job(2, time_windows=[[0, 1050]]),
        job(3, time_windows=[[0, 1150]]),
    ]
    given = request(jobs, steps=steps("job 1", "job 2", "job 3"))
    answer = solve_vroom(given, check=True)
    assert column(answer, "arrival") == [850, 950, 1050, 1150, 1450]
    assert answer["summary"]["violations"] == [{"cause": "lead_time", "duration": 50}]
    given["vehicles"][0]["steps"][0]["service_at"] = 1000
    assert solve_vroom(given, check=True)["summary"]["violations"] == [{"cause": "delay", "duration": 100}]
    given["vehicles"][0]["steps"][1]["service_before"] = 1099
    with pytest.raises(InputError, match="Infeasible route for vehicle 1"):
        solve_vroom(given, check=True)


def test_check_names_each_violation_at_its_step():
    given = request(
        [job(1, skills=[1], delivery=[2])],
        capacity=[1],
        max_tasks=2,
        max_travel_time=500,
        max_distance=5000,
        breaks=[{"id": 1, "max_load": [0]}, {"id": 2}],
        steps=steps("break 1", "job 1", "delivery 3", "pickup 2"),
    ) | {"shipments": [{"pickup": job(2), "delivery": job(3)}]}
    answer = solve_vroom(given, check=True)
    assert [{found["cause"] for found in step} for step in column(answer, "violations")] == [
        {"load"},
        {"load", "max_load"},
        {"skills"},
        {"precedence"},
        {"precedence", "max_tasks"},
        {"max_travel_time", "max_distance"},
    ]
    assert {"cause": "missing_break"} in answer["summary"]["violations"]
    with pytest.raises(InputError, match="Infeasible route for vehicle 1 at job 1"):
        solve_vroom(given)


def test_steps_are_improved_on_when_solving():
    given = request([job(1), job(2), job(3)], steps=steps("job 2", "job 1", "job 3"))
    assert solve_vroom(given)["summary"]["cost"] == 600


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        ([], "JSON object"),
        ({"jobs": [job(1)]}, "vehicles"),
        (request([]), "no jobs"),
        (request([job(1), job(1)]), "duplicate id of job 1"),
        (request([job(5)]), "job 5 has the index 5"),
        (request([{"id": 1}]), "job 1 has no location_index"),
        (request([job(1)], profile="Car"), "matrices are for 'car', and the vehicles have 'Car'"),
        (request([job(1)]) | {"matrix": [[0, "1"], [1, 0]]}, "whole numbers"),
        (request([job(1, service=1.5)]), r"jobs\[0\].service"),
        (request([job(1, priority=101)]), r"jobs\[0\].priority"),
        (request([job(1, time_windows=[])]), r"jobs\[0\].time_windows"),
        (request([job(1, time_windows=[[5, 4]])]), "ends before it starts"),
        (request([job(1, delivery=[1])]), "an amount of job 1 has length 1"),
        (request([job(1)], start_index=None, end_index=None), "neither a start nor an end"),
        (request([job(1)], steps=steps("job 2")), "there is no job 2"),
        (request([job(1)], steps=steps("job 1", "job 1")), "more than once"),
        (request([job(1)]) | {"matrices": {"car": {"durations": [[0, 1], [1]]}}}, "rows differ"),
        (request([job(1)], max_distance=5) | {"matrices": {"car": {"durations": DURATIONS}}}, "distances"),
        (request([job(1)], costs={"per_km": 1}) | {"matrices": {"car": {"costs": DURATIONS}}}, "per_km"),
        ({"vehicles": [{"id": 1, "start": [9, 47]}], "jobs": [{"id": 1, "location": [9, 47]}]}, "--place"),
    ],
)
def test_bad_input_is_named(given, fault):
    done = run("vroom", json.dumps(given))
    assert (done.exit_code, json.loads(done.stdout)["code"], done.stderr) == (2, 2, "")
    with pytest.raises(InputError, match=fault):
        solve_vroom(given)


def test_a_foreign_key_is_reported():
    answer = solve_vroom(request([job(1, servise=5)]) | {"options": {"g": False}})
    assert answer["warnings"] == ["The key jobs.servise has no effect."]


def test_three_ways_in_and_a_file_out():
    text = json.dumps(request([job(1), job(3)]))
    Path("in.json").write_text(text, encoding="utf-8-sig")
    router = "-r", "osrm", "-a", "car:localhost", "-p", "car:5000", "-t", 4, "-x", 5
    for done in (
        run("vroom", *router, "-i", "in.json"),
        run("vroom", text),
        run("vroom", "-l", 0.5, input=text),
    ):
        assert (done.exit_code, json.loads(done.stdout)["summary"]["cost"], done.stderr) == (0, 600, "")
    assert run("vroom", "--input", "in.json", "--output", "out.json").output == ""
    assert json.loads(Path("out.json").read_text())["summary"]["cost"] == 600


@pytest.mark.parametrize(
    "words", [["{"], ["-i", "none.json"], ["--nonsense"], ["-l", "soon"], ["-o", "no/out.json"]]
)
def test_a_bad_command_is_answered_in_json(words):
    done = run("vroom", *words, input=json.dumps(request([job(1)])))
    assert (done.exit_code, json.loads(done.stdout)["code"], done.stderr) == (2, 2, "")


def test_a_bug_is_an_internal_error(monkeypatch):
    monkeypatch.setattr("roadroute.vroom.solving.solve_problem", lambda *_: 1 / 0)
    done = run("vroom", json.dumps(request([job(1)])))
    assert (done.exit_code, json.loads(done.stdout), done.stderr) == (
        1,
        {"code": 1, "error": "division by zero"},
        "",
    )


def test_the_process_writes_only_its_answer(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    command = [sys.executable, "-m", "roadroute", "vroom", json.dumps(make_request(1, 11, 14))]
    done = subprocess.run(command, capture_output=True, check=True)
    assert (json.loads(done.stdout)["code"], done.stderr) == (0, b"")


def test_positions_are_routed_on_the_streets(monkeypatch):
    def on_street(east, **vehicle):
        van = {"id": 1, "start": position(100)[::-1], **vehicle}
        return json.dumps({"vehicles": [van], "jobs": [{"id": 1, "location": position(east)[::-1]}]})

    monkeypatch.setenv("ROADROUTE_PLACE", street())
    (route,) = json.loads(run("vroom", "-g", on_street(1100)).stdout)["routes"]
    assert (route["distance"], route["duration"]) == pytest.approx((1000, 100), abs=2)
    line = polyline.decode(route["geometry"])
    assert [*line[0], *line[-1]] == pytest.approx([*position(100), *position(1100)], abs=1e-5)
    assert json.loads(run("vroom", on_street(1100, profile="foot")).stdout)["summary"]["duration"] > 600
    assert run("vroom", on_street(1100, profile="boat")).exit_code == 2
    assert run("vroom", on_street(50_000)).exit_code == 3


@pytest.mark.parametrize("number", range(19))
def test_vroom_s_own_plan_passes_at_its_own_cost(number):
    pytest.importorskip("vroom")
    from benchmarks.vroom_parity import by_vroom, faults_of_check

    given = make_request(1, number, 20)
    assert faults_of_check(given, by_vroom(given, level=1)) == []


@pytest.mark.parametrize("number", range(19))
def test_a_small_request_is_solved_as_well_as_by_vroom(number):
    pytest.importorskip("vroom")
    from benchmarks.vroom_parity import by_vroom, rank

    given = make_request(1, number, 5)
    theirs = by_vroom(given)
    assert rank(solve_vroom(given, time_limit=10)) <= rank(theirs)
    assert rank(solve_vroom(with_steps(given, theirs), time_limit=10)) <= rank(theirs)
