"""The other layouts, and the rule that marks a verdict as firm."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import fpoc
from fpoc._studies.store import checksum
from fpoc_book import replication
from fpoc_book.replication._layouts import layout

ROOMS = fpoc.four_rooms()
LAYOUTS = [layout(number) for number in range(20)]
MATCH = "The best runs plan as cheaply as the hallway options"


def test_every_layout_fits_the_papers_words():
    rooms = [((1, 5), (1, 5)), ((1, 6), (7, 11)), ((7, 11), (1, 5)), ((8, 11), (7, 11))]  # rows and columns
    corners = {cell for room in rooms for cell in product(*room)}
    for number, grid in enumerate(LAYOUTS):
        assert np.array_equal(grid.floor, ROOMS.floor)
        training, testing = set(grid.training_goals), set(grid.testing_goals)
        assert (len(training), len(testing), len(training | testing)) == (20, 16, 36)
        assert len(training & corners) in (range(11, 16) if number % 2 else [16])
        if number % 4 > 1:
            gaps = np.abs(np.array(grid.testing_goals)[:, None] - grid.training_goals).max(axis=2)
            assert (gaps.min(axis=1) == 1).all()


def test_the_layouts_are_those_that_were_fixed_before_any_run():
    assert len(set(map(str, LAYOUTS))) == 20
    assert checksum(*map(str, LAYOUTS)) == "ad4bf420596d9890ec510662b8fb408d"


def made_up_trials(guess, costs):
    """A trial for each cost, in which every run has that cost and the hallway options have 42."""
    groups = {
        "the paper's best": [("maoc", 2), ("maoc", 8), ("fpoc", 2), ("fpoc", 4), ("fpoc", 8)],
        "Table 1": [("maoc", 8), ("fpoc", 8)],
    }
    same = {
        "guess": guess,
        "cost": 0.2,
        "entropy": 0,
        "seed": 0,
        "objective": -13,
        "primitives": 72,
        "hallway": 42,
    }
    return [
        same
        | {
            "trial": trial,
            "group": group,
            "algorithm": algorithm,
            "k": k,
            "testing_cost": cost,
            "training_cost": cost,
        }
        for trial, cost in enumerate(costs)
        for group, families in groups.items()
        for algorithm, k in families
    ]


@pytest.mark.parametrize(
    ("control", "mattering"),
    [
        ([42] * 9 + [48], ["half", "all"]),
        ([48] * 3, ["a quarter", "half"]),
        ([42] * 4 + [48], ["half", "all"]),  # a control that is not unanimous hides nothing
        ([42, 48], ["all"]),  # a shift of just a quarter does not count
    ],
)
def test_a_guess_matters_if_it_moves_the_share_of_trials_by_over_a_quarter(control, mattering):
    costs = {"control": control, "a quarter": [42, 42, 42, 48], "half": [42, 48], "all": [48]}
    trials = pd.DataFrame(row for guess in costs for row in made_up_trials(guess, costs[guess]))
    measured = replication.firmness(trials).query("claim == @MATCH")
    assert list(measured.met) == [control.count(42), 3, 1, 0]
    assert list(measured.guess[measured.matters]) == mattering
