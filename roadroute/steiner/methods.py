"""Which method of the search takes which rules. A method never sees a rule that it cannot take."""

from importlib import import_module
from typing import NamedTuple

from roadroute.steiner.one_vehicle import needs_one_route, solve_alone
from roadroute.steiner.outcome import Outcome
from roadroute.steiner.problem import Problem
from roadroute.steiner.run import Run


class Method(NamedTuple):
    """A package under ``search/`` with a function ``solve(problem, run)``, and the rules that it takes."""

    name: str
    rules: frozenset[str]

    def solve(self, problem: Problem, run: Run) -> Outcome:
        # Imported when it is needed, to keep the others off the start-up time.
        outcome: Outcome = import_module(f"roadroute.steiner.search.{self.name}").solve(problem, run)
        return outcome


DAY_RULES = frozenset(
    {"rates", "paid hours", "depart_by", "max_stops", "max_distance", "max_duty", "break", "reload", "modes"}
    | {"units", "collect", "deliver_to", "ready", "setup", "skills", "best_effort", "balance", "late_cost"}
    | {"traffic", "detail"}
)
_CHOICE = frozenset({"prizes", "budget", "capacity", "group", "after"})
METHODS = (  # the most specialised first
    Method("tour", frozenset()),
    Method("selective", _CHOICE),
    Method("windows", _CHOICE | {"windows"}),
    Method("fleet", frozenset({"fleet", "windows", "prizes", "capacity", "group"})),
    Method("day", _CHOICE | {"fleet", "windows"} | DAY_RULES),
)


def search(problem: Problem, run: Run) -> Outcome:
    """Solve with the first method that takes all the problem's rules."""
    if problem.vehicles and needs_one_route(problem):
        return solve_alone(problem, run, search)
    return next(method for method in METHODS if problem.rules <= method.rules).solve(problem, run)
