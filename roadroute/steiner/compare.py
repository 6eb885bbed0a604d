"""The named models side by side on one problem."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from roadroute.errors import SolverError
from roadroute.progress import Progress
from roadroute.steiner.compilation import Stopwatch
from roadroute.steiner.dispatch import solve_problem
from roadroute.steiner.magnitudes import capped, scale_for
from roadroute.steiner.models import MODELS
from roadroute.steiner.models.catalogue import check_name, unsupported
from roadroute.steiner.models.solving import SOLVING, TooLargeError
from roadroute.steiner.models.staging import unreduced
from roadroute.steiner.prepare import prepare
from roadroute.steiner.problem import Goal, Problem, tolerance
from roadroute.steiner.result import Result, relative_gap
from roadroute.steiner.run import Run
from roadroute.steiner.solvers import solve_lp

_MOST_RELAXED = 1_000_000  # variables; a larger LP takes gigabytes and does not finish


@dataclass(frozen=True)
class ModelRow:
    """One model. Its size and LP bound are those on the graph as given, with no reduction."""

    model: str
    status: str  # optimal, feasible, unsolved, too large, refused or interrupted
    variables: int | None = None
    constraints: int | None = None
    lp_bound: float | None = None
    gap: float | None = None  # from the LP bound to the optimum, as a fraction
    solved_variables: int | None = None
    solved_constraints: int | None = None
    objective: float | None = None
    bound: float | None = None
    build_s: float | None = None  # with the reduction and the starting tour
    solve_s: float | None = None
    solver: str | None = None
    note: str = ""


@dataclass(frozen=True)
class Comparison:
    """A row for each model. ``optimum`` is the best objective found, whether or not ``proven``."""

    goal: Goal
    optimum: float | None
    proven: bool
    rows: tuple[ModelRow, ...]
    bundled_licence: bool

    def to_dict(self) -> dict[str, Any]:
        head = {"format": 1, "goal": self.goal, "optimum": self.optimum, "proven": self.proven}
        return {**head, "models": [asdict(row) for row in self.rows]}


def compare(problem: Problem, models: Sequence[str] | None, run: Run) -> Comparison:
    """Relax and solve each model, or all of them, giving each the whole of the run's time limit."""
    names = [name for name in dict.fromkeys(models or MODELS) if name != "auto"]
    for name in names:
        check_name(name)
    limit = run.remaining()

    def afresh(name: str) -> Run:
        def tell(progress: Progress) -> None:
            run.listener(replace(progress, message=f"{name}: {progress.message}"))

        return Run(limit, run.solver, run.reduce, tell, run.flags)

    with run.stopping_on_ctrl_c():
        reference = _reference(problem, afresh("auto"))
        rows = [_row(name, problem, afresh(name)) for name in names]
    goal = problem.goal
    solved: list[ModelRow | Result] = [*rows, *filter(None, [reference])]
    found = [each.objective for each in solved if each.objective is not None]
    optimum = (min if goal == "cost" else max)(found, default=None)
    proven = any(each.status == "optimal" for each in solved)
    factor = scale_for(problem).objective(problem)
    with_gaps = tuple(replace(row, gap=_gap(optimum, row.lp_bound, factor)) for row in rows)
    return Comparison(goal, optimum, proven, with_gaps, run.flags.bundled_licence)


def _reference(problem: Problem, run: Run) -> Result | None:
    """The default method finds the optimum where the models do not, and says if there is no tour."""
    try:
        return solve_problem(problem, "auto", run)
    except SolverError:
        return None


def _gap(optimum: float | None, lp_bound: float | None, factor: float) -> float | None:
    if optimum is None or lp_bound is None:
        return None
    met = abs(optimum - lp_bound) * factor <= tolerance(optimum * factor)
    return 0.0 if met else relative_gap(optimum, lp_bound)


def _row(name: str, problem: Problem, run: Run) -> ModelRow:
    if faults := unsupported(name, problem):
        return ModelRow(name, "refused", note=f"It cannot honour {', '.join(faults)}.")
    if run.flags.interrupted:
        return ModelRow(name, "interrupted")
    return _solved(_relaxed(name, problem, run.part(run.remaining() / 2)), problem, run)


def _relaxed(name: str, given: Problem, run: Run) -> ModelRow:
    scale = scale_for(given)
    problem = capped(prepare(scale.apply(given)).problem)
    if not problem.customers:
        return ModelRow(name, "unsolved", note="There is no stop to build it for.")
    model = unreduced(name, problem).model
    row = ModelRow(name, "unsolved", model.size.variables, model.size.constraints)
    if model.size.variables > _MOST_RELAXED:
        return replace(row, note="Too large for an LP bound on the graph as given.")
    run.listener(Progress("Solving the relaxation"))
    try:
        relaxation = solve_lp(model.build(), run, separate=model.separate)
    except SolverError as error:
        return replace(row, note=str(error))
    if relaxation.status != "optimal":
        return replace(row, note="The LP on the graph as given did not finish in time.")
    # Where no stop with a prize is in reach, the model minimises cost.
    bound = relaxation.bound if problem.goal == given.goal else given.objective(relaxation.bound, 0.0)
    return replace(row, lp_bound=bound / scale.objective(given))


def _solved(row: ModelRow, problem: Problem, run: Run) -> ModelRow:
    stopwatch, marks = Stopwatch(), [0.0]
    tell = run.listener

    def listen(progress: Progress) -> None:
        if progress is SOLVING:
            marks.append(stopwatch.elapsed())
        tell(progress)

    run.listener = listen
    try:
        result = solve_problem(problem, row.model, run)
    except SolverError as error:
        status = "too large" if isinstance(error, TooLargeError) else "unsolved"
        return replace(row, status=status, note=str(error).splitlines()[0].removesuffix(" Ways out:"))
    marks.append(stopwatch.elapsed())
    size = result.size_after
    return replace(
        row,
        status=result.status,
        solved_variables=size.variables if size else None,
        solved_constraints=size.constraints if size else None,
        objective=result.objective,
        bound=result.bound,
        build_s=marks[1] - marks[0],
        solve_s=marks[-1] - marks[1],
        solver=result.solver,
    )
