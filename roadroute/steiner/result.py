"""A method's answer once the checker has passed it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from roadroute.steiner.checking.checker import Replay, WrongAnswer
from roadroute.steiner.outcome import CANNOT_BE_SERVED, ModelSize, Omission, Outcome
from roadroute.steiner.problem import Goal, Problem, tolerance

_SOLVER_NOISE = 1e-6  # how far, relatively, a solver's own figure may lie from the replayed one


@dataclass(frozen=True)
class Result:
    """Checked routes, and how sure it is that they are the best."""

    status: str  # "optimal" or "feasible"
    model: str
    solver: str
    objective: float
    bound: float | None
    cost: float
    prizes: float
    replays: tuple[Replay, ...]
    skipped: tuple[int, ...]  # customers
    size_before: ModelSize | None
    size_after: ModelSize | None
    omissions: Mapping[int, Omission] = field(default_factory=dict)  # by customer
    most_served: int | None = None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)


def relative_gap(objective: float, bound: float | None) -> float | None:
    """The distance between objective and bound, as a fraction of the larger in size."""
    if bound is None:
        return None
    return 0.0 if bound == objective else abs(objective - bound) / max(abs(objective), abs(bound))


def conclude(problem: Problem, model: str, outcome: Outcome, replays: tuple[Replay, ...]) -> Result:
    """Take every figure from the replay, and say optimal only if the method's bound agrees with it."""
    cost = float(sum(done.cost for done in replays))
    prizes = float(sum(done.prizes for done in replays))
    objective = problem.objective(cost, prizes)
    bound = float(outcome.bound) if outcome.bound is not None and math.isfinite(outcome.bound) else None
    proven = False
    if bound is not None:
        room = objective - bound if problem.goal == "cost" else bound - objective
        noise = 10 * tolerance(objective) + _SOLVER_NOISE * max(cost, abs(prizes))
        if room < -noise:
            raise WrongAnswer(f"the bound {bound} is on the wrong side of the objective {objective}")
        ranked = problem.best_effort or problem.balance  # the objective is then not all that counts
        proven = room <= noise if outcome.proven else room <= 0 and not ranked
    served = {service.customer for done in replays for service in done.services}
    return Result(
        status="optimal" if proven else "feasible",
        model=model,
        solver=outcome.solver,
        objective=objective,
        bound=objective if proven else bound,
        cost=cost,
        prizes=prizes,
        replays=replays,
        skipped=tuple(index for index in range(len(problem.customers)) if index not in served),
        size_before=outcome.size_before,
        size_after=outcome.size_after,
        omissions=outcome.omissions,
        most_served=outcome.most_served,
    )


class Rank(NamedTuple):
    """Plans are compared by these in turn, and less is better."""

    priority: float  # that is served, negated
    stops: int  # likewise
    balance: float  # the longest duty, or the most stops of one vehicle
    value: float


def rank(problem: Problem, days: Sequence[Replay]) -> Rank:
    served = [problem.customers[service.customer] for done in days for service in done.services]
    owed = {c.group for c in problem.customers if c.prize is None} - {None}
    counted = [c for c in served if problem.best_effort and (c.prize is None or c.group in owed)]
    sizes = (done.finish - done.leave if problem.balance == "hours" else len(done.services) for done in days)
    objective = problem.objective(sum(done.cost for done in days), sum(done.prizes for done in days))
    return Rank(
        -sum(c.priority for c in counted),
        -len(counted),
        max(sizes, default=0) if problem.balance else 0,
        objective if problem.goal == "cost" else -objective,
    )


def held_to(problem: Problem, result: Result, wider: Result | None) -> Result:
    """With only the claims that ``wider`` supports, whose problem has all our plans and more."""
    known = wider.omissions if wider else {}
    proofs = {index: why for index, why in known.items() if why.reason.startswith(CANNOT_BE_SERVED)}
    omissions = {i: proofs.get(i) or _doubted(problem, i, why) for i, why in result.omissions.items()}
    modest = replace(result, status="feasible", bound=None, most_served=None, omissions=omissions)
    if wider is None:
        return modest
    pairs = list(zip(rank(problem, result.replays), rank(problem, wider.replays), strict=True))
    matched = [ours <= theirs + 10 * tolerance(theirs) for ours, theirs in pairs]
    modest = replace(modest, most_served=wider.most_served)
    if all(matched) and wider.status == "optimal":
        return replace(modest, status="optimal", bound=result.objective)
    if wider.bound is None or not all(matched[:-1]):  # its bound is on the plans that serve as much
        return modest
    return replace(modest, bound=(min if problem.goal == "cost" else max)(wider.bound, result.objective))


def _doubted(problem: Problem, index: int, why: Omission) -> Omission:
    """No street bears on a load, a skill, or a window that closes before any vehicle may leave."""
    closes = max((end for _, end in problem.customers[index].windows), default=math.inf)
    too_early = why.cause == "window" and all(closes < vehicle.depart for vehicle in problem.fleet)
    if too_early or why.cause in ("capacity", "skills", "group", "stops"):
        return why
    return why._replace(reason=why.reason.replace(CANNOT_BE_SERVED, "did not fit", 1))


def rounding_error(result: Result, goal: Goal, outcome: Outcome) -> float:
    """How much better than the result's bound a plan could be, and yet have passed for no better."""
    size = result.prizes if goal == "prizes" else max(result.cost, abs(result.prizes))
    closed = 0.0 if result.bound is None or outcome.bound is None else abs(result.bound - outcome.bound)
    return tolerance(size) + closed


def unproven(result: Result, goal: Goal, error: float) -> Result:
    """With no claim to be optimal, and a bound that leaves room for the error."""
    if result.bound is None:
        return result
    return replace(result, status="feasible", bound=result.bound + (-error if goal == "cost" else error))
