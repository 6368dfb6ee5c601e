"""The race: two sets of options plan for one goal, under each of four planners."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure, SubFigure

from fpoc import beyond
from fpoc._problem.best import optimal_values
from fpoc._problem.grid import Cell, Grid
from fpoc._problem.options import Options
from fpoc._problem.planning import TOLERANCE, plan
from fpoc._problem.problem import Problem
from fpoc._problem.tasks import Tasks
from fpoc._support.errors import InputError
from fpoc.plots import COLOURS, draw_cells
from fpoc_book.chapters.lessons import draw_stars
from fpoc_book.notebook._figures import show
from fpoc_book.notebook.live._packing import as_world, fits_a_page, pack

_PLANNERS = "synchronous", "in-place", "alternating", "prioritised"
_EARLY_TO_LATE = LinearSegmentedColormap.from_list("when", ["#3CC3A3", "#7CC8EE", "#DCD0FF"])


def race(problem: Problem, options: Mapping[str, Options], *, caption: str = "") -> None:
    """Show a race between sets of options, with a choice of planner. On the site it plays by itself.

    The goal is the testing goal whose planning costs are nearest to those for all the testing goals at once.

    Parameters
    ----------
    problem : Problem
        If it is no map, or has over 900 cells, the figure is only a chart of the costs for all testing tasks.
    options : dict of str to Options
        By name. The first two race, and on the site the reader may choose any.
    caption : str, optional

    Raises
    ------
    InputError
        If there are fewer than two sets of options.
    """
    if len(options) < 2:
        raise InputError(f"a race needs two sets of options or more, not {len(options)}")
    sides = dict(list(options.items())[:2])
    if not fits_a_page(problem):
        costs = _costs(problem.testing, sides)
        figure = Figure(figsize=(6, 2.8), layout="constrained")
        _draw_costs(costs, figure.subplots())
        show(figure, alt=_describe(costs), caption=caption, data=costs)
        return

    goal = _typical_goal(problem, list(sides.values()))
    costs = _costs(problem.tasks([goal]), sides)
    figure = Figure(figsize=(6, 5.6), layout="constrained")
    halves = figure.add_gridspec(2, height_ratios=[1.15, 1])
    above, below = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])
    _draw_maps(problem, goal, sides, above, top=costs.loc["synchronous"].max())
    _draw_costs(costs, below.subplots())
    entrants = [{"name": name, "options": pack(each)} for name, each in options.items()]
    live = {"figure": "race", "world": as_world(problem), "goal": problem.state(goal), "entrants": entrants}
    show(figure, alt=_describe(costs), caption=caption, data=costs, live=live)


def _costs(tasks: Tasks, sides: dict[str, Options]) -> pd.DataFrame:
    costs = {
        name: [beyond.plan(tasks, options, planner=planner).cost for planner in _PLANNERS]
        for name, options in sides.items()
    }
    return pd.DataFrame(costs, index=pd.Index(_PLANNERS, name="planner"))


def _describe(costs: pd.DataFrame) -> str:
    results = [f"{planner}, {one:.1f} against {other:.1f}" for planner, (one, other) in costs.iterrows()]
    return f"The planning cost of {' against '.join(costs)}, by planner: {'; '.join(results)}."


def _typical_goal(grid: Grid, sides: list[Options]) -> Cell:
    goals = grid.testing_goals or grid.training_goals

    def costs(some: Sequence[Cell]) -> list[float]:
        # One-way sweeps in place are left out, since no goal is typical for them.
        planners = "synchronous", "alternating"
        tasks = grid.tasks(some)
        return [beyond.plan(tasks, each, planner=name).cost for each in sides for name in planners]

    overall = np.array(costs(goals))
    alone = np.array([costs([goal]) for goal in goals])
    return goals[np.abs(alone - overall).sum(axis=1).round(6).argmin()]


def _cost_until_right(grid: Grid, goal: Cell, options: Options) -> np.ndarray:
    """For each state, the planning cost of the synchronous sweeps until its value is right, or they end."""
    task = grid.tasks([goal])
    result = plan(task, options, history=True)
    assert result.history is not None
    is_low = optimal_values(task)[0] - result.history[:-1, 0] >= TOLERANCE
    return is_low.sum(axis=0) * result.cost / result.sweeps


def _draw_maps(grid: Grid, goal: Cell, sides: dict[str, Options], figure: SubFigure, top: float) -> None:
    axes = figure.subplots(1, 2)
    for ax, (name, options) in zip(axes, sides.items(), strict=True):
        draw_cells(grid, _cost_until_right(grid, goal, options), ax, colour=_EARLY_TO_LATE, limits=(0, top))
        draw_stars([goal], ax)
        ax.set_title(name, parse_math=False)
    label = "look-aheads per cell until a\nvalue is right (synchronous)"
    figure.colorbar(axes[0].images[-1], ax=axes, shrink=0.8, label=label)


def _draw_costs(costs: pd.DataFrame, ax: Axes) -> None:
    places = np.arange(len(costs))
    for (name, column), shift, colour in zip(
        costs.items(), (-0.2, 0.2), ("primitives", "hallway"), strict=True
    ):
        bars = ax.barh(places + shift, column, 0.38, color=COLOURS[colour], label=name)
        ax.bar_label(bars, fmt=lambda cost: f"{round(cost, 1):g}", padding=3)
    ax.set_yticks(places, costs.index, size=12)
    ax.set_xlabel("planning cost, in look-aheads per cell", size=12)
    ax.invert_yaxis()
    ax.margins(x=0.08)
    ax.spines[["top", "right"]].set_visible(False)
    ax.figure.legend(loc="outside upper center", ncols=2, frameon=False, fontsize=12)
