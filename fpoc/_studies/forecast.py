"""Say how long a study will take, from a brief trial on this machine."""

import sys
import time
from collections import defaultdict

from fpoc._method.settings import Settings, steps_needed
from fpoc._method.training import Learner
from fpoc._problem.grid import as_grid
from fpoc._problem.problem import Problem
from fpoc._studies.jobs import Job
from fpoc._studies.plans import Plans
from fpoc._studies.variants import Variant

_WORTH_A_TRIAL = 2e8  # steps; the paper's two runs, or a few seconds
_WORTH_SAYING = 15  # seconds
_TRIAL = 300_000  # steps

# Other work, measured in steps of the learner that take as long.
_SCORING = 2_000  # for each state of each training task
_SEARCH = 3e8  # at effort 1
_LOOPING_SHARE = 0.1  # for this share of the steps that learning needs, greedy episodes go on to their limit


def announce(jobs: list[Job], problem: Problem, workers: int) -> None:
    """Say how long the jobs will take, if that is long."""
    seconds = forecast(jobs, problem) / min(workers, len(jobs))
    if seconds > _WORTH_SAYING:
        span = f"{seconds / 60:.0f} minutes" if seconds >= 90 else f"{round(seconds, -1):.0f} seconds"
        print(f"Runs that are not stored yet: {len(jobs):,}. They will take about {span}.", file=sys.stderr)


def forecast(jobs: list[Job], problem: Problem) -> float:
    """Return about how many seconds the jobs will take on one core, or 0 if it is only a few."""
    work: dict[Settings, float] = defaultdict(float)  # a step's time depends on the learner and on k
    for job in jobs:
        if isinstance(job, Plans) and not isinstance(job.source, str):
            job = job.source
        shape = Settings(algorithm="maoc")
        if isinstance(job, Variant) and job.is_linear:
            shape = Variant(k=job.k, features=job.features, pressure=job.pressure)
        elif isinstance(job, Settings):
            shape = Settings(algorithm=job.algorithm, k=job.k, misprints=job.misprints)
        work[shape] += steps_worth(job, problem)
    if sum(work.values()) < _WORTH_A_TRIAL:
        return 0.0
    return sum(steps * _seconds_a_step(shape, problem) for shape, steps in work.items())


def steps_worth(job: Job, problem: Problem) -> float:
    """Return about how many steps of the learner take as long as a job and its scores."""
    tasks = problem.training
    scoring = _SCORING * tasks.n_tasks * tasks.n_states
    if isinstance(job, Plans):
        return scoring
    if not isinstance(job, Settings):
        return scoring + (_SEARCH * job.effort if job.method in ("search", "planning") else 0)
    if isinstance(job, Variant):
        return job.steps + (1 + len(job.checkpoints)) * scoring
    looping_steps = _LOOPING_SHARE * steps_needed(tasks, max(job.step_size, 1e-6))
    looping_evaluations = job.evaluations * min(looping_steps / job.steps, 1)
    return job.steps + looping_evaluations * job.episodes * tasks.step_limit + scoring


def _seconds_a_step(settings: Settings, problem: Problem) -> float:
    if isinstance(settings, Variant):
        learner = settings.learner(as_grid(problem, "a variant of the learner"))
    else:
        learner = Learner(problem.training, settings)
    began = time.thread_time()
    learner.advance(_TRIAL)
    return (time.thread_time() - began) / _TRIAL
