"""Set several methods side by side on one problem, over the same seeds."""

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from fpoc._method.settings import Settings, seeds_of
from fpoc._problem.baselines import hallway_options, primitives
from fpoc._problem.planning import TOLERANCE
from fpoc._problem.problem import Problem, check_problem
from fpoc._studies.functions import FromFile, run_function, run_functions
from fpoc._studies.runs import Run
from fpoc._studies.study import study
from fpoc._studies.threads import in_threads, thread_count
from fpoc._studies.work import Report, score
from fpoc._support.errors import InputError, Note, one_of, whole
from fpoc._support.files import PathLike
from fpoc._support.tables import table, write_rows
from fpoc.beyond._discovery import METHODS, Discovery
from fpoc.beyond._sparse.planner import Setup

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MEASURES = ("objective", "training_cost", "testing_cost")
_LEARNERS = ("fpoc", "maoc")
_BASELINES = {
    "primitives": lambda problem, *_: primitives(problem.training),
    "hallway": lambda problem, *_: hallway_options(problem.training),
}


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What `compare` found. It prints as a table of medians, with their intervals.

    Attributes
    ----------
    rows : list of dict
        One for each method and seed, ready for `pandas.DataFrame`. It has `problem`, `method`, `k`, `seed`
        and `planner`; the exact `objective` at c = 0.2, under the best meta-policy; the planning costs
        `training_cost` and `testing_cost`, and whether both plans `converged`; the options `offered` in a
        mean state, primitive actions included; and the CPU `seconds` that finding the options took.
    runs : list of Run or None
        The stored run behind each row. A function or a baseline has none.
    baseline : dict
        The row of the primitive actions, whether or not they were asked for.
    """

    rows: list[dict[str, Any]]
    runs: list[Run | None]
    baseline: dict[str, Any]

    def summary(self) -> list[dict[str, Any]]:
        """Estimate each method's median over seeds, by each of the three measures.

        The interval runs between two of the sorted runs, and assumes nothing about their distribution. It is
        the narrowest that has 95% confidence. With under six seeds none has, and it is then their range.

        Returns
        -------
        list of dict
            With `method`, `measure`, `median`, `low`, `high`, `confidence` and the number of `seeds`.
        """
        summary = []
        for method in dict.fromkeys(row["method"] for row in self.rows):
            for measure in MEASURES:
                values = np.sort([row[measure] for row in self.rows if row["method"] == method]).tolist()
                rank = max(median_rank(len(values), tail=0.025), 1)
                summary.append(
                    {
                        "method": method,
                        "measure": measure,
                        "median": float(np.median(values)),
                        "low": values[rank - 1],
                        "high": values[-rank],
                        "confidence": float(1 - 2 * special.bdtr(rank - 1, len(values), 0.5)),
                        "seeds": len(values),
                    }
                )
        return summary

    def write_csv(self, path: PathLike) -> None:
        """Write `rows` as a table.

        Parameters
        ----------
        path : str or path
        """
        write_rows(self.rows, path)

    def draw(self) -> "Figure":
        """Draw each run, and each method's median and interval, by each measure.

        Returns
        -------
        matplotlib Figure
        """
        from fpoc.plots._scores import draw_comparison

        return draw_comparison(self.rows, self.summary(), self.baseline)

    def __repr__(self) -> str:
        summary = self.summary()
        lines = {"primitives": [f"{self.baseline[measure]:.4g}" for measure in MEASURES]}
        lines |= {entry["method"]: [] for entry in summary}
        for entry in summary:
            interval = f" [{entry['low']:.4g}, {entry['high']:.4g}]" if entry["low"] < entry["high"] else ""
            lines[entry["method"]].append(f"{entry['median']:.4g}{interval}")
        heading = ["method", *(measure.replace("_", " ") for measure in MEASURES)]
        key = "Medians of {seeds} seeds, with {confidence:.0%} intervals.".format(**summary[0])
        key = key if summary[0]["seeds"] > 1 else "One seed."
        key += f" Costs are look-aheads per state and task, by the {self.baseline['planner']} planner."
        return f"{table([heading, *([name, *cells] for name, cells in lines.items())])}\n{key}"


def median_rank(runs: int, tail: float) -> int:
    """Return the highest rank, from 1, whose value is above the true median with a chance of at most `tail`.

    Each run falls below the true median like a fair coin, and that value is above it if too few do.
    """
    return int(np.count_nonzero(special.bdtr(np.arange(runs), runs, 0.5) <= tail))


def compare(
    problem: Problem,
    methods: Iterable[Any] | Mapping[str, Any],
    *,
    k: int = 2,
    seeds: int | Iterable[int] = 10,
    planner: str = "synchronous",
    tolerance: float = TOLERANCE,
    steps: float | None = None,
    step_size: float | None = None,
    store: PathLike | None = None,
    workers: int | None = None,
    progress: bool = False,
) -> Comparison:
    """Find options by several methods, and score them by the objective and by the cost of planning.

    The runs of our methods are stored, as by `study`. A function's never are, so an edit always counts.

    Parameters
    ----------
    problem : Problem
    methods : list, or dict by the names to give them
        Each is one of these:

        - a name: "fpoc", "maoc", "primitives", "hallway", or one of `fpoc.beyond.METHODS`;
        - a `Settings` or a `Discovery`, of which only the seed is replaced;
        - your own `function(problem, k, seed)`, which returns `Options`, or "FILE.py:FUNCTION".
    k : int
        The number of options, for the names and the functions. Some methods choose their own.
    seeds : int or list of int
        How many seeds, counted from 0, or the seeds themselves.
    planner, tolerance
        As for `fpoc.beyond.plan`.
    steps, step_size : optional
        For "fpoc" and "maoc". By default they are those of `Settings.quick`.
    store, workers, progress
        As for `study`. With one worker, functions run in this process, where a debugger can follow them.

    Returns
    -------
    Comparison

    Raises
    ------
    InputError
        If a method is unknown or does not suit the problem, two have one name, or a function fails.

    Examples
    --------
    >>> def towers(problem, k, seed):
    ...     return fpoc.beyond.options_to(problem, [0, 40, 80][:k])
    >>> result = fpoc.compare(fpoc.hanoi(), [towers, "louvain"], seeds=1)
    >>> [(row["method"], round(row["testing_cost"])) for row in result.rows]
    [('towers', 75), ('louvain', 38)]
    """
    check_problem(problem, "a comparison")
    k = whole("k", k, 1)
    seeds = list(dict.fromkeys(whole("seed", seed) for seed in seeds_of(seeds)))
    workers = thread_count(workers)
    setup = Setup(planner, tolerance=tolerance)
    planning: dict[str, Any] = {"planner": setup.planner, "tolerance": setup.tolerance}
    learning = {
        name: given for name, given in [("steps", steps), ("step_size", step_size)] if given is not None
    }
    named = _named(methods, problem, k, learning)
    if not named or not seeds:
        raise InputError("a comparison needs at least one method and one seed")
    functions = [name for name, method in named.items() if callable(method)]
    if learning and functions:
        message = (
            f"Only fpoc and maoc are given the {' and '.join(learning)}, and not {', '.join(functions)}."
        )
        warnings.warn(message, Note, stacklevel=2)

    # Each kind of method gives scores by (name, seed). Functions go before jobs, so that a fault shows early.
    scores: dict[tuple[str, int], dict[str, Any]] = {}
    for name, method in named.items():
        if isinstance(method, str):
            once = run_function(method, _BASELINES[method], 0, problem, k, planning)
            scores |= {(name, seed): once for seed in seeds}
    entries = list(product(named, seeds))
    calls = {(name, seed): named[name] for name, seed in entries if callable(named[name])}
    arguments = [(name, function, seed, problem, k, planning) for (name, seed), function in calls.items()]
    scores |= zip(calls, run_functions(arguments, workers, progress), strict=True)

    jobs = {
        (name, seed): replace(named[name], seed=seed) for name, seed in entries if (name, seed) not in scores
    }
    plans_again = setup != Setup()  # a stored run has the scores of the paper's planner alone
    stored = study(
        jobs.values(), problem, tables=plans_again, store=store, workers=workers, progress=progress
    )
    runs = dict(zip(jobs, stored, strict=True))
    by_job = _planned_again(stored, planning, workers, progress) if plans_again and stored else {}
    for entry, run in runs.items():
        scores[entry] = by_job.get(run.job, run.scores) | {"k": run.job.k, "seconds": run.seconds}

    no_options = run_function("primitives", _BASELINES["primitives"], 0, problem, k, planning)
    return Comparison(
        rows=[_row(problem, name, seed, setup.planner, scores[name, seed]) for name, seed in entries],
        runs=[runs.get(entry) for entry in entries],
        baseline=_row(problem, "primitives", 0, setup.planner, no_options),
    )


def _planned_again(runs: list[Run], planning: dict[str, Any], workers: int, progress: bool) -> dict[Any, Any]:
    """Return the scores of each run's job under another planner. The runs must have their options."""

    def scored(run: Any, report: Report) -> tuple[Any, dict[str, Any]]:
        scores = score(run.problem, run.options, None, run.job.seed, **planning)
        report(1)
        return run.job, scores

    return dict(in_threads(scored, list({run.job: run for run in runs}.values()), workers, progress))


def _row(problem: Problem, method: str, seed: int, planner: str, scores: dict[str, Any]) -> dict[str, Any]:
    return {
        "problem": problem.name,
        "method": method,
        "k": scores["k"],
        "seed": seed,
        "planner": planner,
        "objective": scores["best_objective"],
        "training_cost": scores["training_cost"],
        "testing_cost": scores["testing_cost"],
        "converged": scores["training_converged"] and scores["testing_converged"],
        "offered": float(scores["offered"]),
        "seconds": scores["seconds"],
    }


def _named(methods: Any, problem: Problem, k: int, learning: dict[str, Any]) -> dict[str, Any]:
    """Return each method as a job, a function or the name of a baseline, by its name in the results."""
    if isinstance(methods, Mapping):
        return {str(name): _method(one, problem, k, learning)[1] for name, one in methods.items()}
    given = list(methods) if isinstance(methods, Iterable) and not isinstance(methods, str) else [methods]
    found = [_method(one, problem, k, learning) for one in given]
    uses = Counter(name for name, _ in found)
    named = {}
    for one, (name, method) in zip(given, found, strict=True):
        if uses[name] > 1 and isinstance(method, FromFile):
            name = one  # as two copies of the plain learner are: their files tell them apart
        if name in named:
            raise InputError(f"two methods are called {name!r}: rename one, or in Python give a dict of them")
        named[name] = method
    return named


def _method(given: Any, problem: Problem, k: int, learning: dict[str, Any]) -> tuple[str, Any]:
    if isinstance(given, str) and (":" in given or given.endswith(".py")):
        given = FromFile(given)
    if callable(given):
        return getattr(getattr(given, "func", given), "__name__", type(given).__name__), given
    if isinstance(given, Discovery):
        return given.method, given
    if type(given) is Settings:
        return given.algorithm, given
    name = one_of("a method that is no function", given, [*_LEARNERS, *_BASELINES, *METHODS])
    if name in _LEARNERS:
        return name, Settings.quick(problem.training, algorithm=name, k=k, evaluations=0, **learning)
    if name in _BASELINES:
        return name, name
    return name, Discovery(name) if Discovery(name).k is None else Discovery(name, k)
