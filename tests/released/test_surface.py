"""Programs written against any release keep working. Anything may be added, and nothing taken away."""

import io
import pickle
from pathlib import Path

import pytest

import roadroute
from tests.line import run
from tests.released import app_day, surface
from tests.released.surface import INSTANCE, RELEASES, STOPS, STORED, TOWN

pytestmark = pytest.mark.slow

RELEASED = {release: surface.stored_json(release, "surface.json") for release in RELEASES}
MODELS = "auto scf scf-basic mcf ts1 ts2 classical stsptw tsp-dfj tsp-mtz tsp-ts tsp-scf tsp-mcf"


def pinned(part):
    """For each name under this part of any release's surface, what those releases recorded."""
    found = {}
    for recorded in RELEASED.values():
        for name, value in recorded.get(part, {}).items():
            found.setdefault(name, []).append(value)
    return found


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROADROUTE_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        return surface.examples()


def broken_calls(released, today):
    """The parameters on whose account a call that used to work now fails, or means something else."""
    kinds = {name: (kind, default) for name, kind, default in today}
    broken = []
    for position, (name, kind, default) in enumerate(released):
        if kind.startswith("VAR_"):
            holds = kind in (other for _, other, _ in today)
        elif name not in kinds or default not in (None, kinds[name][1]):
            holds = False
        elif kind == "KEYWORD_ONLY":
            holds = kinds[name][0] in (kind, "POSITIONAL_OR_KEYWORD")
        else:
            holds = position < len(today) and today[position][:2] == [name, kind]
        broken += [] if holds else [name]
    required = [name for name, kind, default in today if default is None and not kind.startswith("VAR_")]
    return broken + [name for name in required if name not in (old for old, _, _ in released)]


@pytest.mark.parametrize(
    ("today", "broken"),
    [
        (lambda a, b=1, new=0, *, c=2, newer=0, **rest: 0, []),
        (lambda a, new=0, b=1, *, c=2, **rest: 0, ["b"]),
        (lambda a, b=5, *, c, **rest: 0, ["b", "c"]),
        (lambda a, b=1, *, renamed=2: 0, ["c", "options"]),
        (lambda a, b=1, *, c=2, new, **rest: 0, ["new"]),
    ],
)
def test_the_comparison_allows_additions_only(today, broken):
    released = surface.parameters(lambda a, b=1, *, c=2, **options: 0)
    assert broken_calls(released, surface.parameters(today)) == broken


@pytest.mark.parametrize("release", RELEASES)
def test_every_name_is_still_exported(release):
    assert [name for name in RELEASED[release]["names"] if name not in roadroute.__all__] == []
    assert all(callable(getattr(roadroute, name)) for name in RELEASED[release]["names"])
    assert isinstance(roadroute.__version__, str)


@pytest.mark.parametrize("name", pinned("signatures"))
def test_every_call_still_fits(name):
    for released in pinned("signatures")[name]:
        assert broken_calls(released, surface.parameters(getattr(roadroute, name))) == []


@pytest.mark.parametrize("name", pinned("members"))
def test_every_attribute_and_method_is_still_there(name, examples):
    assert isinstance(examples[name], getattr(roadroute, name))
    for members in pinned("members")[name]:
        for member, released in members.items():
            value = getattr(examples[name], member)
            assert callable(value) == (released is not None), member
            assert released is None or broken_calls(released, surface.parameters(value)) == [], member


def test_plans_and_streets_still_print_and_pickle(examples):
    plan, streets = pickle.loads(pickle.dumps((examples["Plan"], examples["Streets"])))
    assert plan.to_dict() == roadroute.plan(streets, STOPS).to_dict()
    assert "Bakery" in str(plan)
    assert "<iframe" in plan._repr_html_()


def test_a_matrix_is_still_a_named_pair():
    distance_m, time_s = pair = roadroute.matrix(TOWN, STOPS, offline=True)
    assert pair.distance_m is distance_m and pair.time_s is time_s
    assert list(distance_m.index) == list(time_s.columns) == ["Depot", "Bakery", "School", "Clinic"]
    assert not distance_m.attrs["warnings"]


@pytest.mark.parametrize("command", pinned("commands"))
def test_every_command_keeps_its_flags_and_arguments(command):
    today = surface.command_line()[command]
    for released in pinned("commands")[command]:
        for flag, takes in released["flags"].items():
            assert today["flags"].get(flag) in (takes, "values" if takes == "a value" else takes), flag
        assert sum(today["arguments"]) <= sum(released["arguments"])
        assert len(today["arguments"]) >= len(released["arguments"])


@pytest.mark.parametrize("release", RELEASES)
def test_every_setting_is_still_a_keyword(release):
    # None would mean "not given", and so pass under any name.
    empty = {
        "depot": "First Street 2",
        "end": "anywhere",
        "return_by": "17:00",
        "budget": "12km",
        "capacity": 10,
        "vehicles": 2,
        "sheet": "Monday",
        "encoding": "utf-8",
        "cache_dir": "cache",
        "title": "Monday",
        "tiles": "http://localhost/{z}/{x}/{y}.png",
        "tiles_credit": "Ours",
        "date": "2027-03-01",
        "balance": "hours",
        "depart_by": "09:00",
        "max_stops": 20,
        "max_distance": "80km",
        "max_duty": "8h",
        "reload": 10,
        "setup": 3,
        "late_cost": 0.5,
        "from_": surface.SAVED_DAY,
        "keep": "order",
        "now": "09:00",
        "address_book": STORED / "pins.csv",
        **dict.fromkeys(("height", "width", "length", "weight"), 2),
    }
    for name, default in RELEASED[release]["settings"].items():
        value = empty[name] if default is None else default
        assert roadroute.load_streets(TOWN, **{name: value}).name == TOWN.name
    with pytest.raises(roadroute.InputError, match="no_such_setting"):
        roadroute.load_streets(TOWN, no_such_setting=1)


@pytest.mark.parametrize("model", MODELS.split())
def test_every_model_keeps_its_name(model):
    done = run("solve", INSTANCE, "--model", model, "--solver", "scip")
    assert "cost 40, proven optimal" in done.stdout


@pytest.mark.parametrize("extension", ["html", "gpx", "geojson", "json", "csv", "xlsx", "txt"])
def test_every_output_keeps_its_extension(extension):
    roadroute.plan(TOWN, STOPS, offline=True, out=f"plan.{extension}")
    assert Path(f"plan.{extension}").stat().st_size


@pytest.mark.parametrize("command", pinned("json"))
def test_every_json_key_is_still_printed_with_its_type(command):
    assert sorted(set().union(*pinned("json")[command]) - surface.json_keys(command)) == []


def test_the_app_still_answers_every_request_with_its_keys():
    with app_day.opened(Path("data"), map_file=TOWN) as client:
        today = app_day.api_keys(client)
    lost = {name: set().union(*keys) - today[name] for name, keys in pinned("app").items()}
    assert {name: sorted(keys) for name, keys in lost.items() if keys} == {}


@pytest.mark.parametrize(
    ("error", "code", "arguments"),
    [
        ("InputError", 2, ("plan", TOWN, "missing.csv")),
        ("InfeasibleError", 3, ("plan", TOWN, STOPS, "--offline", "--return-by", "08:01")),
        ("ServiceError", 4, ("plan", "Nowhere", STOPS, "--offline")),
        ("SolverError", 5, ("plan", TOWN, STOPS, "--offline", "--budget", "100m", "--time-limit", "1e-9")),
    ],
)
def test_every_error_keeps_its_exit_code(error, code, arguments):
    assert issubclass(getattr(roadroute, error), roadroute.RoadrouteError)
    assert getattr(roadroute, error).exit_code == run(*arguments).exit_code == code


def test_ctrl_c_outside_the_search_keeps_its_exit_code():
    class Interrupting(io.BytesIO):
        def read(self, size=-1):
            if size:
                raise KeyboardInterrupt
            return b""

    assert run("plan", TOWN, "-", "--offline", input=Interrupting()).exit_code == 130
