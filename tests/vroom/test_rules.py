"""Breaks in any order, large numbers, and what is warned of. Place i is 100 i seconds from the depot."""

import json
import random
from pathlib import Path

import pytest

from roadroute import InputError, solve_vroom
from tests.line import position, run, street
from tests.vroom.brute import NO_WAYS, best_rank, tiny_request
from tests.vroom.test_vroom import DURATIONS, column, job, left_out, request, steps


def rest(id_, service, *windows):
    return {"id": id_, "service": service} | ({"time_windows": list(windows)} if windows else {})


def figures(answer):
    return tuple(answer["summary"][key] for key in ("unassigned", "cost", "gap"))


def test_breaks_need_not_be_listed_in_order_of_time():
    answer = solve_vroom(request([job(4)], breaks=[rest(7, 600, [50_000, 51_000]), rest(8, 900, [400, 450])]))
    assert figures(answer) == (0, 800, 0)
    assert [id_ for id_ in column(answer, "id") if id_ in (7, 8)] == [8, 7]


@pytest.mark.parametrize(("at", "order"), [(100, [8, 7]), (5100, [7, 8])])
@pytest.mark.parametrize("listed", [1, -1])
def test_the_job_decides_the_order_of_the_breaks(at, order, listed):
    breaks = [rest(7, 500, [0, 0], [5000, 5000]), rest(8, 200, [1100, 1200])][::listed]
    answer = solve_vroom(request([job(1, time_windows=[[at, at]])], breaks=breaks))
    assert figures(answer) == (0, 200, 0)
    assert [id_ for id_ in column(answer, "id") if id_ in (7, 8)] == order


def test_each_vehicle_of_a_larger_day_finds_the_one_order_that_serves_its_jobs():
    breaks = [rest(7, 900, [0, 0], [5000, 5000]), rest(8, 100, [1000, 1100])]
    given = request([job(n, 1, time_windows=[[100, 100]]) for n in range(10, 24)], breaks=breaks, max_tasks=7)
    answer = solve_vroom(given | {"vehicles": given["vehicles"] * 2}, time_limit=2)
    assert (left_out(answer), column(answer, "id")[-3:-1]) == ([], [8, 7])


def test_no_proof_is_claimed_where_only_one_order_was_tried():
    answer = solve_vroom(request([job(1)], breaks=[rest(n, 10 + n) for n in range(8)]))
    assert figures(answer) == (0, 200, None)
    assert "The breaks of vehicle 1 have too many orders" in answer["warnings"][0]
    alike = solve_vroom(request([job(1)], breaks=[rest(n, 10) for n in range(8)]))
    assert (figures(alike), alike.get("warnings")) == ((0, 200, 0), None)


@pytest.mark.parametrize("seed", range(60))
def test_a_tiny_request_gets_its_best_plan(seed):
    given = tiny_request(seed)
    assert figures(solve_vroom(given, time_limit=2))[:2] == best_rank(given)


@pytest.mark.parametrize("huge", NO_WAYS)
@pytest.mark.parametrize("name", ["durations", "distances", "costs"])
@pytest.mark.parametrize("shift", [None, [1_800_000_000, 1_800_030_000]])
def test_a_huge_entry_is_no_way(huge, name, shift):
    cut_off = [
        [huge if 2 in (i, j) else time for j, time in enumerate(row)] for i, row in enumerate(DURATIONS)
    ]
    matrices = {"car": {"durations": DURATIONS, name: cut_off}}
    answer = solve_vroom(request([job(1), job(2)], time_window=shift) | {"matrices": matrices})
    assert (left_out(answer), figures(answer)) == ([2], (1, 200, 0))
    assert "no way" in answer["warnings"][0]


def test_steps_over_no_way_are_timed_by_check_and_refused_when_solving():
    given = request([job(1)], steps=steps("job 1"))
    given["matrices"] = {"car": {"durations": [[0, 2**32 - 1], [2**32 - 1, 0]]}}
    summary = solve_vroom(given, check=True)["summary"]
    assert (summary["duration"], summary["violations"]) == (2 * (2**32 - 1), [])
    with pytest.raises(InputError, match="Infeasible route for vehicle 1"):
        solve_vroom(given)


def test_a_day_may_outlast_vroom_s_clock():
    assert figures(solve_vroom(request([job(n, service=2**32 - 1) for n in (1, 2)])))[:2] == (0, 400)


@pytest.mark.parametrize("service", [0, 10**9])
def test_windows_are_kept_to_the_second_however_far_apart(service):
    late = 4_000_000_000
    jobs = [job(1, time_windows=[[0, 100]], service=service), job(2, time_windows=[[late, late]])]
    answer = solve_vroom(request([*jobs, job(3, time_windows=[[late + 99, late + 99]])]))
    assert (answer["summary"]["unassigned"], answer["summary"]["violations"]) == (1, [])


@pytest.mark.parametrize("half", [10**9, 10**15, 2**52 - 1])
@pytest.mark.parametrize("key", ["delivery", "pickup"])
def test_amounts_are_compared_exactly(half, key):
    def planned(second):
        given = request(
            [job(1, **{key: [1, half + 1]}), job(2, **{key: [1, second]})], capacity=[5, 2 * half]
        )
        return figures(solve_vroom(given | {"vehicles": given["vehicles"] * 2}))

    assert (planned(half - 1), planned(half)) == ((0, 400, 0), (0, 600, 0))


def test_large_loads_fill_a_fleet_to_the_last_unit():
    rng, size = random.Random(1), 10**12
    amounts = [size + sign * odd for odd in rng.sample(range(1, 50), 8) for sign in (1, -1)]
    given = request([job(n, 1, delivery=[a]) for n, a in enumerate(amounts)], capacity=[2 * size])
    answer = solve_vroom(given | {"vehicles": given["vehicles"] * 16}, time_limit=1)
    assert left_out(answer) == []
    assert max(route["delivery"][0] for route in answer["routes"]) <= 2 * size


def test_amounts_past_a_float_are_rounded_to_the_safe_side():
    given = request([job(1, delivery=[2**60]), job(2, delivery=[2**60 + 1])], capacity=[2**61])
    answer = solve_vroom(given)
    assert (figures(answer), "rounded" in answer["warnings"][0]) == ((1, 200, None), True)
    assert figures(solve_vroom(request([job(1, delivery=[3])], capacity=[2**63 - 1]))) == (0, 200, 0)


ONE = request([job(1)])


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (request([job(1)], time_window=[500, 9000], breaks=[rest(7, 60, [0, 0])]), "no room for break 7"),
        (request([job(1)], time_window=[0, 900], breaks=[rest(7, 60, [850, 900])]), "no room for break 7"),
        (request([job(1)], breaks=[rest(7, 60, [0, 9]), rest(8, 50, [0, 9])]), "take break 7, break 8"),
        (ONE | {"matrices": {name: {"durations": DURATIONS} for name in ("car", "van")}}, "matrices.van"),
        (ONE | {"matrix": [[0, 1], [1, 0]]}, "key matrix has"),
        (request([job(1, service_per_type={"slow": 5})]), "No vehicle has the type 'slow'"),
        (request([job(1, location=[9, 47, 450])]), "first two numbers"),
        (request([job(1)], steps=[{"type": "job", "id": 1, "service_at": 500}]), "without -c: vehicle 1"),
        (ONE | {"options": {"g": True, "t": 4}}, "options.g"),
        (json.dumps(ONE).replace('"end_index"', '"id": 2, "end_index"'), "given twice"),
    ],
)
def test_what_has_no_effect_is_warned_of_in_the_answer(given, words):
    done = run("vroom", given if isinstance(given, str) else json.dumps(given))
    (warning,) = json.loads(done.stdout)["warnings"]
    assert (done.exit_code, done.stderr, words in warning) == (0, "", True)


def test_a_request_that_is_not_utf_8_is_read_with_a_warning():
    Path("in.json").write_bytes(
        json.dumps(request([job(1, description="Café")]), ensure_ascii=False).encode("cp1252")
    )
    answer = json.loads(run("vroom", "-i", "in.json").stdout)
    assert (column(answer, "description")[1], "Latin-1" in answer["warnings"][0]) == ("Café", True)


def on_street(profile):
    van = {"id": 1, "start": position(100)[::-1], "start_index": 0, "profile": profile}
    return {"vehicles": [van], "jobs": [job(1, location=position(1100)[::-1])]}


def test_the_older_matrix_serves_another_profile_only_for_want_of_a_map():
    given = on_street("driving-car") | {"matrix": [[0, 7], [7, 0]]}
    mapped, alone = solve_vroom(given, street()), solve_vroom(given)
    assert (mapped["summary"]["cost"], alone["summary"]["cost"]) == (pytest.approx(100, abs=2), 7)
    assert "matrix, which is for the profile car, has no effect" in mapped["warnings"][0]
    assert "it was used for driving-car" in alone["warnings"][0]


@pytest.mark.parametrize(
    ("usual", "names"),
    [
        ("car", ["", None, "driving-car", "auto", "Car", "taxi", "motorcycle", "motor_scooter"]),
        ("truck", ["driving-hgv", "bus"]),
        ("bike", ["bicycle", "cycling-electric", "cycling-road", "cycling-mountain", "bikeshare"]),
        ("foot", ["pedestrian", "foot-hiking", "wheelchair"]),
    ],
)
def test_the_routing_servers_profiles_are_known(usual, names):
    place = street()
    expected, *answers = (solve_vroom(on_street(name), place) for name in [usual, *names])
    assert {answer["summary"]["cost"] for answer in answers} == {expected["summary"]["cost"]}
    assert f"The profile {names[-1]} has the streets and speeds of {usual}." in answers[-1]["warnings"]


def test_null_is_absent_at_every_level():
    given = request([job(1, setup_per_type={"a": None}, skills=None)], costs={"fixed": None}, breaks=None)
    given |= {"matrices": given["matrices"] | {"bike": None}, "options": {"g": None}, "shipments": None}
    answer = solve_vroom(given)
    assert (figures(answer), answer.get("warnings")) == ((0, 200, 0), None)


def test_check_times_a_long_route_that_is_late_throughout():
    count = 1500
    jobs = [job(n, 1, service=10, time_windows=[[0, 100]]) for n in range(count)]
    answer = solve_vroom(request(jobs, steps=steps(*(f"job {n}" for n in range(count)))), check=True)
    assert answer["summary"]["violations"] == [{"cause": "delay", "duration": 5 * count * (count - 1)}]
