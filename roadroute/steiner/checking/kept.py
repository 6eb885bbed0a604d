"""Holds replayed routes to what was kept of an earlier plan. It shares no code with the search."""

from collections.abc import Sequence

from roadroute.steiner.checking.checker import Replay, WrongAnswer
from roadroute.steiner.outcome import RELOAD
from roadroute.steiner.problem import Problem


def check_kept(problem: Problem, replays: Sequence[Replay]) -> None:
    """Raise WrongAnswer if a route alters the past, a kept order or the load with which it left."""
    formers = {index: c.former for index, c in enumerate(problem.customers) if c.former}
    calls = {done.route.vehicle: [visit.customer for visit in done.route.visits] for done in replays}
    for number in {was.vehicle for was in formers.values()}:
        own, out = calls.get(number, []), problem.fleet[number].under_way
        had = sorted((was.place, index) for index, was in formers.items() if was.vehicle == number)
        ordered = [index for _, index in had if formers[index].hold == "order" and index in own]
        if ordered != [index for index in own if index in ordered]:
            raise WrongAnswer(f"vehicle {number} does not keep its order")
        past = [index for _, index in had if formers[index].hold == "past"]
        begun, rest = (own[: out.calls], own[out.calls :]) if out else ([], own)
        driven = [(index, begun[:at].count(RELOAD)) for at, index in enumerate(begun) if index != RELOAD]
        if driven != [(index, formers[index].trip) for index in past]:
            raise WrongAnswer(f"vehicle {number} does not begin with its past")
        if out:
            trip = rest[: [*rest, RELOAD].index(RELOAD)]
            if any(out.returning or problem.customers[index].ready > out.loaded for index in trip):
                raise WrongAnswer(f"vehicle {number} serves a stop for which it must first come back")
            if any(formers[index].aboard for index in rest[len(trip) :] if index in formers):
                raise WrongAnswer(f"vehicle {number} reloads with goods still aboard")
