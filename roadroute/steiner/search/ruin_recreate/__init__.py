"""Good plans under any of the rules, quickly and without proof."""

import math

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.jit.engine import Engine, awaited
from roadroute.steiner.run import Run
from roadroute.steiner.search.incumbent import Incumbent, Orders
from roadroute.steiner.search.instance import Instance
from roadroute.steiner.search.ruin_recreate import columns as c
from roadroute.steiner.search.ruin_recreate.annealing import anneal
from roadroute.steiner.search.ruin_recreate.tables import View, blank_state, tables_of, vehicle_kinds

STEPS_PER_POINT = 100  # in each turn
MOST_TURNS, MOST_WORK = 1000, 400_000  # between looks at the clock; the second is turns times points
SEARCH_PER_TIMING = 6  # a descent searches so many times as long as it waits for the schedule
GROWTH, LEAST_BATCH_S = 4, 0.05  # of the turns between two looks at the clock
AWAITING_WORK = 500  # the same, in plain Python while the loop is being compiled
COOLING = 0.02  # the last temperature of a descent, as a share of the first
GRACE = 0.1  # of its time, before the clock affects the cooling: unhurried runs repeat exactly
SETTLING = 0.85  # of a descent, after which it stops reaching for more stops or a shorter day
OFFERS = 20  # in a descent; the schedule is far slower than a turn


class RuinRecreate:
    """Offers the plans that it finds to the incumbent."""

    def __init__(
        self,
        incumbent: Incumbent,
        engine: Engine,
        seed: int = 0,
        view: View = "both",
        instance: Instance | None = None,
    ) -> None:
        self._incumbent, self._engine, self._instance = incumbent, engine, instance or incumbent.instance
        self._kinds = vehicle_kinds(self._instance)
        self._tables = tables_of(self._instance, self._kinds, view)
        self._state = blank_state(self._tables, seed)
        self.random = np.random.default_rng(seed)
        self._turn_s, self._most_turns = 0.0, 0
        self._load([])

    def descend(self, run: Run, turns: int, draft: Orders | None = None, heat: float = 1.0) -> None:
        """Cool once, over so many turns or the time left, from a draft or else from where the last ended.

        A draft may break any rule but that of groups. It is repaired even out of time.
        """
        tables, state, size = self._tables, self._state, self._instance.size
        if draft is not None:
            self._load(draft)
        if not len(tables.stops):
            self._incumbent.offer(self._orders(c.CURRENT))
            return
        state.scores[c.BEST], offered, due = math.inf, np.full(c.SOUGHT, math.inf), 0.0
        heats, seconds = heat * self._first_heats(), run.remaining()
        most = min(MOST_TURNS, MOST_WORK // size) // tables.halt.shape[1]  # each way to halt slows a turn
        batch = max(1, min(turns // 20, most))
        self._engine.charge(self._steps(turns), anneal)
        few, done, drafting = max(1, min(batch, AWAITING_WORK // size)), 0, True
        while True:
            spent = 1 - run.remaining() / seconds if 0 < seconds < math.inf else 0.0
            progress = max(done / max(turns, 1), (spent - GRACE) / (1 - GRACE), 0)
            self._set_dials(heats, progress)
            count, left_s = self._affordable(batch, run), run.remaining()
            usual, meanwhile = ((tables, state, 0 if drafting else n, drafting) for n in (count, few))
            _, slow = self._engine.call_long(anneal, run, usual, meanwhile)
            if not (drafting or slow):
                self._turn_s = (left_s - run.remaining()) / count if left_s < math.inf else 0.0
                self._most_turns = max(self._most_turns, count)
            done, drafting = done + (0 if drafting else few if slow else count), False
            over, best = done >= turns or run.expired(), state.scores[c.BEST, : c.SOUGHT]
            whole = best[c.MISSING] == 0 or (tables.best_effort and best[c.MISSING] < math.inf)
            if whole and (over or progress >= due) and (best != offered).any():
                self._incumbent.offer(self._orders(c.BEST))
                offered, due = best.copy(), progress + max(1 / OFFERS, self._spacing(seconds))
            if over or self._incumbent.proven:
                return

    def _spacing(self, seconds: float) -> float:
        """The progress from one offer to the next that leaves most of a descent's time to the search."""
        return SEARCH_PER_TIMING * self._incumbent.timing_s / max(seconds, 1e-9)

    def _affordable(self, turns: int, run: Run) -> int:
        """Fewer turns while their pace is not known, and where these would overrun the time that is left."""
        turns = min(turns, GROWTH * self._most_turns or 1)
        room_s = max(run.remaining() / 4, LEAST_BATCH_S)
        return turns if turns * self._turn_s <= room_s else max(1, int(room_s / self._turn_s))

    def would_wait(self, run: Run, turns: int) -> bool:
        """Whether a descent of so many turns would begin as plain Python, for want of the compiled loop."""
        if not (run.flags.time_limited and len(self._tables.stops)):
            return False
        probe, idle = Engine(), (self._tables, blank_state(self._tables, 0), 0, False)
        probe.charge(self._steps(turns), anneal)
        return probe.compiles(anneal) and probe.call_long(anneal, run, idle, idle)[1]

    @staticmethod
    def awaited() -> bool:
        """Whether it runs as plain Python only until another process has compiled it."""
        return awaited(anneal)

    def missing(self) -> Ints:
        """The required groups that the current plan lacks, those most often missed first."""
        group, stops = self._instance.group, self._instance.stops
        served = [point for _, order in self._orders(c.CURRENT) for point in order]
        groups = np.setdiff1d(group[stops[self._instance.required[stops]]], group[served])
        return groups[np.argsort(-self._state.note[groups, c.ABSENCES], kind="stable")]

    def _steps(self, turns: int) -> int:
        size = self._instance.size
        return STEPS_PER_POINT * size * (turns + size // 10)

    def _first_heats(self) -> Floats:
        """The first temperatures without and with missing stops. Also sets what a unit of cost is worth."""
        instance, tables, dial = self._instance, self._tables, self._state.dial
        distance = _typical(tables.distance[0], tables.near)
        time = _typical(tables.time[0], tables.near)
        drive = max(time - float(instance.service[instance.stops].mean()), 0.1 * time)
        rates = instance.types[0].rates
        cost = rates[0] * distance + (rates[1] + rates[2]) * drive or 1.0
        seeking, dial[c.RATE] = 0.3 * (drive if instance.timed else cost), 1.0
        # What a route is charged for each unit by which it exceeds the balance: a few times its usual cost.
        self._pressure = 5 * (cost / drive if instance.balance == "hours" else 4 * cost)
        if instance.cost_weight:
            return np.array([cost, seeking])
        # In orienteering a shorter route has room for more. The rate varies, so that descents differ.
        collected = -self._incumbent.value if self._incumbent.order else instance.prize.sum() / 2
        dial[c.RATE] = self.random.uniform(0.1, 0.6) * max(collected, 1e-9) / instance.budget
        return np.array([instance.prize.sum() / max((instance.prize > 0).sum(), 1) / 2, seeking])

    def _set_dials(self, heats: Floats, progress: float) -> None:
        tables, state, dial = self._tables, self._state, self._state.dial
        cooled, reaching = COOLING**progress, progress < SETTLING
        dial[[c.HEAT, c.SEEKING_HEAT]] = heats * cooled
        dial[c.MAKE_ROOM] = reaching or not tables.best_effort
        dial[c.DROP_PRICE] = 2 / cooled if tables.best_effort else 1e9
        # A stop that is often missing weighs more, until others make room for it.
        nearly = state.scores[c.BEST, c.MISSING] <= 2 + len(tables.stops) / 50 and progress < SETTLING / 2
        dial[c.COUNT_ABSENCES] = nearly or not tables.best_effort
        if not dial[c.COUNT_ABSENCES]:
            state.note[:, c.ABSENCES] = 1
        longest = min(float(state.scores[c.BEST, c.LONGEST]), 1e18)
        if tables.balance == c.BY_STOPS:
            even = math.ceil(
                (
                    tables.link[tables.stops, c.REQUIRED].sum()
                    - min(state.scores[c.BEST, c.MISSING], len(tables.stops))
                )
                / len(tables.van)
            )
            dial[c.AIM] = (
                max(longest - reaching, even) if longest < 1e18 else len(tables.stops) / len(tables.van)
            )
        else:
            dial[c.AIM] = (
                longest * (1 - 0.05 * math.sqrt(cooled) * reaching)
                if longest < 1e18
                else 0.1 * float(tables.stop[:, c.SERVICE].sum()) + 1
            )
        dial[c.PRESSURE] = self._pressure * (1 if reaching else 30)

    def _load(self, draft: Orders) -> None:
        state, orders = self._state, list(draft)
        for kind, vehicle_type in enumerate(self._instance.types):
            own = (order for of_kind, order in orders if of_kind == kind)
            for vehicle in np.flatnonzero(self._kinds == kind):
                points = [vehicle_type.start, *next(own, ()), vehicle_type.end]
                state.routes[:, vehicle, : len(points)], state.lengths[:, vehicle] = points, len(points)

    def _orders(self, plan: int) -> list[tuple[int, list[int]]]:
        routes = zip(self._kinds.tolist(), self._state.routes[plan], self._state.lengths[plan], strict=False)
        orders = [(kind, route[1 : length - 1].tolist()) for kind, route, length in routes]
        return [(kind, order) for kind, order in orders if order or not self._instance.fleet]


def _typical(legs: Floats, near: Ints) -> float:
    nearby = np.take_along_axis(legs, near[:, 1:7], axis=1)
    nearby = nearby[np.isfinite(nearby)]
    return (float(nearby.mean()) if len(nearby) else 0.0) or 1.0
