"""Do a variant's job, and score it. docs/study.md lists the scores."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from fpoc._method.training import advance_timed, empty_curve
from fpoc._problem.evaluation import best_objective, evaluate
from fpoc._problem.grid import Grid
from fpoc._problem.options import Options
from fpoc._problem.planning import plan
from fpoc._problem.rooms import has_four_rooms
from fpoc._problem.simulation import Agent
from fpoc._problem.tasks import Tasks
from fpoc._studies.plans import Way, plan_each
from fpoc._studies.records import tables_of
from fpoc._studies.runs import Run
from fpoc._studies.variants import OBJECTIVES, TESTING_COST, TESTING_OBJECTIVE, Variant
from fpoc._support.arrays import digest_of
from fpoc.beyond._sparse.cost import sparse_cost
from fpoc.beyond._sparse.rounding import rounded


def perform_variant(job: Variant, grid: Grid, report: Callable[[float], object]) -> Run:
    """Train to each checkpoint in turn, and then to the end."""
    tasks = grid.training
    learner: Any = job.learner(grid)
    done = 0
    seconds = 0.0
    earlier = []
    for pause in *job.checkpoints, job.steps:
        seconds += advance_timed(learner, pause - done, lambda steps: report(steps / job.steps))
        done = pause
        agent = learner.snapshot()
        options = _options_of(agent, job, tasks)
        if pause < job.steps:
            earlier.append(_score(job.tracked_score, grid, options, agent.values, job.seed))

    names = dict.fromkeys([*(OBJECTIVES if job.both_objectives else ()), job.tracked_score])
    scores: dict[str, Any] = {name: _score(name, grid, options, agent.values, job.seed) for name in names}
    if earlier:
        scores["at_checkpoints"] = earlier
    if job.planning:
        scores |= _planning_scores(grid, options, job.seed)
    digest = digest_of(*tables_of(options, agent.values).values())
    return Run(job, grid, digest, round(seconds, 3), scores, empty_curve(), options, agent.values)


def _options_of(agent: Agent, job: Variant, tasks: Tasks) -> Options:
    options = Options(agent.policy, agent.termination, agent.interest, tasks=tasks, made_by=asdict(job))
    return options if job.rounded is None else rounded(options, interest_above=job.rounded)


def _score(name: str, grid: Grid, options: Options, values: np.ndarray, seed: int) -> float:
    if name == TESTING_COST:
        return round(plan(grid.testing, options, seed=seed).cost, 8)
    if name == TESTING_OBJECTIVE:
        return round(best_objective(grid.testing, options), 8)
    if name == "best_objective":
        return round(best_objective(grid.training, options), 8)
    return round(evaluate(grid.training, options, values=values).objective, 8)


def _planning_scores(grid: Grid, options: Options, seed: int) -> dict[str, Any]:
    """A time means little alone, so the baselines are timed beside the options."""
    result = plan(grid.testing, options, seed=seed)
    scores: dict[str, Any] = {
        "testing_sweeps": result.sweeps,
        "testing_cost": round(result.cost, 8),
        "testing_converged": result.converged,
        "testing_sparse_cost": round(sparse_cost(grid.testing, options, result), 8),
    }
    rivals = {"options": "found", "primitives": "primitives"}
    if has_four_rooms(grid):
        rivals["hallway"] = "hallway"
    timed = plan_each([Way(options=rival) for rival in rivals.values()], grid, options, seed, timed=True)
    return scores | {f"{name}_seconds": s for name, s in zip(rivals, timed["planning_seconds"], strict=True)}
