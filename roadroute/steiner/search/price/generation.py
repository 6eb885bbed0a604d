"""Column generation. Its duals are smoothed (Wentges 1997) and kept in a box (du Merle and others 1999)."""

import math
from collections.abc import Callable

import numpy as np

from roadroute.arrays import Floats
from roadroute.steiner.run import Run
from roadroute.steiner.search.price.columns import RouteCuts, RoutePrices
from roadroute.steiner.search.price.master import Master
from roadroute.steiner.search.price.pricing import EXACT, QUICK, SPARSE, Pricer, Scope

_WIDTH = 0.1  # of the box, in typical legs
_SMOOTHING = 0.3, 0.6, 0.95  # the weight of the best duals so far: least, first and most
_CLOSE = 0.1  # of the gap
_GAIN = 1e-6
_CHECKS = 0.5, 0.25, 0.12, 0.05  # shares of the time left, at which to turn the best duals into a bound


class Generation:
    """``cutoff`` gives the value to reach, and ``report`` hears of each better bound."""

    proof: RoutePrices  # the duals of the last exact bound,
    proven: float  # which may be lower than an earlier one

    def __init__(
        self,
        master: Master,
        pricer: Pricer,
        scope: Scope,
        centre: Floats,
        cutoff: Callable[[], float],
        report: Callable[[float], None],
        run: Run,
    ) -> None:
        self.master, self.scope, self.centre, self.bound = master, scope, centre, -math.inf
        self._pricer, self._cutoff, self._report, self._run = pricer, cutoff, report, run
        self.burden = 0.0  # the labels of a recent round
        self._checks = [share * run.remaining() for share in _CHECKS]

    def converge(self, effort: int) -> None:
        """Until the bound that this effort suggests is near the program's value, as the gap goes."""
        master, width, (least, smoothing, most) = self.master, _WIDTH * self.master.unit, _SMOOTHING
        best, missed = -math.inf, 0
        master.box(self.centre, width)
        self._pricer.admit_nearest(self.scope, master.prices(self.centre))
        while True:
            master.solve(self._run)
            weight = 1.0 if best == -math.inf else max(0.0, 1 - (1 + missed) * (1 - smoothing))
            duals, objective = weight * self.centre + (1 - weight) * master.duals, master.objective
            bound, paying = self._price(duals, effort, best)
            if bound > best or not paying:  # then a better bound at the centre was one that had missed routes
                best, self.centre, smoothing = bound, duals, max(smoothing - 0.1, least)
            elif best - bound > (objective - best) / 2:
                smoothing += (most - smoothing) / 5
            if effort < EXACT and best > self.bound and self._check_due():
                self.check()
            cutoff, missed = self._cutoff(), 0 if paying else missed + 1
            settled = objective - best <= self._close(effort) or not (paying or weight)
            free = not master.boxed or (effort == QUICK and width > master.unit / 4)
            if best >= cutoff or (settled and free):
                return
            if master.boxed and (settled or objective - best <= (cutoff - best) / 5):
                width *= 2 if settled else 1
                master.box(self.centre, width)

    def check(self) -> None:
        """Take the bound that the best duals give."""
        self._price(self.centre, EXACT, self.bound)

    def verify(self) -> None:
        """Price over all arcs, and converge again with those that were lacking, until few are."""
        best = -math.inf
        while self.scope.dense:
            objective, close = self.master.objective, self._close(SPARSE)
            bound, paying = self._price(self.centre, EXACT, best)
            if objective - bound <= 2.5 * close or bound >= self._cutoff():
                return
            if not paying or bound < best + close / 2:
                break
            best = bound
            self.converge(SPARSE)
        self.converge(EXACT)

    def drop_idle(self) -> None:
        self.centre = self.centre[self.master.drop_idle()]

    def add_cuts(self, cuts: RouteCuts) -> None:
        self.master.add_cuts(cuts)
        self.centre = np.append(self.centre, np.zeros(len(cuts.limit)))

    def _check_due(self) -> bool:
        count, self._checks = len(self._checks), [c for c in self._checks if c <= self._run.remaining()]
        return len(self._checks) < count

    def _close(self, effort: int) -> float:
        least = (0.02 * self._pricer.size, 0.1, 0.0)[effort] * self.master.unit
        return max(_CLOSE * (self._cutoff() - self.master.objective), least)

    def _price(self, duals: Floats, effort: int, best: float) -> tuple[float, int]:
        """The bound of these duals, and how many routes enter the program."""
        master, prices = self.master, self.master.prices(duals)
        before = self._pricer.labels
        found, bound = self._pricer.price(self.scope, prices, effort)
        if effort == SPARSE:
            self.burden += (self._pricer.labels - before - self.burden) * (0.3 if self.burden else 1)
        if effort == EXACT and bound > best:
            self.proven, self.proof, self.bound = bound, prices, max(self.bound, bound)
            self._report(self.bound)
        entries = master.entries(found)
        paying = found.cost - master.duals @ entries < -_GAIN * master.unit
        if effort > QUICK:
            self._pricer.admit(found.only(paying))
        if paying.any():
            master.prune()
            master.add_columns(found.only(paying), entries[:, paying])
        return bound, int(paying.sum())
