import numpy as np
import pytest
from scipy.stats import norm

from sonorant import SonorantError
from sonorant.context import Forest, grow_tree
from sonorant.context.clustering import yes_statistics
from sonorant.maths import fitted_log_likelihood

FLOOR, PENALTY, LEAST = 0.3, 6.0, 8


def direct(samples):
    deviation = np.sqrt(np.maximum(samples.var(axis=0), FLOOR))
    return norm.logpdf(samples, samples.mean(axis=0), deviation).sum()


def likelihood(sums):
    return fitted_log_likelihood(sums[:, :1], sums[:, 1:3], sums[:, 3:], FLOOR).sum(axis=1)


@pytest.mark.parametrize("seed", range(4))
def test_every_split_is_the_best_by_the_direct_likelihood(seed):
    rng = np.random.default_rng(seed)
    answers = rng.random((300, 12)) < rng.uniform(0.1, 0.6, 12)
    samples = answers[:, :5] @ rng.normal(size=(5, 2)) + 0.5 * rng.normal(size=(300, 2))
    statistics = np.column_stack([np.ones(300), samples, samples**2])
    forest, sums = grow_tree(answers, statistics, likelihood, PENALTY, LEAST)
    found = forest.find(answers)[:, 0]

    def check(node, members):
        gains = {
            question: direct(samples[yes]) + direct(samples[no]) - direct(samples[members])
            for question, column in enumerate(answers.T)
            for yes, no in [(members & column, members & ~column)]
            if min(yes.sum(), no.sum()) >= LEAST
        }
        best = max(gains.values(), default=0)
        if node < 0:
            assert best <= PENALTY
            assert ((found == ~node) == members).all()
            np.testing.assert_allclose(sums[~node], statistics[members].sum(axis=0))
            return
        question, no, yes = forest.nodes[node]
        assert gains[question] == pytest.approx(best)
        assert best > PENALTY
        check(no, members & ~answers[:, question])
        check(yes, members & answers[:, question])

    assert forest.leaves > 5
    check(forest.roots[0], np.ones(300, bool))


def test_joined_trees_number_their_leaves_on():
    tree = Forest(np.array([[0, -1, 1], [1, -2, -3]]), np.array([0]))
    forest = Forest.join([tree, Forest.leaf(), tree])
    answers = np.array([[0, 1], [1, 0], [1, 1]], bool)
    assert forest.find(answers).tolist() == [[0, 3, 4], [1, 3, 5], [2, 3, 6]]


@pytest.mark.parametrize(
    ("nodes", "cause"),
    [
        ([[0, 0, -1]], "cycle"),
        ([[0, 1, -1], [0, 0, -2]], "cycle"),
        ([[0, 5, -1]], "node that does not exist"),
        ([[-1, -1, -2]], "question that does not exist"),
        ([[9, -1, -2]], "question that does not exist"),
        ([[2**32, -1, -2]], "32-bit"),
    ],
)
def test_a_bad_tree_never_reaches_the_kernel(nodes, cause):
    with pytest.raises(SonorantError, match=cause):
        Forest(np.array(nodes), np.array([0])).find(np.zeros((1, 2), bool))


@pytest.mark.parametrize(("contexts", "columns"), [(0, 3), (1, 1), (64, 59), (2200, 10)])
def test_the_sums_for_each_question_are_a_matrix_product(contexts, columns):
    rng = np.random.default_rng(contexts)
    answers, rows = rng.random((3000, 37)) < rng.random(37), rng.normal(size=(3000, columns))
    members, asked = rng.permutation(3000)[:contexts], rng.permutation(37)[:20]
    expected = answers[np.ix_(members, asked)].T @ rows[members]
    np.testing.assert_allclose(yes_statistics(answers, rows, members, asked), expected, atol=1e-10)


@pytest.mark.parametrize("contexts", [0, 1, 8, 21])
def test_contexts_side_by_side_reach_the_leaves_of_a_plain_walk(contexts):
    # A chain, so that the walks end at every depth.
    nodes = np.array([[n, -1 - n, n + 1 if n < 5 else -7] for n in range(6)])
    answers = np.random.default_rng(0).random((contexts, 6)) < 0.75
    expected = [[[*row, False].index(False)] for row in answers.tolist()]
    assert Forest(nodes, np.array([0])).find(answers).tolist() == expected
