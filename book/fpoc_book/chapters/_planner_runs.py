"""The maps and the stored runs of the chapter "When do options make planning faster?"."""

import random
from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from fpoc._maps import load_map
from fpoc._method.settings import Settings
from fpoc._problem.grid import Grid
from fpoc._problem.problem import Problem
from fpoc._problem.rooms import has_four_rooms
from fpoc._studies.plans import Plans
from fpoc._studies.study import study
from fpoc.beyond._discovery import Discovery
from fpoc.beyond._sparse.sweeps import PLANNERS
from fpoc_book.chapters._open import FIRST_SEED, square_rooms
from fpoc_book.replication._results import papers_best

CUT = 1e-3
STRICT = 0.01  # a tolerance, beside the usual one
LOOPS = 0.05  # the share of a maze's inner walls that are opened
HAND_MADE = ["neighbours", "junctions", "between junctions"]
CONTESTS = [(0, 0.2), (0, 0.4), (0.02, 0.2), (0.05, 0.2)]  # the loops and the slip of the mazes
_BOTH_STOPS = {"stop": ["change", "error"], "cut": CUT}
_CHOOSING_SEEDS = range(3)  # the maps that are scored have seeds from `FIRST_SEED`


def rooms(cells: int, seed: int) -> Grid:
    """Make four square rooms of about so many cells in all, with goals drawn by the seed."""
    return _with_goals(square_rooms(max(round(cells**0.5 / 2), 2)).floor, "rooms", seed)


def maze(cells: int, seed: int, loops: float = LOOPS) -> Grid:
    """Make a maze of about so many cells by a random depth-first walk, and open some of the walls left."""
    draw = random.Random(seed).random  # the one method whose numbers Python promises not to change
    side = 2 * max(round((cells / 2) ** 0.5), 2) - 1
    floor = np.zeros((side, side), bool)
    floor[0, 0] = True
    path = [(0, 0)]
    while path:
        row, column = path[-1]
        around = [(row - 2, column), (row + 2, column), (row, column - 2), (row, column + 2)]
        fresh = [cell for cell in around if min(cell) >= 0 and max(cell) < side and not floor[cell]]
        if fresh:
            onward = fresh[int(draw() * len(fresh))]
            floor[onward] = floor[(row + onward[0]) // 2, (column + onward[1]) // 2] = True
            path.append(onward)
        else:
            path.pop()
    for row, column in np.argwhere(~floor):
        floor[row, column] = (row + column) % 2 == 1 and draw() < loops
    return _with_goals(floor, "maze", seed)


def _with_goals(floor: np.ndarray, name: str, seed: int) -> Grid:
    count = min(20, int(floor.sum()) // 4)
    bare = Grid(floor, [], [], name=name)
    return load_map(bare, training_goals=count, testing_goals=min(count, 16), seed=seed).replace(notes=())


def _table(labelled: Iterable[tuple[dict[str, Any], Problem, Plans]]) -> pd.DataFrame:
    """Return a row for each way of each run. Its seconds are for one goal, but for a model made once."""
    rows = []
    for labels, grid, job in labelled:
        (run,) = study(job, grid, progress=True)
        n_goals = grid.testing.n_tasks
        for number, row in enumerate(job.rows(run.scores)):
            row["run"] = None if number else run  # once, for `notebook.caution`
            row["options"] += " alone" if row.pop("alone") else ""
            row["seconds"] = row.pop("planning_seconds") / n_goals
            row["model_seconds"] /= n_goals if row["model"] == "per-goal" else 1
            rows.append(labels | row | {"learning_seconds": run.seconds})
    return pd.DataFrame(rows)


def survey(sizes: Sequence[int], slippery: float, seeds: int, **learner: Any) -> pd.DataFrame:
    """Plan with every planner, with FPOC's rounded options and with none, on every kind of problem."""
    plans = [
        _BOTH_STOPS | {"planner": PLANNERS, "options": ["primitives", "rounded"], "model": "once"},
        {"planner": PLANNERS, "options": "rounded", "stop": "change", "cut": CUT},
    ]
    runs = []
    for size, make, slip, seed in product(sizes, (rooms, maze), (0, slippery), _scoring_seeds(seeds)):
        grid = make(size, seed).replace(slip=slip)
        job = Plans(Settings.quick(grid.training, seed=seed, **_given(learner)), plans, timed=True)
        runs.append(({"size": size, "kind": grid.name, "slip": slip, "seed": seed}, grid, job))
    return _table(runs)


def papers_map(grid: Problem, cuts: Sequence[float], seeds: int, **learner: Any) -> pd.DataFrame:
    """Plan with the options of the paper's best MAOC (k = 2) and FPOC (k = 8), at each cut."""
    hand_made = ["hallway"] if has_four_rooms(grid) else []
    plans: list[dict[str, Any]] = [
        {"cut": cuts},
        {"planner": PLANNERS, "options": "primitives", "model": "once"},
        {"planner": PLANNERS, "options": [*hand_made, "rounded"]},
    ]
    runs = []
    for (algorithm, k), seed in product([("maoc", 2), ("fpoc", 8)], _scoring_seeds(seeds)):
        best: dict[str, Any] = papers_best(algorithm, k) | {"seed": seed} | _given(learner)
        settings = Settings.quick(grid.training, **best) if _given(learner) else Settings(**best)
        runs.append(({"method": algorithm, "seed": seed}, grid, Plans(settings, plans, timed=True)))
    return _table(runs)


def contest(size: int, settings: Iterable[tuple[float, float]], seeds: int | None = None) -> pd.DataFrame:
    """Plan with options made for mazes, at each (loops, slip). With no `seeds`, on the mazes for choosing."""
    both = _BOTH_STOPS | {"planner": PLANNERS[-2:], "model": "once", "bumps": False}
    hand_made = [
        both | {"options": ["primitives", *HAND_MADE]},
        both | {"planner": "outward", "options": "neighbours", "alone": True},
    ]
    louvain = [both | {"options": ["primitives", "found"]}]
    sources: dict[Any, list[dict[str, Any]]] = {"primitives": hand_made, Discovery("louvain"): louvain}
    jobs = [
        Plans(source, [*ways, *(way | {"stop": "change", "tolerance": STRICT} for way in ways)], timed=True)
        for source, ways in sources.items()
    ]
    runs = []
    for (loops, slip), seed in product(settings, _CHOOSING_SEEDS if seeds is None else _scoring_seeds(seeds)):
        grid = maze(size, seed, loops).replace(slip=slip)
        runs += [
            ({"loops": loops, "slip": slip, "method": job.method, "seed": seed}, grid, job) for job in jobs
        ]
    return _table(runs).replace({"options": {"found": "Louvain"}})


def _given(settings: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if value is not None}


def _scoring_seeds(seeds: int) -> range:
    return range(FIRST_SEED, FIRST_SEED + seeds)
