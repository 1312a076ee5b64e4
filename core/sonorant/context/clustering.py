"""Growing a decision tree by minimum description length (Shinoda and Watanabe; Lu, equation 4)."""

import functools
import math
from collections.abc import Callable

import numpy as np

from sonorant.base.arrays import Bools, Floats, Ints
from sonorant.base.native import kernel
from sonorant.context.tied import TiedGaussians
from sonorant.context.trees import Forest
from sonorant.maths.gaussians import estimate, fitted_log_likelihood

_BLOCK = 2048
_TIE = 1e-9
_add_yes = kernel("sonorant.context._yes", "add_yes", "int i8 int ? int f8 int i8 f8")


def yes_statistics(answers: Bools, statistics: Floats, members: Ints, asked: Ints) -> Floats:
    """Sum the statistics of the members that answer yes to each question, `(asked, columns)`."""
    answers, asked = np.ascontiguousarray(answers, bool), np.ascontiguousarray(asked, np.int64)
    if len(answers) != len(statistics):
        raise ValueError("every context needs its answers and its statistics")
    total = np.zeros((len(asked), statistics.shape[1]))
    for start in range(0, len(members), _BLOCK):
        rows = np.ascontiguousarray(members[start : start + _BLOCK], np.int64)
        values = np.ascontiguousarray(statistics[rows], float)
        contexts = len(rows), rows, answers.shape[1], answers, values.shape[1], values
        _add_yes(*contexts, len(asked), asked, total)
    return total


def _first_best(scores: Floats) -> int:
    """Find the best score. Of those that differ by rounding, the first wins on every machine."""
    return int(np.argmax(scores >= scores.max() - _TIE * (1 + abs(scores.max()))))


def usable(yes: Floats, total: Floats, least_occupancy: float) -> Bools:
    """Mark the questions that leave enough on both sides. No other can split a node below."""
    least = max(least_occupancy, 1e-3) * (1 - 1e-6)
    return (yes[:, 0] >= least) & (total[0] - yes[:, 0] >= least)


def best_question(
    yes: Floats,
    total: Floats,
    log_likelihood: Callable[[Floats], Floats],
    penalty: float,
    judge: Callable[[Floats], Floats] | None = None,
) -> int | None:
    """Find the row of `yes` that splits the node best, if it gains more than `penalty`.

    `judge` turns the gains in log likelihood into those that count.
    """
    values = log_likelihood(np.concatenate([yes, total - yes, total[None]]))
    scores, unsplit = values[: len(yes)] + values[len(yes) : -1], values[-1]
    if judge:
        scores, unsplit = judge(scores - unsplit), 0.0
    return _first_best(scores) if scores.max() > unsplit + penalty else None


def grow_tree(
    answers: Bools,
    statistics: Floats,
    log_likelihood: Callable[[Floats], Floats],
    penalty: float,
    least_occupancy: float,
    judge: Callable[[Ints, Ints, Floats], Floats] | None = None,
) -> tuple[Forest, Floats]:
    """Grow a tree. Return it, and the summed statistics `(leaves, columns)` of its leaves.

    `answers` is `(contexts, questions)`. `statistics` is `(contexts, columns)`, additive, with
    the occupancy in column 0. `log_likelihood` maps `(n, columns)` to `(n,)`: how well one
    distribution fits each row. A node is split by its best question if that gains more than
    `penalty` and leaves `least_occupancy` on both sides.

    A `judge` may value the splits in another way. It is given a node's contexts, the questions that
    can split it and their gains, and returns the gains that count.
    """
    nodes: list[list[int]] = []
    leaves: list[Floats] = []
    root = [0]
    members, asked = np.arange(len(answers)), np.arange(answers.shape[1])
    pending = [(root, 0, members, asked, yes_statistics(answers, statistics, members, asked))]
    while pending:
        parent, side, members, asked, yes = pending.pop()
        total = statistics[members].sum(axis=0, dtype=float)
        kept = usable(yes, total, least_occupancy)
        asked, yes = asked[kept], yes[kept]
        gains = functools.partial(judge, members, asked) if judge else None
        best = best_question(yes, total, log_likelihood, penalty, gains) if len(asked) else None
        if best is None:
            parent[side] = -1 - len(leaves)
            leaves.append(total)
            continue
        question = asked[best]
        parent[side] = len(nodes)
        nodes.append(node := [int(question), 0, 0])
        said_yes = answers[members, question]
        small = bool(2 * said_yes.sum() <= len(members))
        few, many = members[said_yes == small], members[said_yes != small]
        of_few = yes_statistics(answers, statistics, few, asked)
        pending.append((node, 1 + (not small), many, asked, yes - of_few))
        pending.append((node, 1 + small, few, asked, of_few))
    return Forest(np.array(nodes, int).reshape(-1, 3), np.array(root)), np.array(leaves)


def grow_gaussians(
    answers: Bools, samples: Floats, floor: Floats, least_occupancy: float
) -> TiedGaussians:
    """Grow one tree by MDL, with a diagonal Gaussian in each leaf.

    `answers` is `(n, questions)` and `samples` `(n, dims)`. No variance is under `floor` `(dims,)`.
    """
    count, dims = samples.shape

    def moments(sums: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        return sums[:, :1], sums[:, 1 : 1 + dims], sums[:, 1 + dims :], floor

    forest, sums = grow_tree(
        answers,
        np.column_stack([np.ones(count), samples, samples**2]),
        lambda sums: fitted_log_likelihood(*moments(sums)).sum(axis=1),
        dims * math.log(max(count, 2)),
        least_occupancy,
    )
    return TiedGaussians(forest, *estimate(*moments(sums)))
