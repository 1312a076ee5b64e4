"""Decision trees that map contexts to leaves."""

from collections.abc import Sequence

import attrs
import numpy as np

from sonorant.base.arrays import Bools, Ints
from sonorant.base.errors import SonorantError
from sonorant.base.native import kernel

_walk = kernel("sonorant.context._walk", "walk", "int int ? i4 int i4 i8")


def _indices(values: Ints) -> Ints:
    if values.size and (values.dtype.kind != "i" or np.abs(values.astype(float)).max() >= 2**31):
        raise SonorantError("a tree holds something other than 32-bit indices")
    copy = np.array(values, np.int32, order="C")
    copy.flags.writeable = False
    return copy


@attrs.frozen(eq=False, slots=False)
class Forest:
    """Trees that share one numbering of leaves, usually a tree for each state.

    `nodes` is `(nodes, 3)`: the question, the child for no and the child for yes. A child or
    root c ≥ 0 is a node, and c < 0 is the leaf -1 - c. Children come after their parents, so
    every walk ends. `roots` is `(trees,)`.
    """

    nodes: Ints = attrs.field(converter=_indices)
    roots: Ints = attrs.field(converter=_indices)
    questions_needed: int = attrs.field(init=False)
    leaves: int = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        if self.nodes.ndim != 2 or self.nodes.shape[1] != 3 or self.roots.ndim != 1:
            raise SonorantError("a tree has the wrong shape")
        children = self.nodes[:, 1:]
        targets = np.concatenate([children.ravel(), self.roots])
        if not len(self.roots) or targets.max() >= len(self.nodes):
            raise SonorantError("a tree points to a node that does not exist")
        if ((children >= 0) & (children <= np.arange(len(children))[:, None])).any():
            raise SonorantError("a tree has a cycle")
        if (self.nodes[:, 0] < 0).any():
            raise SonorantError("a tree asks a question that does not exist")
        object.__setattr__(self, "questions_needed", int(self.nodes[:, 0].max(initial=-1)) + 1)
        object.__setattr__(self, "leaves", -int(targets.min()))

    def find(self, answers: Bools) -> Ints:
        """Find the leaves `(contexts, trees)` for answers `(contexts, questions)`."""
        contexts, questions = answers.shape
        if questions < self.questions_needed:
            raise SonorantError("a tree asks a question that does not exist")
        leaves = np.empty((contexts, len(self.roots)), np.int64)
        answers = np.ascontiguousarray(answers, bool)
        _walk(contexts, questions, answers, self.nodes, len(self.roots), self.roots, leaves)
        return leaves

    @classmethod
    def leaf(cls) -> "Forest":
        """Make one tree that asks nothing."""
        return cls(np.zeros((0, 3), int), np.array([-1]))

    @classmethod
    def join(cls, forests: Sequence["Forest"], firsts: Sequence[int] | None = None) -> "Forest":
        """Put forests together. Their leaves are numbered on in order, or from `firsts`."""
        nodes, roots = [], []
        node_count = 0
        firsts = firsts or np.cumsum([0, *(forest.leaves for forest in forests[:-1])]).tolist()
        for forest, leaf_count in zip(forests, firsts, strict=True):
            children, first = (
                np.where(targets >= 0, targets + node_count, targets - leaf_count)
                for targets in (forest.nodes[:, 1:], forest.roots)
            )
            nodes.append(np.column_stack([forest.nodes[:, 0], children]))
            roots.append(first)
            node_count += len(forest.nodes)
        return cls(np.concatenate(nodes), np.concatenate(roots))
