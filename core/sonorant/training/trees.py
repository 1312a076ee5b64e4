"""Growing decision trees on the workers, from contexts that stay on disk.

While a node has many contexts, it is split by a map and a merge. Each piece of the node has a table
of its sums for every question. The tables are added to choose the question, and then each piece is
parted in two. A node that has become small is grown to the end by one worker, in memory. The tree
is the one that `grow_tree` would give for all the contexts at once.
"""

import itertools
from collections.abc import Callable, Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant.base.arrays import Bools, Floats, Ints
from sonorant.context.clustering import best_question, grow_tree, usable, yes_statistics
from sonorant.context.trees import Forest
from sonorant.interfaces.training_set import TrainingSet
from sonorant.running.stored import Stored
from sonorant.running.sums import added
from sonorant.training.ordering import in_runs
from sonorant.training.shards import Block, Shard, append, blocks, unpacked

MOST_IN_MEMORY = 16_384
"""The contexts of a node that one worker grows to the end."""

PIECE_CONTEXTS = 65_536
"""About so many contexts of a larger node make one task."""


@attrs.frozen(eq=False)
class TreeRule:
    """When a node is split, with the arguments of `grow_tree`. A subclass may decide otherwise."""

    log_likelihood: Callable[[Floats], Floats]
    penalty: float
    least_occupancy: float

    def judged(self, statistics: Floats, groups: Ints) -> Floats:
        """Return the additive rows `(contexts, any)` that judge a split, the occupancy first."""
        return statistics

    def question(self, yes: Floats, total: Floats) -> int | None:
        """Choose the row of `yes` `(questions, any)` that splits a large node of sum `total`."""
        return best_question(yes, total, self.log_likelihood, self.penalty)

    def grow(self, answers: Bools, statistics: Floats, groups: Ints) -> Forest:
        """Grow the tree under a small node."""
        criterion = self.log_likelihood, self.penalty, self.least_occupancy
        return grow_tree(answers, self.judged(statistics, groups), *criterion)[0]


@attrs.frozen
class _Piece:
    """Some of a node's contexts. `table` has their sum for each question's yes, and then of all."""

    shards: Sequence[Shard]
    table: Stored | None = None

    @property
    def contexts(self) -> int:
        return sum(shard.contexts for shard in self.shards)


@attrs.define(eq=False)
class _Node:
    """A node on disk. It gets a question and two `children`, or a `subtree` and leaf sums."""

    tree: int
    pieces: Sequence[_Piece]
    question: int | None = None
    children: Sequence["_Node"] = ()
    subtree: tuple[Forest, Floats] | None = None

    @property
    def contexts(self) -> int:
        return sum(piece.contexts for piece in self.pieces)

    def remove_files(self) -> None:
        for piece in self.pieces:
            for shard in piece.shards:
                shard.path.unlink()
            if piece.table:
                piece.table.path.unlink()


def _shards(pieces: Sequence[_Piece]) -> list[Shard]:
    return [shard for piece in pieces for shard in piece.shards]


def _runs(pieces: Sequence[_Piece]) -> list[list[_Piece]]:
    return in_runs(pieces, lambda piece: piece.contexts, PIECE_CONTEXTS)


def _table(block: Block, questions: int, rule: TreeRule) -> Floats:
    rows, everyone = rule.judged(*block[1:]), np.arange(len(block[0]))
    yes = yes_statistics(unpacked(block[0], questions), rows, everyone, np.arange(questions))
    return np.vstack([yes, rows.sum(axis=0, dtype=float)])


def _total(pieces: Sequence[_Piece]) -> Floats:
    return added(piece.table.load() for piece in pieces if piece.table)


def _measure(job: tuple[int, list[_Piece]], rules: Sequence[TreeRule], scratch: Path) -> _Piece:
    shards, rule = _shards(job[1]), rules[job[0]]
    table = added(_table(block, shards[0].questions, rule) for block in blocks(shards))
    return _Piece(shards, Stored.of(table, scratch))


def _choose(node: _Node, rules: Sequence[TreeRule]) -> int | None:
    table, rule = _total(node.pieces), rules[node.tree]
    asked = np.flatnonzero(usable(table[:-1], table[-1], rule.least_occupancy))
    best = rule.question(table[asked], table[-1]) if len(asked) else None
    return None if best is None else int(asked[best])


def _part(
    job: tuple[int, list[_Piece], int], rules: Sequence[TreeRule], scratch: Path
) -> list[_Piece]:
    """Part contexts into the piece that says no and the one that says yes. Sum the smaller."""
    tree, pieces, question = job
    shards, whole = _shards(pieces), _total(pieces)
    count, small = shards[0].questions, int(2 * whole[question, 0] <= whole[-1, 0])
    sides = [attrs.evolve(Shard.new(scratch), questions=count) for _ in range(2)]
    few = np.zeros_like(whole)
    for bits, statistics, groups in blocks(shards):
        said = bits[:, question // 8] >> (7 - question % 8) & 1
        for side, shard in enumerate(sides):
            chosen = said == side
            append(shard, block := (bits[chosen], statistics[chosen], groups[chosen]))
            if side == small and chosen.any():
                few += _table(block, count, rules[tree])
    tables = {small: few, 1 - small: whole - few}
    return [
        _Piece([shard], Stored.of(tables[side], scratch) if shard.contexts else None)
        for side, shard in enumerate(sides)
    ]


def _finish(
    job: tuple[int, list[Shard], bool], rules: Sequence[TreeRule], groups: int
) -> tuple[Forest, Floats]:
    """Grow a small node's subtree, or make a large node one leaf, and sum the leaves."""
    tree, shards, small = job
    forest, sums = Forest.leaf(), np.zeros(1)
    for bits, statistics, owners in blocks(shards, MOST_IN_MEMORY):
        answers = unpacked(bits, shards[0].questions)
        forest = rules[tree].grow(answers, statistics, owners) if small else forest
        cells = owners * forest.leaves + forest.find(answers)[:, 0]
        size = groups * forest.leaves
        sums = sums + np.transpose([np.bincount(cells, column, size) for column in statistics.T])
    return forest, sums.reshape(groups, forest.leaves, -1)


def _split_level(data: TrainingSet, level: Sequence[_Node], rules: Sequence[TreeRule]) -> None:
    for node, question in zip(level, list(data.each(_choose, level, rules)), strict=True):
        node.question = question
    asking = [(node, _runs(node.pieces)) for node in level if node.question is not None]
    jobs = [(node.tree, run, node.question) for node, runs in asking for run in runs]
    parted = iter(list(data.each(_part, jobs, rules, data.scratch, label="splitting")))
    for node, runs in asking:
        sides = zip(*itertools.islice(parted, len(runs)), strict=True)
        node.children = [_Node(node.tree, [p for p in side if p.contexts]) for side in sides]
        node.remove_files()


def _assembled(root: _Node) -> tuple[Forest, Floats]:
    """Make one tree of the nodes that were split in shards, and the subtrees under them."""
    nodes = [root]
    for node in nodes:
        nodes += node.children
    upper, ends = ([n for n in nodes if bool(n.children) == split] for split in (True, False))
    forests, sums = zip(*(node.subtree for node in ends if node.subtree), strict=True)
    lower = Forest.join(forests)
    roots, children = (
        np.where(targets >= 0, targets + len(upper), targets)
        for targets in (lower.roots, lower.nodes[:, 1:])
    )
    places = {n: i for i, n in enumerate(upper)} | dict(zip(ends, roots.tolist(), strict=True))
    rows = [[node.question, *(places[child] for child in node.children)] for node in upper]
    table = np.array(rows, int).reshape(-1, 3), np.column_stack([lower.nodes[:, 0], children])
    return Forest(np.vstack(table), np.array([places[root]])), np.concatenate(sums, axis=1)


def grow_trees(
    data: TrainingSet, trees: Sequence[tuple[Sequence[Shard], TreeRule]], groups: int = 1
) -> list[tuple[Forest, Floats]]:
    """Grow a tree and its sums `(groups, leaves, columns)` for each set of shards and rule.

    The shards are used up. No process holds more than a fixed number of contexts.
    """
    rules = [rule for _, rule in trees]
    roots = [
        _Node(tree, [_Piece([shard]) for shard in shards if shard.contexts])
        for tree, (shards, _) in enumerate(trees)
    ]
    if not all(root.pieces for root in roots):
        raise ValueError("a tree needs at least one context")
    level = [root for root in roots if root.contexts > MOST_IN_MEMORY]
    jobs = [(root.tree, run) for root in level for run in _runs(root.pieces)]
    pieces = list(data.each(_measure, jobs, rules, data.scratch, label="measuring"))
    for root in level:
        root.pieces = [p for p, job in zip(pieces, jobs, strict=True) if job[0] == root.tree]
    nodes = list(roots)
    while level:
        _split_level(data, level, rules)
        nodes += (children := [child for node in level for child in node.children])
        level = [child for child in children if child.contexts > MOST_IN_MEMORY]
    ends = [node for node in nodes if not node.children]
    last = [(n.tree, _shards(n.pieces), n.contexts <= MOST_IN_MEMORY) for n in ends]
    grown = data.each(_finish, last, rules, groups, label="clustering")
    for node, subtree in zip(ends, grown, strict=True):
        node.subtree = subtree
        node.remove_files()
    return list(map(_assembled, roots))
