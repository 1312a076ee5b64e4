"""Trees grown on the bound, with priors from cross-validation.

How large a tree the bound favours depends on the prior, which nobody knows. The utterances are
therefore dealt into folds, and each fold's prior is the posterior from the others:

    F = Σₖ log p(fold k | the other folds)

A node is split if that rises. Nothing is charged for a leaf, so there is no MDL factor.
"""

from collections.abc import Callable

import attrs
import numpy as np

from sonorant.api import Bools, Floats, Ints
from sonorant.context import Forest, grow_tree
from sonorant.training import TreeRule
from sonorant_hmm.bayes.beliefs import Belief, Strengths
from sonorant_hmm.hsmm.spaces import Space
from sonorant_hmm.hsmm.tying import Splitting, Tying

# So many questions, the best by the plain bound, are cross-validated at each node.
_SHORTLIST = 8
_STRENGTHS = 2.0 ** np.arange(-1, 12)


def cross_validated(prior: Belief, folds: Floats) -> Floats:
    """Return the cross-validated bound F `(n,)`, for statistics `(n, folds, columns)`."""
    whole = folds.sum(axis=1)
    others = prior.evidence((whole[:, None] - folds).reshape(-1, folds.shape[2]))
    return folds.shape[1] * prior.evidence(whole) - others.reshape(folds.shape[:2]).sum(axis=1)


@attrs.frozen(eq=False)
class _CrossValidation(TreeRule):
    """The rule that splits a node if F rises. Only contexts of the groups `folds` count."""

    prior: Belief
    folds: Ints

    def _gains(self, gains: Floats, by_fold: Callable[[Ints], Floats]) -> Floats:
        """Cross-validate the questions with the best plain `gains`. The others get −∞.

        `by_fold` gives `(n + 1, folds, columns)`: n questions' sums for yes, then the node's.
        """
        best = np.argsort(-gains.round(4), kind="stable")[:_SHORTLIST]
        sums, judged = by_fold(best), np.full(len(gains), -np.inf)
        yes, no = (cross_validated(self.prior, own) for own in (sums, sums[-1] - sums))
        judged[best] = yes[:-1] + no[:-1] - yes[-1]
        return judged

    def judged(self, statistics: Floats, groups: Ints) -> Floats:
        """Lay out each context's occupancy, and then its statistics in the place of its fold."""
        rows = (groups[:, None] == self.folds)[:, :, None] * statistics[:, None]
        return np.column_stack([rows[:, :, 0].sum(axis=1), rows.reshape(len(rows), -1)])

    def question(self, yes: Floats, total: Floats) -> int | None:
        sums = np.vstack([yes, total])[:, 1:].reshape(len(yes) + 1, len(self.folds), -1)
        whole = sums.sum(axis=1)
        plain = self.prior.evidence(whole[:-1]) + self.prior.evidence(whole[-1] - whole[:-1])
        gains = self._gains(plain - self.prior.evidence(whole[-1:]), lambda best: sums[[*best, -1]])
        return int(gains.argmax()) if gains.max() > 0 else None

    def grow(self, answers: Bools, statistics: Floats, groups: Ints) -> Forest:
        used = np.isin(groups, self.folds)
        answers, statistics, folds = (
            answers[used],
            statistics[used],
            groups[used] == self.folds[:, None],
        )

        def judge(members: Ints, asked: Ints, gains: Floats) -> Floats:
            def by_fold(best: Ints) -> Floats:
                said = answers[np.ix_(members, asked[best])].T
                sides = np.vstack([said, np.ones(len(members), bool)])
                chosen = (sides[:, None] & folds[:, members]).reshape(-1, len(members))
                sums = chosen @ statistics[members].astype(float)
                return sums.reshape(len(sides), len(folds), -1)

            return self._gains(gains, by_fold)

        return grow_tree(
            answers, statistics, self.log_likelihood, 0.0, self.least_occupancy, judge
        )[0]


@attrs.frozen(eq=False)
class BayesianTying(Tying):
    """Clustering whose groups are folds. Those before `first_fold` are kept from the trees."""

    first_fold: int = 0

    def broad_prior(self, space: Space) -> Belief:
        """Make a prior of the whole corpus, counted as one observation."""
        pooled = self.pooled[space.name]
        means, variances = space.shaped(pooled.means), space.shaped(pooled.variances)
        return Belief.around(space, means, variances, np.full(1, 0.5), Strengths())

    def _rule(self, space: Space, sums: Floats, owners: Ints, splitting: Splitting) -> TreeRule:
        prior, later = self.broad_prior(space), owners[owners >= self.first_fold]
        folds = later if len(later) else owners
        return _CrossValidation(prior.evidence, 0.0, self._least(space), prior, folds)


@attrs.frozen(eq=False)
class Hierarchy:
    """A space's trees, in which each node's prior is centred on its parent's posterior.

    So a leaf with little speech stays near the sounds that it was split from.
    """

    forest: Forest
    root: Belief
    floor: Floats

    def _node_sums(self, sums: Floats) -> Floats:
        """Sum up the tree, `(nodes + leaves, columns)`. Leaves go last, and backwards."""
        everything = np.vstack([np.zeros((len(self.forest.nodes), sums.shape[1])), sums[::-1]])
        for node in reversed(range(len(self.forest.nodes))):
            everything[node] = everything[self.forest.nodes[node, 1:]].sum(axis=0)
        return everything

    def priors(self, sums: Floats, strengths: Strengths) -> Belief:
        """Return the prior of each leaf, for its statistics `(leaves, columns)`."""
        everything, root = self._node_sums(sums), self.root
        centres = [x.repeat(len(everything), 0) for x in (root.means, root.variances, root.weights)]

        def around(rows: Ints) -> Belief:
            means, variances, weights = (centre[rows] for centre in centres)
            return Belief.around(root.space, means, variances, weights, strengths)

        level = self.forest.roots
        while len(level := level[level >= 0]):
            parents = around(level).updated(everything[level])
            variances = np.maximum(parents.variances, self.floor)
            values = parents.means, variances, parents.weights.clip(1e-3, 1 - 1e-3)
            level = self.forest.nodes[level, 1:].ravel()
            for centre, own in zip(centres, values, strict=True):
                centre[level] = own.repeat(2, axis=0)
        return around(-1 - np.arange(len(sums)))

    def best_strengths(self, sums: Floats, held_out: Floats) -> Strengths:
        """Search, one at a time, for the strengths that best predict `held_out` from `sums`."""
        space, best = self.root.space, Strengths(16.0, 16.0, 16.0)

        def score(strengths: Strengths) -> float:
            own = self.priors(sums, strengths).updated(sums)
            count, first, second = space.split(held_out)
            squares = second - 2 * first * own.means + count * own.means**2
            voiced, frames = held_out[:, 1], held_out[:, 0]
            voicing = voiced @ np.log(own.weights) + (frames - voiced) @ np.log1p(-own.weights)
            gaussian = np.sum(count * np.log(own.variances) + squares / own.variances) / 2
            return float(space.msd * voicing - gaussian)

        if not held_out[:, 0].any() or not sums[:, 0].any():
            return best
        for name in ("mean", "variance", "voicing")[: 2 + space.msd]:
            best = max((attrs.evolve(best, **{name: float(s)}) for s in _STRENGTHS), key=score)
        return best
