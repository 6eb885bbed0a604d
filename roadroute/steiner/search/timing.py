"""The ways of driving an order of points, as labels that are extended leg by leg.

A vehicle that leaves at x is at a label's point at the later of x plus ``busy`` and ``clock`` (Savelsbergh
1992), so one label stands for every departure from ``soonest`` to ``latest``. Legs, windows and the places
of breaks are chosen by keeping all the labels that no other beats.

Under traffic each leg is timed as it is driven after the soonest departure. Only then is a label exact.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import repeat
from operator import le
from typing import Any, NamedTuple

from roadroute.steiner.outcome import Pause
from roadroute.steiner.pareto import Paths
from roadroute.steiner.problem import Break, lenient
from roadroute.steiner.search.instance import NEVER, Instance


class Step(NamedTuple):
    """How a label reached its point."""

    point: int
    drive: float  # at the usual level of congestion
    window: int
    delay: float = 0.0
    arrive: float = 0.0  # after the soonest departure


class Label(NamedTuple):
    cost: float  # but for the duty, and for lateness that only a later departure brings
    clock: float  # when service starts, after the soonest departure
    busy: float  # the time since leaving, less waiting
    soonest: float
    latest: float
    distance: float = 0.0
    rested: int = 0  # the breaks with a window that are dealt with
    driven: tuple[float, ...] = ()  # since a break, for each rule without a window
    kinks: tuple[float, ...] = ()  # past each of these departures one more stop is late; sorted
    trail: Any = None  # the earlier trail, and a Step or a Pause

    @property
    def least_duty(self) -> float:
        return max(self.busy, self.clock - self.latest)

    def steps(self) -> list[Step | Pause]:
        steps, trail = [], self.trail
        while trail:
            trail, step = trail
            steps.append(step)
        return steps[::-1]


class Timing:
    """For one kind of vehicle. With ``cheapest``, only each pair's cheapest leg is tried."""

    def __init__(
        self, instance: Instance, kind: int, most_labels: float = math.inf, cheapest: bool = False
    ) -> None:
        self._instance, self._kind = instance, instance.types[kind]
        self._most, self._cheapest = most_labels, cheapest
        self._timed = [rule for rule in self._kind.breaks if rule.window]
        self._paced = [rule for rule in self._kind.breaks if not rule.window]
        self._closes = [rule.window[1] for rule in self._timed if rule.window] + [math.inf]
        self._duty_counts = self._kind.counts_duty or instance.balance == "hours"
        self._past = instance.pasts[kind]

    def start(self, first: int, ready: float, leave: float | None = None) -> list[Label]:
        """On leaving for this first stop, with goods that are ready by then; if given, at just this time."""
        kind = self._kind
        soonest = max(kind.depart, ready)
        latest = soonest if kind.depart_by is None else kind.depart_by
        held, rested = max(soonest, self._instance.earliest.item(first)), (0.0,) * len(self._paced)
        if leave is not None:
            spared = sum(closes <= lenient(min(held, leave)) for closes in self._closes)
            return [Label(kind.fixed_cost, leave, 0.0, leave, leave, 0.0, spared, rested)]
        leaves = [soonest, *(max(soonest, closes) for closes in self._closes if closes <= lenient(held))]
        return [
            Label(kind.fixed_cost, leave, 0.0, leave, max(leave, latest), 0.0, spared, rested)
            for spared, leave in enumerate(leaves)
            if leave <= lenient(latest)
        ]

    def extend(
        self, labels: Iterable[Label], tail: int, head: int, ready: float | None = None
    ) -> list[Label]:
        """On to the start of service at a stop or, with ``ready``, to leaving the start after a reload."""
        instance, kind = self._instance, self._kind
        arrived = self._resting(self._driven(labels, tail, head), on_arrival=True)
        if ready is not None:
            reload, out = kind.reload or 0.0, kind.vehicle.under_way
            ready = max(ready, out.now) if out and tail not in self._past[:-1] else ready
            onward = (_held(_after(label, reload), ready, math.inf) for label in arrived)
            return self.front(label for label in onward if label)
        windows = list(
            enumerate(zip(instance.opens[head].tolist(), instance.due[head].tolist(), strict=True))
        )
        served = (served for label in arrived for served in self._served(label, windows))
        return self.front(self._as_driven(list(served), tail, head) if head in self._past else served)

    def _as_driven(self, labels: list[Label], tail: int, head: int) -> list[Label]:
        """The past leaves no choice of legs or breaks: only those nearest to its record stay."""
        instance, places = self._instance, self._instance.places[self._kind.profile]
        was, setup = instance.formers[head], instance.setup.item(head) * (places[tail] != places[head])
        assert was is not None

        def astray(label: Label) -> tuple[float, ...]:
            steps = label.steps()
            parked = next(s.arrive for s in reversed(steps) if isinstance(s, Step) and s.point == head)
            rests = sum(isinstance(step, Pause) for step in steps)
            pairs = (rests, was.rests), (parked - setup, was.arrive), (label.clock, was.start)
            return tuple(0.0 if then is None else abs(ours - then) for ours, then in pairs)

        measured = [(astray(label), label) for label in labels]
        least = min((off for off, _ in measured), default=())
        return [label for off, label in measured if all(map(le, off, map(lenient, least)))]

    def finish(self, labels: Iterable[Label], tail: int) -> list[Label]:
        """On to the end. A break that was not taken must be spared by finishing in time."""
        due = self._kind.vehicle.return_by
        arrived = self._driven(labels, tail, self._kind.end)
        ends = (_held(label, -math.inf, min(due, self._closes[label.rested])) for label in arrived)
        return [label for label in ends if label and label.least_duty <= self._kind.max_duty]

    def price(self, label: Label, longest: float = math.inf) -> tuple[float, float]:
        """A finished label's least cost with a duty up to ``longest``, and the first departure for that."""
        per_duty, late_cost = self._kind.rates[2], self._instance.late_cost
        if label.least_duty > lenient(longest):
            return math.inf, label.soonest
        leave = label.soonest
        if per_duty:  # leave later for as long as the waiting saved is worth more than the lateness
            outweighing = [kink for count, kink in enumerate(label.kinks, 1) if count * late_cost >= per_duty]
            leave = min([label.clock - label.busy, *outweighing])
        leave = max(leave, label.clock - min(longest, self._kind.vehicle.max_duty))
        leave = max(label.soonest, min(leave, label.latest))
        late = sum(late_cost * (leave - kink) for kink in label.kinks if kink < leave)
        return label.cost + late + per_duty * max(label.busy, label.clock - leave), leave

    def leave_without_waiting(self, label: Label) -> float:
        """Under traffic, the last departure after which a finished label's route ends no later."""
        instance, kind = self._instance, self._kind
        spans: list[tuple[float, float, float]] = []  # the time, the delay and the latest start of each
        work: list[tuple[float, float, float]] = []  # at the point last reached, after any break on arrival
        places, last = instance.places[kind.profile], Step(kind.start, 0.0, 0)
        for step in label.steps():
            if isinstance(step, Pause):
                rule = kind.vehicle.breaks[step.rule]
                rest = rule.duration, 0.0, rule.window[1] if rule.window else math.inf
                spans, work = ([*spans, rest], work) if step.on_arrival else ([*spans, *work, rest], [])
                continue
            if step.point >= 0:
                setup = instance.setup.item(step.point) * (places.item(last.point) != places.item(step.point))
                spans, last = [*spans, *work, (step.drive, step.delay, math.inf), (setup, 0, math.inf)], step
            closes = max(instance.due.item(last.point, step.window), last.arrive)
            reload = kind.reload or 0.0, 0.0, math.inf
            work = [reload if last.point == kind.start else (instance.service.item(last.point), 0.0, closes)]
        clock, congestion = label.clock, instance.congestion
        assert congestion is not None
        for time, delay, latest in reversed(spans):
            clock = min(clock - congestion.travel_until(time, delay, clock), latest)
        return max(label.soonest, min(clock, label.soonest if kind.depart_by is None else kind.depart_by))

    def front(self, labels: Iterable[Label]) -> list[Label]:
        """Those that no other beats, thinned if there are too many."""
        kept: list[Label] = []
        for label in sorted(labels, key=lambda label: label[:3]):
            alive = label.clock <= min(self._kind.return_by, lenient(self._closes[label.rested]))
            alive &= label.least_duty <= self._kind.max_duty
            if alive and not any(self._beats(other, label) for other in reversed(kept)):
                kept.append(label)
        return kept if len(kept) <= self._most else self._thinned(kept)

    def _beats(self, one: Label, other: Label) -> bool:
        """``one`` costs no more."""
        if one.clock > other.clock or one.rested != other.rested or one.soonest != other.soonest:
            return False
        if self._duty_counts and (one.busy > other.busy or one.latest < other.latest):
            return False
        if self._kind.max_distance < NEVER and one.distance > other.distance:
            return False
        rested = all(ours <= theirs for ours, theirs in zip(one.driven, other.driven, strict=True))
        kinks = [kink for kink in one.kinks if kink < other.latest]
        return rested and len(kinks) <= len(other.kinks) and all(map(float.__ge__, kinks, other.kinks))

    def _thinned(self, labels: list[Label]) -> list[Label]:
        """For each number of breaks taken, the best by each measure stays: the route is seldom lost."""
        per_duty, chosen = self._kind.rates[2], set()
        for rested in {label.rested for label in labels}:
            alike = [(index, label) for index, label in enumerate(labels) if label.rested == rested]
            for measure in ("clock", "busy", "least_duty", "distance", "driven"):
                chosen.add(min(alike, key=lambda entry: getattr(entry[1], measure))[0])
            chosen.add(max(alike, key=lambda entry: entry[1].latest)[0])
            alike.sort(key=lambda entry: entry[1].cost + per_duty * entry[1].least_duty)
            chosen.update(index for index, _ in [*alike[:3], *alike[:: 1 + int(2 * len(alike) / self._most)]])
        return [labels[index] for index in sorted(chosen)]

    def _driven(self, labels: Iterable[Label], tail: int, head: int) -> Iterator[Label]:
        """From the start of one service to being parked at the next point, with any breaks before driving."""
        instance, kind = self._instance, self._kind
        service, places = instance.service.item(tail), instance.places[kind.profile]
        standing = service + (instance.setup.item(head) if places.item(tail) != places.item(head) else 0.0)
        options = self._legs(tail, head)
        if kind.breaks:
            labels, unspent = (
                self._resting((_after(label, service) for label in labels), on_arrival=False),
                service,
            )
        for cost, clock, busy, soonest, latest, distance, rested, driven, kinks, trail in labels:
            for length, time, delay in options:
                drive = usual = time - standing
                elapsed = time - unspent if kind.breaks else time
                if instance.congestion:
                    drive = instance.congestion.travel(
                        usual, delay, clock + (0.0 if kind.breaks else service)
                    )
                    elapsed += drive - usual
                paced = tuple(so_far + drive for so_far in driven)
                tired = any(
                    so_far > lenient(rule.after) and not (kind.long_legs and so_far - drive <= 1e-9)
                    for so_far, rule in zip(paced, self._paced, strict=True)
                )
                if distance + length <= kind.max_distance and time < math.inf and not tired:
                    priced = cost + kind.rates[0] * length + kind.rates[1] * drive
                    step = trail, Step(head, usual + 8 * math.ulp(time), 0, delay, clock + elapsed)
                    times = clock + elapsed, busy + elapsed, soonest, latest
                    yield Label(priced, *times, distance + length, rested, paced, kinks, step)

    def _legs(self, tail: int, head: int) -> list[tuple[float, float, float]]:
        """The distance, time and delay of each leg between two points."""
        instance, profile = self._instance, self._kind.profile
        table = instance.tables[profile]
        if isinstance(table, Paths):
            own = slice(*instance.pair_firsts[profile][tail * instance.size + head :][:2])
            return list(zip(table.cost[own].tolist(), table.time[own].tolist(), repeat(0.0), strict=False))
        cost, cheap_time, quick_cost, time = (matrix.item(tail, head) for matrix in table)
        cheap, quick = [matrix.item(tail, head) for matrix in instance.delays[profile]] or (0.0, 0.0)
        hurried = [(quick_cost, time, quick)] * (time < cheap_time and not self._cheapest)
        return [(cost, cheap_time, cheap), *hurried]

    def _resting(self, labels: Iterable[Label], *, on_arrival: bool) -> Iterator[Label]:
        """Each label as it is, and after each sequence of breaks that can be taken here."""
        for label in labels:
            yield label
            if not self._kind.breaks:
                continue
            paced = [rule for rule, driven in zip(self._paced, label.driven, strict=True) if driven > 1e-9]
            for rule in [*self._timed[label.rested :][:1], *paced]:
                if ready := _held(label, *rule.window) if rule.window else label:
                    pairs = zip(label.driven, self._paced, strict=True)
                    taken = _after(ready, rule.duration)._replace(
                        rested=label.rested + bool(rule.window),
                        driven=tuple(driven * (other.duration > rule.duration) for driven, other in pairs),
                        trail=(label.trail, Pause(self._number(rule, label.rested), 0, on_arrival)),
                    )
                    yield from self._resting([taken], on_arrival=on_arrival)

    def _number(self, rule: Break, rested: int) -> int:
        """Which of the vehicle's own breaks this is. Equal ones with a window are taken in turn."""
        numbers = [number for number, own in enumerate(self._kind.vehicle.breaks) if own == rule]
        return numbers[self._timed[:rested].count(rule)]

    def _served(self, label: Label, windows: list[tuple[int, tuple[float, float]]]) -> Iterator[Label]:
        late_cost = self._instance.late_cost
        for number, (opens, closes) in windows:
            if opens == math.inf:
                continue
            served = _held(label, opens, closes if late_cost == math.inf else math.inf)
            if served and late_cost < math.inf:
                kink = max(closes, served.clock) - label.busy
                kinks = (
                    tuple(sorted([*label.kinks, kink])) if kink < label.latest and late_cost else label.kinks
                )
                served = served._replace(
                    cost=label.cost + late_cost * max(0.0, served.clock - closes), kinks=kinks
                )
            if served:
                yield served._replace(trail=(label.trail, Step(-1, 0.0, number))) if number else served


def _after(label: Label, time: float) -> Label:
    return Label(label.cost, label.clock + time, label.busy + time, *label[3:])


def _held(label: Label, opens: float, closes: float) -> Label | None:
    """After waiting for a window, or None if it is missed."""
    if label.clock > closes and label.clock > lenient(closes):
        return None
    clock, latest = max(label.clock, opens), max(label.soonest, min(label.latest, closes - label.busy))
    busy = label.busy if latest > label.soonest else clock - label.soonest
    return Label(label.cost, clock, busy, label.soonest, latest, *label[5:])
