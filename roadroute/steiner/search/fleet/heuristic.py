"""The search for fleets: ruin and recreate on one core, and on the other PyVRP where it has the rules."""

import itertools
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from roadroute.steiner.jit.engine import Engine
from roadroute.steiner.problem import tolerance
from roadroute.steiner.run import Run
from roadroute.steiner.search.fleet.encoding import Encoding, has_rules
from roadroute.steiner.search.incumbent import Incumbent, Orders
from roadroute.steiner.search.instance import Instance
from roadroute.steiner.search.ruin_recreate import RuinRecreate
from roadroute.steiner.search.ruin_recreate.tables import View
from roadroute.steiner.solvers.local_search import iterate

_FIRST_PATIENCE = 40  # iterations of PyVRP without a gain, for each stop, that end a round
_PATIENCE = 150
_TURNS_PER_PATIENCE = 0.4  # in a descent of ruin and recreate, times the square of the stops
_IDLE_ROUNDS = 6  # so many rounds without a gain end the search
_MOST_PYVRP_STOPS = 400  # beyond it, and with reloads, a second ruin and recreate does better
_CLOSING_SHARE = 0.2  # of the time, in which both cores go on from the best plan
_STAND_IN_SHARE, _OPENING_SHARE = 0.6, 0.15
_FEW_STOPS = 60  # so that the other core alone soon has the best plan
_LAST_PLANS = 3  # the search ends in time for so many to be timed
_POLL_S = 0.05
_WARM = 0.25  # the temperature for that, as a share of the first


def begin(instance: Instance, incumbent: Incumbent, run: Run) -> None:
    """A good plan quickly, for a proof to start from."""
    _iterate(instance, incumbent, 0, _FIRST_PATIENCE, run)


def stand_in(incumbent: Incumbent, run: Run) -> None:
    """PyVRP's plan, while ruin and recreate is plain Python and may be too slow to fit every stop in."""
    instance = incumbent.instance
    obliged = instance.required[instance.stops].any()  # else PyVRP may leave a lone vehicle with no route
    if obliged and has_rules(instance) and len(instance.stops) <= _MOST_PYVRP_STOPS:
        begin(instance, incumbent, run.share(_STAND_IN_SHARE).until(lambda: not RuinRecreate.awaited()))


def pursue(instance: Instance, incumbent: Incumbent, run: Run, beside: Callable[[Run], Orders]) -> None:
    """Search until time is up, the plan is proven, or fresh starts stop paying.

    One of the two cores does ``beside`` as soon as there is a fair plan, and goes on from the draft that
    it returns.
    """
    halt = threading.Event()
    own = run.until(
        lambda: halt.is_set() or incumbent.proven or run.remaining() < _LAST_PLANS * incumbent.timing_s
    )
    with ThreadPoolExecutor(1, "roadroute-heuristic") as pool:
        second = pool.submit(_Core(instance, incumbent, 0).work, own)
        try:
            core = _Core(instance, incumbent, 1)
            core.begin(own)
            core.repair(beside(run), own)
            core.work(own)
        except BaseException:
            halt.set()
            raise
        second.result()


class _Core:
    """The rounds of one thread. Core 1 is PyVRP's."""

    def __init__(self, instance: Instance, incumbent: Incumbent, number: int) -> None:
        self._instance, self._incumbent, self._number = instance, incumbent, number
        self._engine, self._searches = Engine(), dict[View, RuinRecreate]()
        self._turns = int(_TURNS_PER_PATIENCE * _PATIENCE * len(instance.stops) ** 2)

    def sketch(self, run: Run) -> None:
        turns = min(self._turns, 20 * len(self._instance.stops))
        view = views_of(self._instance)[0]
        if self._number and self._search(view).would_wait(run, turns):  # the other core's sketch will do
            self._give_way(run.share(0.3), lambda: not self._incumbent.routes)
        else:
            self._descend(view, run.share(0.05), turns, warm=False)

    def begin(self, run: Run) -> None:
        """Bounds are tighter, and the tightest possible at all, once a plan is known."""
        if run.expired():  # the other core makes a plan in any case
            return
        if self._instance.congestion or len(self._instance.stops) <= _MOST_PYVRP_STOPS:
            self.sketch(run)
        if self._suits_pyvrp() and (not self._incumbent.serves_all or len(self._instance.stops) > _FEW_STOPS):
            begin(self._instance, self._incumbent, run.share(_OPENING_SHARE))

    def repair(self, draft: Orders, run: Run) -> None:
        if draft and not (run.expired() or RuinRecreate.awaited()):
            self._search(views_of(self._instance)[0]).descend(run.share(0.5), self._turns, draft, _WARM)

    def work(self, run: Run) -> None:
        incumbent, views, idle = self._incumbent, views_of(self._instance), 0
        if not self._number or (run.expired() and incumbent.routes is None):
            self.sketch(run)
        main = run.share(1 - _CLOSING_SHARE)
        for number in itertools.count():
            self._give_way(main, lambda: bool(self._number) != self._suits_pyvrp())
            before, view = (incumbent.rank, incumbent.value), views[(number + self._number) % len(views)]
            if main.expired() or idle >= _IDLE_ROUNDS:
                break
            if self._number and self._suits_pyvrp():
                _iterate(self._instance, incumbent, number + 1, _PATIENCE, main)
            else:
                self._descend(view, main, self._turns, warm=number % 2 == 1)
            gained = incumbent.rank < before[0] or incumbent.value + tolerance(incumbent.value) < before[1]
            idle = 0 if gained else idle + 1
        self._give_way(run, lambda: bool(self._number))
        while not run.expired() and idle < _IDLE_ROUNDS + 1:
            before = incumbent.rank, incumbent.value
            self._descend(views[self._number % len(views)], run, self._turns, warm=True)
            idle += (incumbent.rank, incumbent.value) >= before

    def _give_way(self, run: Run, spare: Callable[[], bool]) -> None:
        """Plain Python would only hold up the other thread, and take a core from the compiler."""
        while run.flags.time_limited and RuinRecreate.awaited() and spare() and not run.expired():
            time.sleep(_POLL_S)

    def _suits_pyvrp(self) -> bool:
        """It is asked to serve every stop, so it is of no use once that seems out of reach."""
        crowded = self._incumbent.routes and self._incumbent.rank[1] > 2
        weak = len(self._instance.stops) > _MOST_PYVRP_STOPS or "reload" in self._instance.rules
        return has_rules(self._instance) and not (weak or crowded)

    def _search(self, view: View) -> RuinRecreate:
        if view not in self._searches:
            self._searches[view] = RuinRecreate(
                self._incumbent, self._engine, self._number, view, self._instance
            )
        return self._searches[view]

    def _descend(self, view: View, run: Run, turns: int, *, warm: bool) -> None:
        routes = self._incumbent.routes if warm else None
        draft = [(route.kind, route.points[1:-1]) for route in routes] if routes else None
        self._search(view).descend(run, turns, draft, _WARM if routes else 1.0)


def views_of(instance: Instance) -> list[View]:
    """The legs that ruin and recreate should try, the likeliest first."""
    if not any(legs.differ for legs in instance.all_extremes):
        return ["cheap"]
    if any(sum(kind.rates[1:]) for kind in instance.types):  # the cheapest legs are then nearly the quickest
        return (
            ["cheap", "quick"]
            if "max_distance" in instance.rules or instance.balance == "hours"
            else ["cheap"]
        )
    pressed = instance.rules & {"max_duty", "break", "late_cost", "traffic"} or instance.balance == "hours"
    return (
        ["quick", "cheap"] if pressed else ["both", "cheap"] if "max_distance" in instance.rules else ["both"]
    )


def _iterate(instance: Instance, incumbent: Incumbent, seed: int, patience: int, run: Run) -> None:
    if incumbent.routes and run.expired():
        return
    encoding = Encoding(instance)
    iterate(
        encoding.data,
        encoding.penalties,
        seed,
        patience * len(instance.stops),
        lambda: run.expired() or incumbent.proven,
        lambda solution: incumbent.offer(encoding.orders(solution)),
    )
