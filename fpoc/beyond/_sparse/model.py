"""Write out the look-aheads that a planner can make, without their zeros."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fpoc._problem.models import OptionModel
from fpoc._problem.options import Options, with_primitives
from fpoc._problem.tasks import Tasks
from fpoc._support.errors import InputError, require_memory
from fpoc.beyond._rows import Rows, rows_of
from fpoc.beyond._sparse.endings import Endings, one_step

MODELS = ("per-goal", "once")


class LookAheads(NamedTuple):
    """A row for each task, state and option offered there, in that order. All tasks may share one's rows."""

    first: np.ndarray  # [task or 1, state + 1]: a state's rows go from its entry up to the next
    rewards: np.ndarray  # [row]
    endings: Rows  # [row, state]


_Part = tuple[np.ndarray, sparse.csr_array]  # one option's rewards [start] and endings [start, state]


def write_out(
    tasks: Tasks, options: Options, offered: np.ndarray, model: str | OptionModel, cut: float
) -> LookAheads:
    """Return the look-aheads of the options that are `offered`, [state, k + action].

    A model that is made once is that of a task that never ends. The primitive actions are never cut, so
    the optimal values stay within reach.
    """
    terminal = tasks.terminal
    if model == "once" and _can_share_a_model(tasks, options):
        terminal = np.zeros((1, tasks.n_states), bool)
    cuts = [cut] * options.k + [0.0] * tasks.n_actions
    if isinstance(model, OptionModel):
        parts = _given_parts(model, offered, cuts)
    else:
        parts = _exact_parts(tasks, options, terminal, offered, cuts)

    rewards, endings, n_chances = [], [], 0
    for some_rewards, some_endings in parts:
        rewards.append(some_rewards)
        endings.append(some_endings)
        n_chances += some_endings.nnz
        require_memory("writing out the options' models (a higher cut makes them smaller)", 48 * n_chances)

    # Within each task, the parts came by option and then by state.
    by_state = np.argsort(np.nonzero(offered.T)[1], kind="stable")
    rows_before = len(by_state) * np.arange(len(terminal))[:, None]
    order = (rows_before + by_state).ravel()
    first = rows_before + np.append(0, offered.sum(axis=1).cumsum())
    return LookAheads(
        first.astype(np.uint64), np.concatenate(rewards)[order], rows_of(sparse.vstack(endings, "csr")[order])
    )


def _can_share_a_model(tasks: Tasks, options: Options) -> bool:
    """Without positive rewards, an option only loses by running on past the goal. So no value is too high."""
    same_rewards = bool((tasks.rewards == tasks.rewards[0]).all())
    if options.k and not same_rewards:
        raise InputError("a model made once needs the same rewards in every task: use per-goal models")
    if options.k and tasks.rewards.max() > 0:
        raise InputError("a model made once would count rewards earned past the goal: use per-goal models")
    return same_rewards


def _exact_parts(
    tasks: Tasks, options: Options, terminal: np.ndarray, offered: np.ndarray, cuts: list[float]
) -> Iterator[_Part]:
    policy, termination, _ = with_primitives(options)
    moves = [one_step(tasks, policy[:, option]) for option in range(len(cuts))]
    for task, ends in enumerate(terminal):
        for option, cut in enumerate(cuts):
            starts = np.flatnonzero(offered[:, option])
            endings = Endings(moves[option], termination[:, option], ends)
            rewards = endings.total((policy[:, option] * tasks.rewards[task]).sum(axis=1))
            kept = sparse.vstack(list(endings.blocks(starts, cut)), "csr")
            yield _rescaled(
                rewards[starts], kept, endings.sums()[starts], endings.arrivals_in(ends)[starts], cut
            )


def _given_parts(model: OptionModel, offered: np.ndarray, cuts: list[float]) -> Iterator[_Part]:
    for task, ends in enumerate(model.tasks.terminal):
        rewards, endings = model.arrays(task)
        for option, cut in enumerate(cuts):
            starts = offered[:, option]
            chances = endings[starts, option] * ~ends
            kept = sparse.csr_array(chances * (chances > cut))
            at_goal = endings[starts, option] @ ends
            yield _rescaled(rewards[starts, option], kept, chances.sum(axis=1), at_goal, cut)


def _rescaled(
    rewards: np.ndarray, kept: sparse.csr_array, uncut: np.ndarray, at_goal: np.ndarray, cut: float
) -> _Part:
    """Share out the chance that was cut. A look-ahead that lost most of its chance is made never to win."""
    lost = uncut - kept.sum(axis=1)
    left = kept.sum(axis=1) + at_goal
    scale = 1 + np.divide(lost, left, out=np.zeros(len(lost)), where=left > 0)
    kept.data *= scale.repeat(np.diff(kept.indptr))
    return np.where((lost > left) & (lost > cut), -np.inf, rewards), kept


def without_loops(model: LookAheads) -> LookAheads:
    """Let each look-ahead repeat its option for as long as that ends where it began.

    That is solving v = r + p v + rest for v = (r + rest) / (1 - p). One that only stays put never wins.
    """
    offsets, columns, chances = model.endings
    sizes = np.diff(model.first).astype(int)  # [task, state]
    state_of_row = np.indices(sizes.shape)[1].repeat(sizes.ravel())
    rows = np.arange(len(model.rewards)).repeat(np.diff(offsets).astype(int))
    loops = columns == state_of_row[rows]
    leaving = 1 - np.bincount(rows[loops], chances[loops], len(model.rewards))
    leaves = leaving > 1e-9
    rest = ~loops & leaves[rows]
    endings = (chances[rest] / leaving[rows[rest]], (rows[rest], columns[rest]))
    return LookAheads(
        model.first,
        np.divide(model.rewards, leaving, out=np.full(len(leaves), -np.inf), where=leaves),
        rows_of(sparse.csr_array(endings, shape=(len(leaves), sizes.shape[1]))),
    )


def links_of(tasks: Tasks, offered: np.ndarray) -> Rows:
    """Return, for each state, the other states that can step to it.

    A link's number is that of its likeliest action, counted back through the actions that are `offered`
    [state, action]: the last is 1.
    """
    moves = tasks.transitions.tocoo()
    sources, actions = np.divmod(moves.row, tasks.n_actions)
    likeliest_first = np.argsort(-moves.data, kind="stable")
    candidates = likeliest_first[(sources != moves.col)[likeliest_first]]
    pairs = moves.col.astype(np.int64) * tasks.n_states + sources
    links = candidates[np.unique(pairs[candidates], return_index=True)[1]]
    offsets = np.searchsorted(moves.col[links], np.arange(tasks.n_states + 1))
    from_end = offered[:, ::-1].cumsum(axis=1)[:, ::-1][sources[links], actions[links]]
    return Rows(offsets.astype(np.uint64), sources[links].astype(np.uint32), from_end.astype(np.uint64))
