import re

import click
import pytest
from click.testing import CliRunner

from roadroute.cli import main

REFUSED = {"check": {"--from", "--keep", "--now"}, "compare": {"--vehicles"}}


def listed(command):
    _, sections = re.split("[Oo]ptions:\n", CliRunner().invoke(main, [command, "--help"]).output, maxsplit=1)
    return re.findall(r"^  (?:-\w, )?(--[\w-]+)", sections, re.M)


@pytest.mark.parametrize("command", sorted(main.commands))
def test_each_option_that_a_command_takes_is_listed_once(command):
    options = [each for each in main.commands[command].params if isinstance(each, click.Option)]
    taken = {max(each.opts, key=len) for each in options if not each.hidden} - REFUSED.get(command, set())
    assert sorted(listed(command)) == sorted(taken | {"--help"})


def test_a_dispatcher_sees_the_vehicles_first_and_the_models_last():
    flags = listed("day")
    assert flags[:2] == ["--vehicles", "--capacity"]
    assert flags.index("--model") > flags.index("--now")


def test_a_commands_own_options_come_before_the_shared_ones():
    assert listed("check")[:4] == ["--compare", "--day", "--saved-terms", "--vehicles"]
