"""Changes a problem's units, and an answer's back again. Powers of two change no digit of any sum."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from roadroute.progress import Progress
from roadroute.steiner.checking.checker import Replay, ServiceTimes
from roadroute.steiner.problem import Break, Customer, Problem, Vehicle, Window
from roadroute.steiner.result import Result
from roadroute.steiner.run import Run


@dataclass(frozen=True)
class Scale:
    """What each kind of amount is multiplied by."""

    cost: float = 1.0  # with fixed costs, visit costs and the budget
    distance: float = 1.0  # the arcs' costs; where it differs from ``cost``, the rates make up for it
    prize: float = 1.0  # the same as ``cost`` where one is taken from the other
    time: float = 1.0
    loads: tuple[float, ...] = ()  # in each unit
    priority: float = 1.0

    @property
    def neutral(self) -> bool:
        return {self.cost, self.distance, self.prize, self.time, self.priority, *self.loads} == {1.0}

    def objective(self, problem: Problem) -> float:
        return self.prize if problem.goal == "prizes" else self.cost

    def apply(self, problem: Problem) -> Problem:
        """The same problem in the new units. Its messages keep to the old ones."""
        if self.neutral:
            return problem
        graph, congestion, time = problem.graph, problem.congestion, self.time
        delay = None if graph.delay is None else graph.delay * time
        detail = None if graph.detail is None else graph.detail * [[time], [1.0], [time]]
        graph = replace(graph, detail=detail)
        if congestion is not None:
            congestion = replace(congestion, starts=tuple(start * time for start in congestion.starts))
        return replace(
            problem,
            graph=replace(graph, cost=graph.cost * self.distance, time=graph.time * time, delay=delay),
            customers=tuple(map(self._customer, problem.customers)),
            vehicles=tuple(map(self._vehicle, problem.vehicles)),
            return_by=problem.return_by * time,
            budget=problem.budget * self.cost,
            capacity=problem.capacity * self._load(0),
            late_cost=_times(problem.late_cost, self.cost / time),
            congestion=congestion,
            show_time=_unscaled(problem.show_time, time),
            show_duration=_unscaled(problem.show_duration, time),
            show_cost=_unscaled(problem.show_cost, self.cost),
            show_distance=_unscaled(problem.show_distance, self.distance),
            quoted_load=lambda amount, unit: problem.quoted_load(amount / self._load(unit), unit),
        )

    def relaying(self, problem: Problem, run: Run) -> Run:
        """A run for the scaled problem, whose listener hears of it in the old units."""
        back = 1 / self.objective(problem)
        if back == 1:
            return run

        def relay(news: Progress) -> None:
            if news.objective is not None or news.bound is not None:
                news = replace(news, objective=_times(news.objective, back), bound=_times(news.bound, back))
            run.listener(news)

        relayed = run.part()
        relayed.listener = relay
        return relayed

    def restore(self, problem: Problem, result: Result) -> Result:
        """The scaled problem's result in the old units."""
        if self.neutral:
            return result
        back = 1 / self.objective(problem)
        return replace(
            result,
            objective=result.objective * back,
            bound=_times(result.bound, back),
            cost=result.cost / self.cost,
            prizes=result.prizes / self.prize,
            replays=tuple(map(self._restored_replay, result.replays)),
        )

    def _load(self, unit: int) -> float:
        return self.loads[unit] if unit < len(self.loads) else 1.0

    def _loads(self, amounts: tuple[float, ...], first_unit: int = 0) -> tuple[float, ...]:
        return tuple(amount * self._load(unit) for unit, amount in enumerate(amounts, first_unit))

    def _window(self, window: Window) -> Window:
        return window[0] * self.time, window[1] * self.time

    def _customer(self, customer: Customer) -> Customer:
        return replace(
            customer,
            service=customer.service * self.time,
            windows=tuple(map(self._window, customer.windows)),
            prize=_times(customer.prize, self.prize),
            demand=customer.demand * self._load(0),
            visit_cost=customer.visit_cost * self.cost,
            extra_demand=self._loads(customer.extra_demand, 1),
            collect=self._loads(customer.collect),
            ready=customer.ready * self.time,
            setup=customer.setup * self.time,
            priority=customer.priority * self.priority,
            former=(was := customer.former)
            and replace(was, arrive=_times(was.arrive, self.time), start=_times(was.start, self.time)),
        )

    def _vehicle(self, vehicle: Vehicle) -> Vehicle:
        time = self.time
        return replace(
            vehicle,
            depart=vehicle.depart * time,
            return_by=vehicle.return_by * time,
            capacity=vehicle.capacity * self._load(0),
            fixed_cost=vehicle.fixed_cost * self.cost,
            extra_capacity=self._loads(vehicle.extra_capacity, 1),
            depart_by=_times(vehicle.depart_by, time),
            distance_rate=vehicle.distance_rate * (self.cost / self.distance),
            driving_rate=vehicle.driving_rate * (self.cost / time),
            duty_rate=vehicle.duty_rate * (self.cost / time),
            max_distance=vehicle.max_distance * self.distance,
            max_duty=vehicle.max_duty * time,
            breaks=tuple(
                Break(rule.duration * time, rule.window and self._window(rule.window), rule.after * time)
                for rule in vehicle.breaks
            ),
            reload=_times(vehicle.reload, time),
            halts=tuple(
                replace(
                    halt,
                    duration=halt.duration * time,
                    windows=tuple(map(self._window, halt.windows)),
                    max_loads=self._loads(halt.max_loads),
                )
                for halt in vehicle.halts
            ),
            max_driving=vehicle.max_driving * time,
            under_way=(out := vehicle.under_way)
            and replace(out, loaded=out.loaded * time, now=out.now * time),
        )

    def _restored_loads(self, amounts: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(amount / self._load(unit) for unit, amount in enumerate(amounts))

    def _restored_service(self, service: ServiceTimes) -> ServiceTimes:
        times = service.arrive, service.start, service.leave, service.setup, service.late
        arrive, start, leave, setup, late = (time / self.time for time in times)
        loads = self._restored_loads(service.loads)
        return ServiceTimes(service.customer, arrive, start, leave, setup, late, loads)

    def _restored_replay(self, done: Replay) -> Replay:
        time = self.time
        return replace(
            done,
            route=replace(done.route, leave=_times(done.route.leave, 1 / time)),
            services=tuple(map(self._restored_service, done.services)),
            reloads=tuple(map(self._restored_service, done.reloads)),
            breaks=tuple(rest._replace(start=rest.start / time, end=rest.end / time) for rest in done.breaks),
            cost=done.cost / self.cost,
            prizes=done.prizes / self.prize,
            load=done.load / self._load(0),
            first_loads=self._restored_loads(done.first_loads),
            leave=done.leave / time,
            finish=done.finish / time,
            drives=tuple(drive / time for drive in done.drives),
        )


def _times(amount: float | None, factor: float) -> float | None:
    return None if amount is None else amount * factor


def _unscaled(show: Callable[[float], str], factor: float) -> Callable[[float], str]:
    return lambda amount: show(amount / factor)
