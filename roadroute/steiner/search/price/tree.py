"""Branch, cut and price. A node ends when its bound reaches the best plan, or its routes can be listed."""

import heapq
import itertools
import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.run import Run
from roadroute.steiner.search.incumbent import SERVING_ALL, Incumbent, Orders
from roadroute.steiner.search.layered.rows import load_shares
from roadroute.steiner.search.partition import partition
from roadroute.steiner.search.price import labels, memory, plans, separation
from roadroute.steiner.search.price.columns import Columns, RouteCuts
from roadroute.steiner.search.price.generation import Generation
from roadroute.steiner.search.price.master import USED, Cover, Master
from roadroute.steiner.search.price.network import Arcs, PricingGraph, least_costs
from roadroute.steiner.search.price.pricing import QUICK, SPARSE, FullError, GivingUp, Pricer, Scope

_LISTED_LABELS, _LISTED_ROUTES = 600_000, 15_000
_SHRUNK = 0.8  # the share of the gap that calls for new exact duals and elimination
_TAILING, _TAILING_ROUNDS = 0.03, 3  # so many rounds that close less of the gap end the cutting
_SUBSETS_AT_ONCE = 30
_PROBES = 12
_LONG = 12  # stops in a route
_WIDEST = 5.0  # the gap, in typical legs, above which few arcs can be ruled out
_HEAVY, _LIGHT = 2, 400  # pricing has grown so many times heavier, and past so many labels for each node


class _PriceNode(NamedTuple):
    scope: Scope
    columns: Columns
    cuts: RouteCuts
    duals: Floats


class PriceTree:
    """``exact`` gives the arcs over which routes are listed."""

    def __init__(
        self,
        networks: list[PricingGraph],
        stops: Ints,
        incumbent: Incumbent,
        exact: Callable[[], list[Arcs]],
        run: Run,
    ) -> None:
        self._networks, self._incumbent, self._exact, self._run = networks, incumbent, exact, run
        instance, self._engine = incumbent.instance, Engine()
        self._points, self._size = np.append(0, stops), len(stops) + 1
        groups, group = np.unique(instance.group[stops], return_inverse=True)
        vehicles = np.array([network.vehicles for network in networks])
        self._cover = Cover(np.append(-1, group), instance.required[groups], vehicles)
        self._certain = np.append(False, instance.certain[stops])
        self._shares = load_shares(instance)[:, self._points] * self._certain
        self._cutoff = incumbent.cutoff
        self._floor = self._cutoff  # the least bound of a node that has ended
        self.draft: Orders = []

        cost, duals = least_costs(networks), np.zeros(len(groups) + len(networks))
        near, self._unit = plans.first_duals(cost, incumbent.value)
        duals[group] = near * self._certain[1:]
        self._pricer = Pricer(networks, self._unit, run)
        self._leisure = 0.8 * run.remaining()
        self._unlisted = math.inf  # the gap that was last too wide to list the routes
        self._widest = _WIDEST * self._unit
        self._penalty = 4 * (abs(incumbent.value) + self._unit * self._size)
        full = bool(self._shares.sum(axis=1).max(initial=0.0) > 0.8 * len(incumbent.routes or ()))
        alive = np.ones((len(networks), self._size, self._size), dtype=bool)
        scope = Scope(alive, memory.first_neighbours(cost), loaded=full, waits=False)
        root = _PriceNode(
            scope, plans.first_columns(networks, self._points, incumbent), RouteCuts.none(self._size), duals
        )
        self._open, self._numbers = [(-math.inf, 0, root)], itertools.count(1)

    def search(self) -> None:
        with suppress(GivingUp):
            while self._open and not self._incumbent.proven:
                bound, number, node = heapq.heappop(self._open)
                if bound < self._limit():
                    self._explore(node, bound, root=not number)
                self._report(math.inf)

    def _limit(self) -> float:
        # Under balance a better plan may cost more, but what has been ruled out stays so.
        self._cutoff = min(self._cutoff, self._incumbent.cutoff)
        return self._cutoff

    def _report(self, bound: float) -> None:
        waiting = self._open[0][0] if self._open else math.inf
        self._incumbent.raise_bound(min(bound, waiting, self._floor, self._limit()), SERVING_ALL)

    def _explore(self, node: _PriceNode, bound: float, *, root: bool) -> None:
        master = Master(self._cover, self._unit, self._penalty, node.columns, node.cuts)
        generation = Generation(
            master, self._pricer, node.scope, node.duals, self._limit, self._report, self._run
        )
        generation.bound, examined, lightest, slow, before = bound, math.inf, math.inf, 0, -math.inf
        if root:
            generation.converge(QUICK)
        while True:
            self._converge(generation)
            gap, vehicles = self._limit() - master.objective, master.values.sum()
            # Where routes are few and long, no cut gains as much as settling their number.
            early = self._run.remaining() >= self._leisure and self._size > _LONG * vehicles
            if early and gap > 0 and abs(vehicles - round(vehicles)) > 0.05:
                generation.check()
                if self._branch(generation, 0):
                    return
            slow += master.objective - before < _TAILING * gap
            lightest = min(lightest, generation.burden)
            last = slow >= _TAILING_ROUNDS or generation.burden > max(_HEAVY * lightest, _LIGHT * self._size)
            if due := last or gap < _SHRUNK * examined:
                generation.verify()
                master.solve(self._run)
                examined = self._limit() - master.objective
            self._offer(*master.used())
            if generation.bound >= self._limit() or (due and self._settle(generation)):
                return
            if last:
                if not (self._branch(generation, _PROBES) or self._refine(generation)):
                    self._floor = min(self._floor, generation.bound)
                return
            if self._open and self._open[0][0] < generation.bound - gap / 4:  # that one holds the bound down
                self._open_node(generation, master.columns, master.cuts, generation.centre)
                return
            before = master.objective
            if not self._strengthen(generation, subsets=slow > 0 or not generation.scope.dense):
                slow = _TAILING_ROUNDS

    def _converge(self, generation: Generation) -> None:
        """With the cuts on arcs, which cost pricing nothing, and then with the rules that do."""
        master, before = generation.master, -math.inf
        while True:
            generation.converge(SPARSE)
            master.solve(self._run)
            used, values = master.used()
            cuts = separation.entry_cuts(
                used.flow(values, self._size), self._shares, self._certain, self._engine
            )
            gap = self._limit() - master.objective
            if len(cuts.limit) and master.objective - before > _TAILING * gap > 0:
                before = master.objective
                generation.drop_idle()
                generation.add_cuts(cuts)
            elif not self._restrict(generation):
                return

    def _restrict(self, generation: Generation) -> bool:
        """Heed loads once a route in use is overloaded, and waits once one has to wait."""
        master, scope, columns = generation.master, generation.scope, generation.master.columns
        loads = np.array([network.load for network in self._networks])
        overloaded = loads[columns.network[:, None], columns.walks].sum(axis=1) > 1
        waiting = sum(n.waits(columns.walks) * (columns.network == k) for k, n in enumerate(self._networks))
        stricter = scope._replace(loaded=True), scope._replace(waits=True)
        for heeded, broken, own in zip(
            scope[2:], (overloaded, waiting > USED * self._unit), stricter, strict=True
        ):
            if not heeded and master.values[broken].sum() > USED:
                generation.scope = own
                master.drop_columns(np.asarray(broken))
                generation.converge(QUICK)
                return True
        return False

    def _strengthen(self, generation: Generation, *, subsets: bool) -> bool:
        """Forbid cycles and add subset rows. Says whether there were any."""
        master, scope = generation.master, generation.scope
        used, values = master.used()
        wider = memory.widened(scope.neighbours, used)
        generation.drop_idle()
        if wider is not None:
            generation.scope = scope._replace(neighbours=wider)
            master.drop_columns(memory.forbidden(wider, master.columns.walks))
            if not subsets:
                return True
        room = min(_SUBSETS_AT_ONCE, labels.WORDS * labels.BITS - int(master.cuts.subset.sum()))
        generation.add_cuts(cuts := separation.subset_cuts(used, values, self._size, room))
        return wider is not None or bool(len(cuts.limit))

    def _settle(self, generation: Generation) -> bool:
        """Rule out arcs, and try to list the routes that are left. Says whether that ends the node."""
        master, prices, gap = generation.master, generation.proof, self._limit() - generation.proven
        if gap > self._widest:
            return False
        try:
            generation.scope, rests = self._pricer.eliminate(generation.scope, prices, gap)
        except FullError:
            self._widest = gap / 2
            return False
        master.drop_columns(~master.columns.within(generation.scope.alive) & (master.values < USED))
        if generation.scope.dense or gap > self._unlisted:
            return False
        routes = self._pricer.list_routes(generation.scope, prices, gap, rests, self._exact(), _LISTED_LABELS)
        if routes is None or len(routes.cost) > _LISTED_ROUTES:
            self._unlisted = 0.8 * gap
            return False
        pool = master.pool(routes, lambda chosen: self._offer(routes.only(chosen), np.ones(len(chosen))))
        self._floor = min(self._floor, max(generation.bound, partition(pool, self._incumbent, self._run)))
        return True

    def _offer(self, used: Columns, values: Floats) -> None:
        self.draft = plans.draft_of(used, values, self._networks, self._points, self._incumbent.instance)
        self._incumbent.offer(self.draft)

    def _refine(self, generation: Generation) -> bool:
        """Try again with the true paths, if a route in use has an arc that is better than each of those."""
        master = generation.master
        rough = self._pricer.refine(self._exact(), master.used()[0])
        if rough.any():
            columns = master.columns.only(master.columns.within(generation.scope.alive & ~rough))
            self._open_node(generation, columns, master.cuts, generation.centre)
        return bool(rough.any())

    def _branch(self, generation: Generation, edges: int) -> bool:
        """On the flow that lifts the program most on both sides, over the columns that there are."""
        master = generation.master
        master.box(generation.centre, math.inf)
        master.solve(self._run)
        used, values = master.used()
        choices = separation.branchings(used.flow(values, self._size), edges)
        if master.artificial or not choices:
            return False
        gap = max(self._limit() - master.objective, USED * self._unit)
        gains = np.array([[master.probe(cut) - master.objective for cut in pair] for pair in choices])
        for cut in choices[np.clip(gains, gap / 1000, gap).prod(axis=1).argmax()]:
            cuts, duals = RouteCuts.join([master.cuts, cut]), np.append(generation.centre, 0.0)
            self._open_node(generation, master.columns, cuts, duals)
        return True

    def _open_node(self, parent: Generation, columns: Columns, cuts: RouteCuts, duals: Floats) -> None:
        heapq.heappush(
            self._open, (parent.bound, next(self._numbers), _PriceNode(parent.scope, columns, cuts, duals))
        )
