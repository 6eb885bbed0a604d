from pathlib import Path

import pytest
import yaml

from roadroute import InputError
from roadroute.settings import Settings, gather, validate
from roadroute.settings.template import template
from tests.reference import ROOT


def load(text, encoding="utf-8", **flags):
    Path("my.yaml").write_text(text, encoding=encoding)
    return validate(Settings, gather({"config": "my.yaml", **flags}))


def test_config_yaml_lists_every_setting_at_its_default():
    text = (ROOT / "config.yaml").read_text(encoding="utf-8")
    assert text == template(), "run: python -m roadroute.settings.template > config.yaml"
    assert set(yaml.safe_load(text)) == {"format", *Settings.model_fields}
    assert load(text).model_dump() == Settings().model_dump()


def test_flags_override_the_file_and_the_file_the_defaults():
    settings = load("mode: bike\nservice: 4\ncolumns: {name: A}", service=6, columns={"address": "B"})
    assert (settings.mode, settings.service, settings.minimize) == ("bike", 6, "distance")
    assert settings.columns == {"name": "A", "address": "B"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_values_are_read_as_people_type_them(encoding):
    settings = load("return_by: 17:00\r\ndepart: 9.30\r\ncurb: yes\r\ndepot: Städtle 3\r\n", encoding)
    assert (settings.return_by, settings.depart) == (17 * 3600, 9.5 * 3600)
    assert (settings.curb, settings.depot) == (True, "Städtle 3")


def test_paths_are_relative_to_the_file():
    Path("sub").mkdir()
    Path("sub/c.yaml").write_text("cache_dir: cache\nvehicles: vans.csv")
    settings = validate(Settings, gather({"config": "sub/c.yaml"}))
    assert (settings.cache_dir, settings.vehicles) == (Path("sub/cache"), Path("sub/vans.csv"))
    assert load("vehicles: 3").vehicles == 3


@pytest.mark.parametrize(
    ("text", "budget"),
    [("12km", (12000, "distance")), ("1,5 h", (5400, "time")), ("90MIN", (5400, "time")), ("40", (40, None))],
)
def test_budgets(text, budget):
    assert Settings(budget=text).budget == budget


def test_every_wrong_setting_is_named_with_the_nearest_known_name():
    with pytest.raises(InputError) as error:
        load("time_limt: 5\nsolvr:\nmode: fly\nbudget: 1,500m\nvehicles: 0\nservice: -1\ntime_limit: nan")
    for fault in ("mean time_limit?", "mean solver?", "'fly'", "'1,500m'", "vehicles", "service", "'nan'"):
        assert fault in str(error.value)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("mode: bike\nmode: walk", "line 2: mode is set twice"),
        ("mode: [", "line 1"),
        ("drive_kmh:\n\tresidential: 25", "line 2.*plain spaces"),
        ("mode:\xa0bike\nservice: 4", "plain spaces"),
        ("- a", "setting: value"),
        ("format: 2", "has format 2"),
    ],
)
def test_a_broken_file_is_bad_input(text, fault):
    with pytest.raises(InputError, match=fault):
        load(text)
