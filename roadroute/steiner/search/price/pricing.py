"""Routes of negative reduced cost, the arcs that no better plan can use, and the routes that one can."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.run import Run
from roadroute.steiner.search.layered.program import cheapest_arcs
from roadroute.steiner.search.price import labels as lb
from roadroute.steiner.search.price.columns import Columns, RoutePrices
from roadroute.steiner.search.price.memory import NgMemory, memory_of
from roadroute.steiner.search.price.network import Arcs, PricingGraph

QUICK, SPARSE, EXACT = range(3)  # few arcs and rough dominance; few arcs; all arcs
MOST_LABELS = 2_000_000  # of 88 bytes
_MOST_FRONT, _MOST_RIVALS = 2048, 6
_STEPS = 5_000_000  # between looks at the clock
_NEAREST = 7  # arcs into and out of each node, short of exact pricing
_FOR_EACH_END, _BEST = 8, 5
_LABELS_PER_NODE = 300
_POLL_S = 0.1
_FEW_TOLLS = 10
_GRAIN = 0.05  # of a typical leg
_FEW_ARCS = 25  # for each node, so that sparse pricing saves little


class GivingUp(Exception):
    """Out of time, or stuck."""


class FullError(GivingUp):
    """Out of room for labels."""


class Scope(NamedTuple):
    """The routes that are priced."""

    alive: Bools  # [network, tail, head]
    neighbours: Bools
    loaded: bool  # whether loads count; they often never bind, and slow the labelling
    waits: bool  # whether waiting is paid; likewise

    @property
    def dense(self) -> bool:
        return bool(self.alive.sum() > _FEW_ARCS * self.alive.shape[0] * self.alive.shape[1])


class _Pass(NamedTuple):
    come: Floats
    through: Floats


class Pricer:
    def __init__(self, networks: list[PricingGraph], unit: float, run: Run) -> None:
        self.networks, self._run, self._engine = list(networks), run, Engine()
        self.size = size = len(networks[0].opens)
        self._admitted = np.zeros((size, size), dtype=bool)
        self._admitted[0] = self._admitted[:, 0] = True
        self.labels, self._unit = 0, unit  # made so far
        self._store = lb.Store(
            np.empty((MOST_LABELS, 5)),  # takes no memory until it is written to
            np.empty((MOST_LABELS, lb.ODD + lb.WORDS), np.int64),
            np.zeros(2, np.int64),
            np.empty(lb.BUCKETS, np.int64),
            np.empty((size, lb.BUCKETS), np.int32),
            np.empty((size, _MOST_FRONT, 2), np.int64),
            np.empty((size, _MOST_FRONT, 2)),
            np.empty(size, np.int64),
            np.empty(_MOST_RIVALS, np.int64),
        )
        self._unknown = np.full((size, lb.BUCKETS, 2), -np.inf)
        self._scrap = self._unknown.copy()
        self._middle = [lb.BUCKETS // 2] * len(networks)
        self._work, self._calls, self._reach = np.zeros((len(networks), 2)), 0, unit / 2
        self._engine.charge(size**5)
        self._memory: NgMemory | None = None

    def price(self, scope: Scope, prices: RoutePrices, effort: int) -> tuple[Columns, float]:
        """Routes that pay, and the Lagrangian bound, which holds only if the effort was ``EXACT``."""
        rules, found, bound = self._rules(scope, prices), [], prices.worth
        self._calls += 1
        backwards, all_arcs = (
            self._calls % 2 == 1,
            effort == EXACT or (effort == QUICK and self._calls % 11 == 0),
        )
        for number, network in enumerate(self.networks):
            arcs = self._alive(scope, number, network.arcs)
            arcs = arcs if all_arcs else arcs.only(self._admitted[arcs[:2]])
            grain = _GRAIN * self._unit * (effort < EXACT)
            course = self._course(scope, prices, number, arcs, backwards)._replace(grain=grain)
            if effort == QUICK:
                self._spread(course, rules, self._unknown, 0.0, exact=False)
                least = self._least(0.0)
            else:
                least = self._deepen(
                    course, rules, *self._rest(scope, prices, number, arcs, backwards, grain)
                )
            bound += min(network.vehicles, self.size) * least
            ranked = self._columns(number, self._candidates(), backwards=backwards)
            if all_arcs:
                self.admit(ranked)
            found.append(self._varied(ranked))
        return Columns.join(found), bound

    def _deepen(self, course: lb.Course, rules: lb.LabelRules, rest: Floats, floor: float) -> float:
        """A bound on the least reduced cost. From a ``floor``, look ever higher until there are routes."""
        least = floor
        while True:
            limit = min(floor + self._reach, 0.0) if floor > -np.inf else 0.0
            try:
                self._spread(course, rules, rest, limit)
            except FullError:
                if floor == -np.inf:
                    raise
                self._reach /= 2
                return least
            least, few = self._least(limit), self._store.state[lb.COUNT] < _LABELS_PER_NODE * self.size
            if limit < 0:
                self._reach *= 1.5 if few or least == limit else 0.8
            if least < limit or limit == 0:
                return least

    def _least(self, limit: float) -> float:
        return float(self._store.real[self._ends(), lb.COST].min(initial=limit))

    def _candidates(self) -> Ints:
        """The best few routes that end at each node, best first."""
        (real, whole), ends = self._store[:2], self._ends()
        last = whole[whole[ends, lb.PARENT], lb.NODE]
        order = np.lexsort((real[ends, lb.COST], last))
        ends = ends[order][np.arange(len(ends)) - np.searchsorted(last[order], last[order]) < _FOR_EACH_END]
        return np.asarray(ends[np.argsort(real[ends, lb.COST], kind="stable")])

    def eliminate(self, scope: Scope, prices: RoutePrices, gap: float) -> tuple[Scope, list[Floats]]:
        """Keep the arcs of routes with a reduced cost under ``gap``. Also gives what `list_routes` needs."""
        alive, rests = np.zeros_like(scope.alive), []
        plain, rules = scope._replace(waits=False), self._rules(scope, prices)
        untolled = self._rules(scope, _untolled(prices))
        for number, network in enumerate(self.networks):
            arcs = self._alive(scope, number, network.arcs)
            forth, back = (self._course(plain, prices, number, arcs, way) for way in (False, True))
            half = self._spread(back, untolled, self._unknown, gap, self._middle[number])
            come = self._spread(forth, untolled, half.come, gap).come
            forth, back = (self._course(scope, prices, number, arcs, way) for way in (False, True))
            rests.append(self._spread(back, rules, come, gap).come)
            used = self._spread(forth, rules, rests[-1], gap).through < gap
            alive[number, np.repeat(np.arange(self.size), np.diff(forth.first))[used], forth.head[used]] = (
                True
            )
        return scope._replace(alive=alive), rests

    def list_routes(
        self, scope: Scope, prices: RoutePrices, gap: float, rests: list[Floats], arcs: list[Arcs], most: int
    ) -> Columns | None:
        """Over these arcs, the best for each set of stops. None if that takes more than ``most`` labels."""
        rules, found = self._rules(scope, prices), []
        served = np.zeros((most, self.size // lb.BITS + 1), np.int64)
        keys = np.random.default_rng(0).integers(2**lb.BITS, size=self.size) * (np.arange(self.size) > 0)
        for number, rest in enumerate(rests):
            own = self._alive(scope, number, arcs[number])
            course = self._course(
                scope._replace(loaded=True, waits=True), prices, number, own, backwards=False
            )
            self._start(course)
            real, whole = self._store.real[:most], self._store.whole[:most]
            store = self._store._replace(real=real, whole=whole, waiting=np.full(2 * most + 1, -1))
            if self._call(lb.list_all, course, rules, store, served, keys, rest, gap) == lb.FULL:
                return None
            found.append(self._columns(number, self._ends(), backwards=False))
        return Columns.join(found)

    def _rest(
        self, scope: Scope, prices: RoutePrices, number: int, arcs: Arcs, backwards: bool, grain: float
    ) -> tuple[Floats, float]:
        """Completion bounds, from labelling the other way up to the middle of the day.

        Paid waits and subset rows multiply the labels. Then the bounds are for the whole day without them.
        """
        hard = len(prices.tolls) > _FEW_TOLLS or (scope.waits and self.networks[number].rate)
        plain = scope._replace(waits=False)
        rules, middle = self._rules(scope, _untolled(prices) if hard else prices), self._middle[number]
        first = backwards if hard else not backwards
        course, other = (
            self._course(plain, prices, number, arcs, way)._replace(grain=grain) for way in (first, not first)
        )
        before = self.labels
        rest = self._spread(course, rules, self._unknown, 0.0, middle if first else lb.BUCKETS - middle).come
        # The middle moves away from the side that has more labels.
        self._work[number, int(first)] = self.labels - before
        step = lb.BUCKETS // 128 * np.sign(self._work[number] @ [1, -1])
        self._middle[number] = int(min(max(middle + step, 1), lb.BUCKETS - 1))
        if not hard:
            return rest, -np.inf
        return self._spread(other, rules, rest, 0.0).come, self._least(0.0)

    def _spread(
        self,
        course: lb.Course,
        rules: lb.LabelRules,
        rest: Floats,
        limit: float,
        until: int = lb.BUCKETS,
        *,
        exact: bool = True,
    ) -> _Pass:
        self._start(course)
        come = np.full(rest.shape, np.inf) if exact else self._scrap
        through = np.full(len(course.head), np.inf)
        if (
            self._call(lb.spread, course, rules, self._store, rest, come, through, limit, until, exact)
            == lb.FULL
        ):
            raise FullError
        if exact:
            np.minimum.accumulate(come, axis=1, out=come)
            come[:, until:] = come[:, :, 1 if not course.rate else 2 :] = -np.inf
        return _Pass(come, through)

    def _start(self, course: lb.Course) -> None:
        store = self._store
        store.real[0], store.whole[0] = (0, course.origin, course.free, 0, 0), 0
        store.state[:], store.waiting[:], store.best[:], store.width[:] = (1, 0), -1, 0, 0
        store.whole[0, lb.NEXT], store.waiting[0] = -1, 0

    def _call(self, loop: Callable[..., int], *arguments: object) -> int:
        status, state = lb.PAUSED, self._store.state
        while status == lb.PAUSED:
            if self._run.expired():
                raise GivingUp
            steps, before = _STEPS if self._engine.compiles(loop) else _STEPS // 200, state[lb.COUNT]
            status, awaited = self._engine.call_long(loop, self._run, (*arguments, steps), (*arguments, -1))
            self._engine.charge(int(state[lb.COUNT] - before + self.size) * 100)
            if awaited:  # plain Python would only hold up the search
                time.sleep(_POLL_S)
        self.labels += int(state[lb.COUNT])
        return status

    def _alive(self, scope: Scope, number: int, arcs: Arcs) -> Arcs:
        return arcs.only(scope.alive[number, arcs.tail, arcs.head])

    def refine(self, exact: list[Arcs], routes: Columns) -> Bools:
        """Give the pairs on these routes an arc for each of their paths. Returns those that had fewer."""
        driven = routes.flow(np.ones(len(routes.cost)), self.size) > 0
        changed = np.zeros_like(driven)
        for number, (network, arcs) in enumerate(zip(self.networks, exact, strict=True)):
            old = network.arcs
            own = driven & (_counts(arcs, self.size) > _counts(old, self.size))
            parts = zip(old.only(~own[old[:2]]), arcs.only(own[arcs[:2]]), strict=True)
            self.networks[number] = replace(network, arcs=Arcs._make(map(np.concatenate, parts)))
            changed |= own
        return changed

    def admit(self, routes: Columns) -> None:
        """To pricing short of exact: the arcs of these routes."""
        self._admitted[routes.walks[:, :-1], routes.walks[:, 1:]] = True

    def admit_nearest(self, scope: Scope, prices: RoutePrices) -> None:
        """And each node's arcs of least reduced cost."""
        reduced = np.full((self.size, self.size), np.inf)
        for number, network in enumerate(self.networks):
            arcs = self._alive(scope, number, network.arcs)
            reduced[arcs[:2]] = np.minimum(reduced[arcs[:2]], arcs.cost - prices.arcs[arcs[:2]])
        reduced[0] = reduced[:, 0] = np.inf
        self._admitted |= cheapest_arcs(reduced, _NEAREST)

    def _course(
        self, scope: Scope, prices: RoutePrices, number: int, arcs: Arcs, backwards: bool
    ) -> lb.Course:
        network = self.networks[number]
        reduced = arcs.cost - prices.arcs[arcs[:2]] - prices.vehicles[number] * (arcs.tail == 0)
        table = np.column_stack([reduced, arcs.time, arcs.paid, 0 * reduced, arcs.cost])
        tail, head, opens, closes = arcs.tail, arcs.head, network.opens, network.closes
        origin, free, horizon = opens[0], network.last_departure, closes[0]
        if backwards:
            tail, head = head, tail
            opens, closes = -np.append(free, closes[1:]), -opens
            origin, free, horizon = -horizon, -origin, -origin
        felt = self._remembering(scope).felt[tail, head]
        order = np.argsort(2 * tail + (felt == 0), kind="stable")
        return lb.Course(
            np.searchsorted(tail[order], np.arange(self.size + 1)),
            head[order],
            felt[order],
            table[order],
            opens,
            closes,
            network.load * scope.loaded,
            float(origin),
            float(min(free, opens.max())),
            float(horizon),
            float(opens.max()),
            float(network.rate * scope.waits),
            network.slack,
            0.0,
        )

    def _remembering(self, scope: Scope) -> NgMemory:
        if self._memory is None or self._memory.neighbours is not scope.neighbours:
            self._memory = memory_of(scope.neighbours)
        return self._memory

    def _rules(self, scope: Scope, prices: RoutePrices) -> lb.LabelRules:
        word, place = np.divmod(np.arange(len(prices.tolls)), lb.BITS)
        bits = (word[:, None] == np.arange(lb.WORDS)) * (1 << place)[:, None]
        price = np.zeros((lb.WORDS, lb.MODULUS))
        price[word, (1 << place) % lb.MODULUS] = prices.tolls
        return lb.LabelRules(
            *self._remembering(scope)[1:3],
            prices.subsets.first.T @ bits,
            prices.subsets.second.T @ bits,
            price,
        )

    def _ends(self) -> Ints:
        return 1 + np.flatnonzero(self._store.whole[1 : self._store.state[lb.COUNT], lb.NODE] == 0)

    def _columns(self, number: int, ends: Ints, *, backwards: bool) -> Columns:
        whole, trail = self._store.whole, [ends]
        while trail[-1].any():
            trail.append(whole[trail[-1], lb.PARENT])
        walks = np.abs(whole[np.column_stack([*trail, 0 * ends]), lb.NODE])
        if not backwards:
            places = np.count_nonzero(walks, axis=1)[:, None] + 1 - np.arange(walks.shape[1])
            walks = np.take_along_axis(walks, np.maximum(places, 0), axis=1)
        return Columns(np.full(len(ends), number), self._store.real[ends, lb.VALUE], walks)

    def _varied(self, ranked: Columns) -> Columns:
        """The best few, and the best through each node."""
        best = np.full(self.size, len(ranked.cost))
        np.minimum.at(best, ranked.walks, np.arange(len(ranked.cost))[:, None])
        chosen = np.union1d(best, np.arange(_BEST))
        return ranked.only(chosen[chosen < len(ranked.cost)])


def _counts(arcs: Arcs, size: int) -> Ints:
    return np.bincount(arcs.tail * size + arcs.head, minlength=size**2).reshape(size, size)


def _untolled(prices: RoutePrices) -> RoutePrices:
    return prices._replace(subsets=prices.subsets.only(prices.tolls < 0), tolls=prices.tolls[:0])
