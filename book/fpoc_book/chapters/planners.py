"""The runs, tables and charts of the chapter "When do options make planning faster?".

The runs come as tables with a row for each way of planning in each run. Times are compared only within a run.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from fpoc._problem.grid import Grid
from fpoc.plots import COLOURS, draw_map
from fpoc_book.chapters import _planner_runs
from fpoc_book.chapters._planner_runs import papers_map, survey
from fpoc_book.replication._intervals import Interval, median_interval
from fpoc_book.replication.charts import dots, panels

__all__ = [
    "against_the_best",
    "agreeing",
    "as_goals",
    "by_planner",
    "contest",
    "cut_chart",
    "cuts",
    "draw_kinds",
    "gain_chart",
    "gains",
    "highlights",
    "misses",
    "papers_map",
    "paying_back",
    "race_chart",
    "score_chart",
    "share_of_time",
    "survey",
]

NONE = "primitives"
MEASURES = {"cost": "look-aheads", "sparse_cost": "chances read", "seconds": "seconds"}
_LABELS = ["size", "kind", "loops", "slip", "method", "seed"]  # those that a table has tell its runs apart
_RELATIVE_TO_BEST = "time, relative to the fastest\nplanner with no options"


def _run_labels(runs: pd.DataFrame) -> list[str]:
    return [label for label in _LABELS if label in runs]


def _medians(runs: pd.DataFrame, by: list[str], column: str) -> pd.Series:
    return runs.groupby(by, sort=False)[column].agg(median_interval)


def _named(runs: pd.DataFrame) -> pd.DataFrame:
    """Add the name of each kind of problem."""
    return runs.assign(problem=runs.kind + np.where(runs.slip > 0, ", slippery", ", certain"))


def _beside_none(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with options, each with the measures of the same planner and run with none."""
    keys = [*_run_labels(runs), "planner", "stop"]
    none = runs[runs.options == NONE][[*keys, *MEASURES, "model_seconds"]]
    return runs[runs.options != NONE].merge(none, on=keys, suffixes=("", "_with_none"))


def _relative_to_best(runs: pd.DataFrame) -> pd.DataFrame:
    """Add each `time`, relative to the run's fastest planner that has no options and converges."""
    rival = runs.seconds.where((runs.options == NONE) & (runs.converged == 1))
    best = rival.groupby([runs[label] for label in [*_run_labels(runs), "stop"]]).transform("min")
    return runs.assign(time=runs.seconds / best)


def gains(runs: pd.DataFrame, *, model: str = "once", stop: str = "change") -> pd.DataFrame:
    """Return the work with no options over the work with FPOC's: a row for each size, problem and planner."""
    pairs = _named(_beside_none(runs[runs.stop == stop]))
    pairs = pairs[pairs.model == model]
    by = ["size", "problem", "planner"]
    return pd.DataFrame(
        {
            name: _medians(pairs.assign(gain=pairs[f"{measure}_with_none"] / pairs[measure]), by, "gain")
            for measure, name in MEASURES.items()
        }
    )


def agreeing(gains: pd.Series, others: pd.Series) -> int:
    """Count the rows in which two gains have their medians on the same side of 1."""
    return sum((gain.value > 1) == (others[row].value > 1) for row, gain in gains.items())


def misses(runs: pd.DataFrame) -> str:
    """Say which plans with a model made once stopped by themselves with their error over the tolerance."""
    own = _named(runs[(runs.stop == "change") & (runs.model == "once")])
    missed = own[own.converged == 0].groupby(["planner", "options", "size", "problem"], sort=False).size()
    cases = [
        f"{count} by the {planner} planner with {'no' if options == NONE else 'the'} options "
        f"({problem}, {size:,} cells)"
        for (planner, options, size, problem), count in missed.items()
    ]
    text = f"Of {len(own):,} plans, {missed.sum() or 'none'} stopped with the error still over the tolerance"
    return f"{text}: {'; '.join(cases)}. Those look faster than they should." if cases else f"{text}."


def share_of_time(runs: pd.DataFrame) -> pd.Series:
    """Return, by size, the best time with no options under the paper's rule, over that under our own."""
    best = runs[runs.options == NONE].groupby([*_run_labels(runs), "stop"]).seconds.min().unstack()
    return _medians(best.assign(share=best.error / best.change).reset_index(), ["size"], "share")


def against_the_best(runs: pd.DataFrame) -> pd.Series:
    """Return the relative time of each size, problem, planner and options, with a model made once."""
    timed = _named(_relative_to_best(runs[(runs.stop == "change") & (runs.model == "once")]))
    return _medians(timed, ["size", "problem", "planner", "options"], "time").rename("time")


def highlights(times: pd.Series) -> pd.DataFrame:
    """Return as text, for each problem of one size, the paper's planner's times and the best with options."""
    rows = []
    for problem, some in times.groupby("problem", sort=False):
        by_planner = some.droplevel("problem").unstack("options")
        papers = by_planner.loc["synchronous"]
        rows.append(
            {
                "problem": problem,
                "the paper's planner": f"{papers[NONE]:.0f}",
                "the same, with options": f"{papers.rounded:.0f}",
                "the best, with options": f"{min(by_planner.rounded, key=lambda time: time.value):.1f}",
            }
        )
    return pd.DataFrame(rows)


def race_chart(times: pd.Series) -> Figure:
    """Draw a panel for each problem of one size: each planner's time with no options, and with FPOC's."""
    figure, axes = panels(2, 2, height=2.5, width=6, sharex=True, sharey=True)
    for (problem, some), ax in zip(times.groupby("problem", sort=False), axes.flat, strict=True):
        pairs = some.droplevel("problem").unstack("options", sort=False)
        for place, (none, rounded) in enumerate(zip(pairs[NONE], pairs["rounded"], strict=True)):
            ax.plot([none.value, rounded.value], [place, place], color=COLOURS["fpoc"], lw=5, alpha=0.25)
            _mark(ax, none, place, "D", NONE, "no options")
            _mark(ax, rounded, place, "o", "fpoc", "FPOC's options")
        ax.set_yticks(range(len(pairs)), pairs.index)
        ax.set_ylim(len(pairs) - 0.5, -0.5)
        ax.set_title(problem, fontsize=12)
        ax.tick_params(left=False)
        ax.grid(axis="y", color="0.92")
        _relative_axis(ax)
    figure.supxlabel(_RELATIVE_TO_BEST.replace("\n", " "), fontsize=12)
    handles, labels = axes[0, 0].get_legend_handles_labels()
    figure.legend(handles[:2], labels[:2], loc="outside upper right", ncols=2, frameon=False, fontsize=12)
    return figure


def _mark(ax: Axes, time: Interval, place: int, marker: str, colour: str, label: str) -> None:
    ax.hlines(place, time.low, time.high, color=COLOURS[colour], lw=1.5)
    ax.plot(time.value, place, marker, color=COLOURS[colour], ms=6, label=label)


def _relative_axis(ax: Axes) -> None:
    ax.axvline(1, color=COLOURS[NONE], ls=":")
    ax.set_xscale("log")
    ax.xaxis.set(
        major_locator=LogLocator(subs=(1, 3)),
        major_formatter=StrMethodFormatter("{x:g}"),
        minor_locator=NullLocator(),
    )


def draw_kinds(size: int) -> Figure:
    """Draw one map of each kind."""
    grids: list[Grid] = [
        make(size, _planner_runs.FIRST_SEED) for make in (_planner_runs.rooms, _planner_runs.maze)
    ]
    figure, axes = panels(1, 2, width=5.5, grid=grids[0])
    for grid, ax in zip(grids, axes, strict=True):
        draw_map(grid.replace(training_goals=[], testing_goals=[]), ax=ax)
        ax.set_title(f"{grid.name}, {len(grid.cells):,} cells", fontsize=12)
    return figure


def gain_chart(found: pd.DataFrame) -> Figure:
    """Draw a grid of `gains` for each measure. A gain whose interval includes 1 is left uncoloured."""
    colours = LinearSegmentedColormap.from_list("gain", [COLOURS["search"], "white", COLOURS["testing"]])
    figure, axes = panels(len(found.columns), 1, height=3, width=6, squeeze=False)
    for (measure, column), ax in zip(found.items(), axes.flat, strict=True):
        table = column.unstack(["problem", "size"], sort=False)
        problems = list(dict.fromkeys(table.columns.get_level_values("problem")))
        table = table[problems]
        clear = table.map(lambda gain: np.log2(gain.value) if gain.low > 1 or gain.high < 1 else 0.0)
        ax.imshow(clear, cmap=colours, vmin=-4, vmax=4, aspect="auto")
        for (row, place), gain in np.ndenumerate(table.to_numpy()):
            ax.text(place, row, f"{gain.value:.1f}", ha="center", va="center", fontsize=11)

        n_sizes = table.shape[1] // len(problems)
        ax.set_yticks(range(len(table)), table.index)
        ax.set_xticks(range(table.shape[1]), [f"{size:,}" for _, size in table.columns], fontsize=10)
        for number, problem in enumerate(problems):
            ax.axvline(number * n_sizes - 0.5, color="0.6", lw=0.8)
            middle = (number + 0.5) * n_sizes - 0.5
            ax.text(middle, -0.6, problem.replace(" ", "\n"), ha="center", va="bottom", fontsize=11)
        heading = "times\nfaster" if measure == "seconds" else f"gain in\n{measure}"
        ax.text(-0.03, 1.03, heading, transform=ax.transAxes, ha="right", fontsize=12, weight="bold")
        ax.tick_params(left=False, bottom=False)
    axes[-1, 0].set_xlabel("size of the map, in cells")
    return figure


def by_planner(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the planning costs of `papers_map`, as text: a row for each planner."""
    names = {NONE: "no options", "hallway": "hallway options", "rounded": "FPOC, rounded"}
    some = runs[(runs.method == "fpoc") & runs.options.isin(names)]
    costs = _medians(some, ["planner", "options"], "cost").unstack(sort=False)
    text = costs.map(lambda cost: f"{cost.value:.3g}")
    return (
        text.assign(rounded=costs.rounded.map("{:.1f}".format))
        .rename(columns=names)
        .rename_axis(columns=None)
    )


def cuts(runs: pd.DataFrame) -> pd.DataFrame:
    """Return, for each method and cut of `papers_map`, the work relative to that with no options."""
    pairs = _beside_none(runs[runs.options.isin([NONE, "found"])])
    by = ["method", "cut"]
    ratios = {
        MEASURES[measure]: _medians(
            pairs.assign(ratio=pairs[measure] / pairs[f"{measure}_with_none"]), by, "ratio"
        )
        for measure in ("sparse_cost", "seconds")
    }
    return pd.DataFrame(ratios).assign(converged=pairs.groupby(by, sort=False).converged.mean())


def cut_chart(found: pd.DataFrame) -> Figure:
    """Draw the chances read and the time against the cut."""
    figure, axes = panels(1, 2, height=3, width=6)
    for measure, ax in zip(found.columns[:2], axes, strict=True):
        for method, some in found[measure].groupby("method", sort=False):
            places = some.index.get_level_values("cut")
            middle, low, high = np.transpose([(each.value, each.low, each.high) for each in some])
            ax.fill_between(places, low, high, color=COLOURS[method], alpha=0.2, lw=0)
            ax.plot(places, middle, "o-", color=COLOURS[method], ms=4, label=method.upper())
        ax.axhline(1, color=COLOURS[NONE], ls=":")
        ax.set(xscale="log", xlabel="cut", ylim=(0, None))
        ax.set_title(measure, fontsize=12)
    axes[0].set_ylabel("relative to no options")
    figure.legend(
        *ax.get_legend_handles_labels(), loc="outside upper right", ncols=2, frameon=False, fontsize=12
    )
    return figure


def paying_back(runs: pd.DataFrame) -> pd.DataFrame:
    """Return how many new goals it takes FPOC's options to save the time of making them, or infinity.

    They are compared with no options under the same planner, in a row for each problem and planner.
    """
    pairs = _named(_with_savings(runs))
    each, once = pairs[pairs.model == "per-goal"], pairs[pairs.model == "once"]
    goals = {
        "a model for each goal": each.assign(goals=np.where(each.saved > each.model_seconds, 1, np.inf)),
        "one model": once.assign(goals=once.extra / once.saved),
        "one model, and the learning": once.assign(goals=(once.extra + once.learning_seconds) / once.saved),
    }
    return pd.DataFrame(
        {name: _medians(some, ["problem", "planner"], "goals") for name, some in goals.items()}
    )


def _with_savings(runs: pd.DataFrame) -> pd.DataFrame:
    """Add the seconds `saved` on each goal, and the `extra` seconds that a model made once takes."""
    pairs = _beside_none(runs[runs.stop == "change"])
    return pairs.assign(
        saved=(pairs.seconds_with_none - pairs.seconds).clip(lower=0),
        extra=(pairs.model_seconds - pairs.model_seconds_with_none).clip(lower=1e-9),
    )


def as_goals(goals: Interval) -> str:
    """Return a number of goals as text, to two figures."""
    value, low, high = (
        "never" if np.isinf(x) else f"{max(float(f'{x:.2g}'), 1):,.0f}"
        for x in (goals.value, goals.low, goals.high)
    )
    return value if np.isnan(goals.low) or low == high else f"{value} [{low} to {high}]"


class Contest(NamedTuple):
    """The options and the kind of maze that did best on some mazes, and the runs on others of that kind."""

    options: str
    planner: str
    loops: float
    slip: float
    runs: pd.DataFrame
    strictly: float  # the share of those mazes on which the chosen options also reach the strict tolerance

    def scores(self) -> pd.DataFrame:
        """Return each candidate's time relative to the best with no options, and the share that converged."""
        timed = _relative_to_best(self.runs)
        timed = timed[(timed.options != NONE) | (timed.method == NONE)]  # each run has its own rival
        by = ["stop", "planner", "options"]
        converged = timed.groupby(by, sort=False).converged.mean()
        return pd.DataFrame({"time": _medians(timed, by, "time"), "converged": converged})

    def paying_back(self) -> dict[str, Interval]:
        """Return the goals that it takes to pay for the chosen options, against each planner with none."""
        runs = self.runs[(self.runs.stop == "change") & (self.runs.options.isin([self.options, NONE]))]
        chosen = runs[(runs.options == self.options) & (runs.planner == self.planner)]
        rivals = runs[runs.options == NONE].planner.unique()
        against = pd.concat([runs[runs.options == NONE], *(chosen.assign(planner=rival) for rival in rivals)])
        pairs = _with_savings(against)
        return _medians(pairs.assign(goals=pairs.extra / pairs.saved), ["planner"], "goals").to_dict()

    def summary(self) -> dict[str, str]:
        """Return the choice and its scores as text, by their names in a table."""
        scores = self.scores()
        own, papers = (scores.loc[stop, self.planner, self.options] for stop in ("change", "error"))
        return {
            "options": self.options,
            "planner": self.planner,
            "inner walls opened": f"{self.loops:.0%}",
            "slip": f"{self.slip:g}",
            "relative time": str(own.time),
            "the same, by the paper's rule": str(papers.time),
            "mazes that reach 0.1": f"{own.converged:.0%}",
            "mazes that reach 0.01": f"{self.strictly:.0%}",
            **{
                f"goals to pay, against {rival}": as_goals(goals)
                for rival, goals in self.paying_back().items()
            },
        }


def contest(size: int, seeds: int, *, choose: bool = True, strict: bool = False) -> Contest:
    """Choose the candidate with the least relative time that always converges, and score all on new mazes.

    Without `choose`, only the first kind of maze is tried. If `strict`, the candidate must also converge
    with a tolerance of 0.01. The times are always for the usual tolerance.
    """
    kinds = _planner_runs.CONTESTS if choose else _planner_runs.CONTESTS[:1]
    options, planner, loops, slip = _winner(_planner_runs.contest(size, kinds), strict)
    runs = _planner_runs.contest(size, [(loops, slip)], seeds)
    is_strict = runs.tolerance == _planner_runs.STRICT
    strictly = runs.converged[is_strict & (runs.options == options) & (runs.planner == planner)].mean()
    return Contest(options, planner, loops, slip, runs[~is_strict], strictly)


def _winner(runs: pd.DataFrame, strict: bool) -> Any:
    by = ["options", "planner", "loops", "slip"]
    runs = runs[runs.stop == "change"]
    usual = runs[runs.tolerance != _planner_runs.STRICT]
    times = _relative_to_best(usual).groupby(by).time.median()
    always_converges = (runs if strict else usual).groupby(by).converged.min() == 1
    return times[always_converges].drop(NONE, level="options").idxmin()


def score_chart(scores: pd.DataFrame) -> Figure:
    """Draw the relative time of each candidate: a panel for each planner, and a ring for the paper's rule."""
    marks = scores.reset_index()
    marks = marks[marks.converged >= 0.5].assign(
        by_error=marks.stop == "error",
        colour=marks.options.map({NONE: NONE, "Louvain": "louvain"}).fillna("hallway"),
        options=marks.options.replace(NONE, "no options"),
    )
    planners = marks.groupby("planner", sort=False)
    heights = planners.options.nunique()
    figure, axes = panels(len(heights), 1, height=2.5, width=5.5, sharex=True, height_ratios=heights)
    for (planner, some), ax in zip(planners, axes, strict=True):
        dots(some, ax, x="time", row="options", colour="colour", ring="by_error")
        ax.set_title(planner, fontsize=12)
        _relative_axis(ax)
    axes[-1].set_xlabel(_RELATIVE_TO_BEST)
    return figure
