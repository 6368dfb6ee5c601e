"""Do one job of a study, and score the options that it finds."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from fpoc._method.settings import Settings
from fpoc._method.training import Learner, run_learner
from fpoc._problem.evaluation import best_objective, evaluate
from fpoc._problem.grid import as_grid
from fpoc._problem.options import Options
from fpoc._problem.planning import TOLERANCE, plan
from fpoc._problem.problem import Problem
from fpoc._studies.jobs import Job
from fpoc._studies.plans import BASELINES, Plans
from fpoc._studies.records import record_of, tables_of
from fpoc._studies.runs import Run
from fpoc._studies.store import Record
from fpoc._studies.variant_work import perform_variant
from fpoc._studies.variants import Variant
from fpoc._support.arrays import digest_of
from fpoc.beyond._sparse import planner as sparse_planner

Report = Callable[[float], object]  # hears of each share of a job that is done, and may raise to stop it


def perform(job: Job, problem: Problem, report: Report = lambda share: None) -> Record:
    """Do a job and score it."""
    if isinstance(job, Variant):
        return record_of(perform_variant(job, as_grid(problem, "a variant of the learner"), report))
    curve = None
    values = None
    source = job.source if isinstance(job, Plans) else job
    if isinstance(source, Settings):
        total = source.steps
        training = run_learner(Learner(problem.training, source), lambda steps: report(steps / total))
        options = training.options
        values = training.values
        curve = training.curve
        seconds = training.seconds
    else:
        began = time.thread_time()
        options = BASELINES[source](problem.training) if isinstance(source, str) else source.run(problem)
        seconds = time.thread_time() - began
        report(1)

    digest = digest_of(*tables_of(options, values).values())
    scores = (
        job.score(problem, options, values)
        if isinstance(job, Plans)
        else score(problem, options, values, job.seed)
    )
    return record_of(Run(job, problem, digest, round(seconds, 3), scores, curve, options, values))


def score(
    problem: Problem,
    options: Options,
    values: np.ndarray | None,
    seed: int,
    planner: str = "synchronous",
    tolerance: float = TOLERANCE,
) -> dict[str, Any]:
    """Return `Run.scores`. The seed draws the initiation sets for planning."""
    solve: Any = plan if planner == "synchronous" else partial(sparse_planner.plan, planner=planner)
    best = best_objective(problem.training, options)
    own = best if values is None else evaluate(problem.training, options, values=values).objective
    offered = options.interest.sum(axis=1).mean() + problem.training.n_actions
    scores = {"objective": round(own, 8), "best_objective": round(best, 8), "offered": round(offered, 8)}
    for kind, tasks in ("training", problem.training), ("testing", problem.testing):
        result = solve(tasks, options, seed=seed, tolerance=tolerance)
        scores[f"{kind}_sweeps"] = result.sweeps
        scores[f"{kind}_cost"] = round(result.cost, 8)
        scores[f"{kind}_converged"] = result.converged
    return scores
