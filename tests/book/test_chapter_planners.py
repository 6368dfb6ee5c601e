"""The maps and the arithmetic of the chapter on planners."""

import numpy as np
import pandas as pd
import pytest

from fpoc_book.chapters import _planner_runs, planners
from fpoc_book.replication import Interval


def made_up(*rows, **labels):
    """One run, from rows of (planner, options, model, seconds, model's seconds)."""
    table = pd.DataFrame(rows, columns=["planner", "options", "model", "seconds", "model_seconds"])
    usual = {"slip": 0.2, "seed": 0, "stop": "change", "converged": 1, "learning_seconds": 900}
    return table.assign(cost=2 * table.seconds, sparse_cost=7, **(usual | labels))


SURVEY = made_up(
    ("synchronous", "primitives", "once", 12, 10),
    ("synchronous", "rounded", "once", 9, 70),
    ("synchronous", "rounded", "per-goal", 4, 5),
    ("outward", "primitives", "once", 2, 10),
    ("outward", "rounded", "once", 3, 70),
    ("outward", "rounded", "per-goal", 1, 5),
    size=100,
    kind="maze",
)


def values(column):
    return [each.value for each in column]


@pytest.mark.parametrize("loops", [0, 0.2])
def test_a_maze_is_a_tree_but_for_the_walls_that_are_opened(loops):
    grid = _planner_runs.maze(1000, seed=1, loops=loops)
    passages = np.count_nonzero(grid.moves != np.arange(len(grid.cells))[:, None]) // 2
    assert passages - (len(grid.cells) - 1) == pytest.approx(loops * 21**2, rel=0.25)
    assert (
        str(grid)
        == str(_planner_runs.maze(1000, seed=1, loops=loops))
        != str(_planner_runs.maze(1000, 2, loops))
    )


def test_a_gain_is_against_the_same_planner_and_a_relative_time_against_the_best():
    assert values(planners.gains(SURVEY, model="per-goal").seconds) == [3, 2]
    assert values(planners.gains(SURVEY)["look-aheads"]) == pytest.approx([4 / 3, 2 / 3])
    assert values(planners.against_the_best(SURVEY)) == [6, 4.5, 1, 1.5]
    assert planners.misses(SURVEY) == "Of 4 plans, none stopped with the error still over the tolerance."
    missed = SURVEY.assign(converged=[1, 0, 0, 1, 1, 1])
    assert ": 1 by the synchronous planner with the options (maze, slippery, 100 cells)." in planners.misses(
        missed
    )


def test_options_pay_for_what_their_model_takes_beyond_that_of_the_primitives():
    goals = planners.paying_back(SURVEY).map(lambda each: each.value)
    assert goals.to_numpy().tolist() == [[1, 20, 320], [np.inf] * 3]
    assert planners.as_goals(Interval(1234, 0.3, np.inf)) == "1,200 [1 to never]"


def test_the_contest_chooses_on_other_mazes_and_only_what_converges(monkeypatch):
    def runs(size, kinds, seeds=None):
        times = {"junctions": 3, "neighbours": 4} if seeds is None else {"junctions": 6, "neighbours": 1}
        rows = [("outward", name, "once", seconds, 25) for name, seconds in times.items()]
        rivals = [("outward", "primitives", "once", 10, 1), ("policy-iteration", "primitives", "once", 5, 1)]
        wrong = made_up(("outward", "Louvain", "once", 0.1, 1), converged=0)
        usual = pd.concat([made_up(*rivals, *rows, tolerance=0.1), wrong.assign(tolerance=0.1)])
        strict = made_up(*rows, tolerance=0.01, converged=[0, 1])
        return pd.concat([usual, strict], ignore_index=True).assign(loops=0, method="primitives")

    monkeypatch.setattr(_planner_runs, "contest", runs)
    contest = planners.contest(100, seeds=1)
    assert (contest.options, contest.strictly) == ("junctions", 0)
    strict = planners.contest(100, seeds=1, strict=True)
    assert (strict.options, strict.strictly) == ("neighbours", 1)
    assert contest.scores().time["change", "outward", "junctions"].value == 6 / 5
    assert {name: goals.value for name, goals in contest.paying_back().items()} == {
        "outward": 6,
        "policy-iteration": np.inf,
    }
