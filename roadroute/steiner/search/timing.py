"""The ways of driving an order of points, as labels that are extended leg by leg.

A vehicle that leaves at x is at a label's point at the later of x plus ``busy`` and ``clock`` (Savelsbergh
1992), so one label stands for every departure from ``soonest`` to ``latest``. Legs, windows and the places
of breaks are chosen by keeping all the labels that no other beats.

Under traffic each leg is timed as it is driven after the soonest departure. Only then is a label exact.

The labels can multiply with every stop, so the work on one order has a cap. It is counted and not timed,
which gives an order the same times in the search and in a check.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise, repeat
from operator import attrgetter, itemgetter, le
from typing import Any, NamedTuple, Self

from roadroute.steiner.outcome import BreakTaken
from roadroute.steiner.paths.pareto import Paths
from roadroute.steiner.problem import Break, lenient
from roadroute.steiner.search.instance import NEVER, Instance

_LABEL_WORK = 10  # making a label takes as long as so many comparisons
_ROOMY = 16  # labels, enough to keep the best by measures that only save cost
_BY_COST = itemgetter(0, 1, 2)
_NOISE_S = 1e-7  # two sums along one path may differ by this
_BITS = 36  # of a leg's amounts, well within the tolerance in any unit
_WATCHED = 64  # labels in a front, from which on it is slow to find


class Arrival(NamedTuple):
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

    def steps(self) -> list[Arrival | BreakTaken]:
        steps, trail = [], self.trail
        while trail:
            trail, step = trail
            steps.append(step)
        return steps[::-1]


class Timing:
    """For one kind of vehicle. With ``cheapest``, only each pair's cheapest leg is tried.

    ``watch`` is called often while there are many labels, and may raise.
    """

    def __init__(
        self, instance: Instance, kind: int, cheapest: bool = False, watch: Callable[[], None] | None = None
    ) -> None:
        self._instance, self._kind = instance, instance.types[kind]
        self._cheapest, self._watch = cheapest, watch
        self._most, self._work_per_leg, self._credit, self._entered = math.inf, math.inf, 0.0, 1
        self._timed = [rule for rule in self._kind.breaks if rule.window]
        self._paced = [rule for rule in self._kind.breaks if not rule.window]
        self._distance_counts = self._kind.max_distance < NEVER
        self.strained = False  # it has had to be hasty
        self._hasty = False  # the work is over its cap, so only the likeliest choices are tried
        self._closes = [rule.window[1] for rule in self._timed if rule.window] + [math.inf]
        self._duty_counts = self._kind.counts_duty or instance.balance == "hours"
        self._past = instance.pasts[kind]
        levels = instance.congestion.levels if instance.congestion else ()
        self._quietest, self._busiest = min([0.0, *levels]), max([0.0, *levels])
        self._windows, self._number = cache(self._windows_of), cache(self._number_of)

    def for_order(self, points: Sequence[int], most_labels: float, work_per_leg: float) -> Self | None:
        """With caps on its labels and its work, and without the limits that this order cannot reach.

        None if it breaks a limit even with no break, on the best legs and the quietest roads.
        """
        instance, kind = self._instance, self._kind
        self._most, self._work_per_leg = most_labels, work_per_leg
        clock, driving, shortest, longest = kind.depart, 0.0, 0.0, 0.0
        leg_limit = min([math.inf, *(lenient(rule.after) for rule in self._paced if not kind.long_legs)])
        for tail, head in pairwise(points):
            if not (legs := self._legs(tail, head)):
                return None
            least = min(time + self._quietest * delay for _, time, delay in legs)
            driving += max(time + self._busiest * delay for _, time, delay in legs) - instance.service.item(
                tail
            )
            shortest, longest, clock = shortest + min(legs)[0], longest + max(legs)[0], clock + least
            if head not in (kind.start, kind.end):
                clock = self._earliest_start(head, clock - _NOISE_S)
            if least - instance.service.item(tail) - instance.setup.item(head) > leg_limit:
                return None
        if clock > kind.return_by + _NOISE_S or shortest > kind.max_distance:
            return None
        if not self._past:
            self._paced = [rule for rule in self._paced if driving > rule.after]
            self._distance_counts = longest > kind.max_distance
        return self

    def _earliest_start(self, point: int, clock: float) -> float:
        windows = self._windows(point)
        if self._instance.late_cost < math.inf:
            return max(clock, min((opens for _, opens, _ in windows), default=math.inf))
        return next((max(clock, opens) for _, opens, closes in windows if clock <= lenient(closes)), math.inf)

    def _windows_of(self, point: int) -> list[tuple[int, float, float]]:
        """Each with its number."""
        hours = enumerate(
            zip(self._instance.opens[point].tolist(), self._instance.due[point].tolist(), strict=True)
        )
        return [(number, opens, closes) for number, (opens, closes) in hours if opens < math.inf]

    def start(self, first: int, ready: float, leave: float | None = None) -> list[Label]:
        """On leaving for this first stop, with goods that are ready by then; if given, at just this time."""
        kind, self._credit, self._entered, self._hasty = self._kind, 0.0, 2, False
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
        kind = self._kind
        arrived = self._resting(self._driven(labels, tail, head), head, on_arrival=True)
        if ready is not None:
            reload, out = kind.reload or 0.0, kind.vehicle.under_way
            ready = max(ready, out.now) if out and tail not in self._past[:-1] else ready
            onward = (_held(_after(label, reload), ready, math.inf) for label in arrived)
            return self.front(label for label in onward if label)
        served = self._served(arrived, head)
        return self.front(self._as_driven(list(served), tail, head) if head in self._past else served)

    def _as_driven(self, labels: list[Label], tail: int, head: int) -> list[Label]:
        """The past leaves no choice of legs or breaks: only those nearest to its record stay."""
        instance, places = self._instance, self._instance.places[self._kind.profile]
        was, setup = instance.formers[head], instance.setup.item(head) * (places[tail] != places[head])
        assert was is not None

        def astray(label: Label) -> tuple[float, ...]:
            steps = label.steps()
            parked = next(s.arrive for s in reversed(steps) if isinstance(s, Arrival) and s.point == head)
            rests = sum(isinstance(step, BreakTaken) for step in steps)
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
        places, last = instance.places[kind.profile], Arrival(kind.start, 0.0, 0)
        for step in label.steps():
            if isinstance(step, BreakTaken):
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
        kept, rivals, work = list[Label](), dict[tuple[int, float], list[Label]](), 0
        last = [min(self._kind.return_by, lenient(closes)) for closes in self._closes]
        max_duty, beats = self._kind.max_duty, self._beats
        for label in sorted(labels, key=_BY_COST):
            work += _LABEL_WORK
            if label.clock > last[label.rested] or (max_duty < NEVER and label.least_duty > max_duty):
                continue
            alike, clock = rivals.setdefault((label.rested, label.soonest), []), label.clock
            work += len(alike) // 4
            if self._watch and len(alike) >= _WATCHED:
                self._watch()
            for other in reversed(alike):
                if other.clock <= clock and beats(other, label):
                    break
            else:
                alike.append(label)
                kept.append(label)
        # So many can go on as the work that is left will pay for, at what each one took this time.
        self._credit = max(self._credit + self._work_per_leg - work, 0.0)
        most = min(self._most, self._entered * (self._work_per_leg + self._credit / 4) / max(work, 1))
        self._hasty = (self._hasty and most < 4 * _ROOMY) or most < min(len(kept), _ROOMY)
        self.strained |= self._hasty
        kept = kept if len(kept) <= most else self._thinned(kept, most)
        self._entered = len(kept)
        return kept

    def _beats(self, one: Label, other: Label) -> bool:
        """``one`` costs no more and is no later. Both have left as soon, and rested as often."""
        if self._duty_counts and (one.busy > other.busy or one.latest < other.latest):
            return False
        if self._distance_counts and one.distance > other.distance:
            return False
        if one.driven and not all(map(le, one.driven, other.driven)):
            return False
        kinks = one.kinks and [kink for kink in one.kinks if kink < other.latest]
        return not kinks or (len(kinks) <= len(other.kinks) and all(map(le, other.kinks, kinks)))

    def _thinned(self, labels: list[Label], most: float) -> list[Label]:
        """For each number of breaks taken, the best by each measure stays: the route is seldom lost."""
        kind, chosen, roomy = self._kind, set[int](), most >= _ROOMY
        measures: list[Callable[[Label], Any]] = [attrgetter("clock")]
        measures += [attrgetter("driven", "clock")] * bool(self._paced)
        measures += [attrgetter("distance", "clock")] * self._distance_counts
        measures += [attrgetter("least_duty")] * (roomy or kind.max_duty < NEVER)
        measures += [attrgetter("busy")] * roomy + [_leaves_latest] * (roomy or kind.max_duty < NEVER)
        values = [label.cost + kind.rates[2] * label.least_duty for label in labels]
        for rested in {label.rested for label in labels}:
            alike = sorted(
                (n for n, label in enumerate(labels) if label.rested == rested), key=values.__getitem__
            )
            chosen.update(min(alike, key=lambda n: measure(labels[n])) for measure in measures)
            chosen.update(alike[: 3 if roomy else 1], alike[:: 1 + int(2 * len(alike) / most)])
        return [labels[index] for index in sorted(chosen)]

    def _driven(self, labels: Iterable[Label], tail: int, head: int) -> Iterator[Label]:
        """From the start of one service to being parked at the next point, with any breaks before driving."""
        instance, kind = self._instance, self._kind
        service, places = instance.service.item(tail), instance.places[kind.profile]
        standing = service + (instance.setup.item(head) if places.item(tail) != places.item(head) else 0.0)
        options, resting = self._legs(tail, head), bool(self._timed or self._paced)
        if resting:
            longest = max((time + max(delay, 0.0) * self._busiest for _, time, delay in options), default=0.0)
            served = (_after(label, service) for label in labels)
            labels = self._resting(served, head, on_arrival=False, ahead=longest - service)
        for cost, clock, busy, soonest, latest, distance, rested, driven, kinks, trail in labels:
            for length, time, delay in options:
                drive = usual = time - standing
                elapsed = time - service if resting else time
                if instance.congestion:
                    drive = instance.congestion.travel(usual, delay, clock + (0.0 if resting else service))
                    elapsed += drive - usual
                paced = driven and tuple(so_far + drive for so_far in driven)
                tired = paced and any(
                    so_far > lenient(rule.after) and not (kind.long_legs and so_far - drive <= 1e-9)
                    for so_far, rule in zip(paced, self._paced, strict=True)
                )
                if distance + length <= kind.max_distance and time < math.inf and not tired:
                    priced = cost + kind.rates[0] * length + kind.rates[1] * drive
                    step = trail, Arrival(head, usual + 8 * math.ulp(time), 0, delay, clock + elapsed)
                    times = clock + elapsed, busy + elapsed, soonest, latest
                    yield Label(priced, *times, distance + length, rested, paced, kinks, step)

    def _legs(self, tail: int, head: int) -> list[tuple[float, float, float]]:
        """The distance, time and delay of each leg between two points."""
        instance, profile = self._instance, self._kind.profile
        table = instance.tables[profile]
        if isinstance(table, Paths):
            own = slice(*instance.pair_firsts[profile][tail * instance.size + head :][:2])
            return list(zip(table.cost[own].tolist(), table.time[own].tolist(), repeat(0.0), strict=False))
        amounts = [matrix.item(tail, head) for matrix in (*table, *instance.delays[profile])]
        if self._work_per_leg < math.inf:  # which labels go on must not hang on the order of a sum
            amounts = [_rounded_up(x) if x < NEVER else x for x in amounts]
        cost, cheap_time, quick_cost, time, cheap, quick = [*amounts, 0.0, 0.0][:6]
        quicker = [(quick_cost, time, quick)] * (time < cheap_time - _NOISE_S and not self._cheapest)
        return [(cost, cheap_time, cheap), *quicker]

    def _resting(
        self, labels: Iterable[Label], head: int, *, on_arrival: bool, ahead: float = 0.0
    ) -> Iterable[Label]:
        """Each label as it is, and after each sequence of breaks that can be taken here.

        ``ahead`` is the longest that the leg to ``head`` may take, if it has yet to be driven.
        """
        if not (self._timed or self._paced):
            return labels
        found, waiting = list[Label](), list(labels)[::-1]
        while waiting:
            found.append(label := waiting.pop())
            for rule in reversed(self._breaks_for(label, head, ahead)):
                if ready := _held(label, *rule.window) if rule.window else label:
                    cost, clock, busy, soonest, latest, distance, rested, driven, kinks, trail = ready
                    if driven:
                        pairs = zip(driven, self._paced, strict=True)
                        driven = tuple([so_far * (other.duration > rule.duration) for so_far, other in pairs])
                    times = clock + rule.duration, busy + rule.duration, soonest, latest
                    trail = trail, BreakTaken(self._number(rule, rested), 0, on_arrival)
                    waiting.append(
                        Label(cost, *times, distance, rested + bool(rule.window), driven, kinks, trail)
                    )
        return found

    def _breaks_for(self, label: Label, head: int, ahead: float) -> list[Break]:
        """Those that can come next. In haste, only those that are nearly due or that fill a wait."""
        timed, paced = (
            self._timed[label.rested : label.rested + 1],
            zip(self._paced, label.driven, strict=True),
        )
        if not self._hasty or self._past:
            return timed + [rule for rule, driven in paced if driven > 1e-9]
        start = onward = label.clock + ahead
        if not ahead:
            start = next(
                (max(opens, start) for _, opens, closes in self._windows(head) if start <= closes), start
            )
            onward = start + self._instance.service.item(head)
        if timed and timed[0].window and onward <= timed[0].window[0] and label.trail:
            timed = []
        wait = start - label.clock - ahead
        return timed + [
            r for r, driven in paced if driven > 1e-9 and (driven + ahead > r.after or r.duration <= wait)
        ]

    def _number_of(self, rule: Break, rested: int) -> int:
        """Which of the vehicle's own breaks this is. Equal ones with a window are taken in turn."""
        numbers = [number for number, own in enumerate(self._kind.vehicle.breaks) if own == rule]
        return numbers[self._timed[:rested].count(rule)]

    def _served(self, labels: Iterable[Label], head: int) -> Iterator[Label]:
        late_cost, windows, free = self._instance.late_cost, self._windows(head), not self._past
        for label in labels:
            first = 0  # nobody is late for one window once the next has opened
            while free and first + 1 < len(windows) and windows[first + 1][1] <= label.clock:
                first += 1
            for number, opens, closes in windows[first : first + 2 if self._hasty else None]:
                if not (served := _held(label, opens, closes if late_cost == math.inf else math.inf)):
                    continue
                cost, clock, busy, soonest, latest, distance, rested, driven, kinks, trail = served
                if 0 < late_cost < math.inf:
                    kink = max(closes, clock) - label.busy
                    kinks = tuple(sorted([*kinks, kink])) if kink < label.latest else kinks
                    cost += late_cost * max(0.0, clock - closes)
                trail = (trail, Arrival(-1, 0.0, number)) if number else trail
                yield Label(cost, clock, busy, soonest, latest, distance, rested, driven, kinks, trail)
                if free and label.latest == soonest and clock <= closes:  # nor waits past one that is open
                    break


def _leaves_latest(label: Label) -> float:
    return -label.latest


def _after(label: Label, time: float) -> Label:
    return Label(label.cost, label.clock + time, label.busy + time, *label[3:])


def _held(label: Label, opens: float, closes: float) -> Label | None:
    """After waiting for a window, or None if it is missed."""
    if label.clock > closes and label.clock > lenient(closes):
        return None
    clock, latest = max(label.clock, opens), max(label.soonest, min(label.latest, closes - label.busy))
    busy = label.busy if latest > label.soonest else clock - label.soonest
    return Label(label.cost, clock, busy, label.soonest, latest, *label[5:])


def _rounded_up(amount: float) -> float:
    fraction, exponent = math.frexp(amount)
    return math.ldexp(math.ceil(fraction * 2**_BITS), exponent - _BITS)
