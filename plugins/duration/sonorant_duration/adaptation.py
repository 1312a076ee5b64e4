"""Stretching the leaves of a duration tree to a new speaker's pace."""

import numpy as np

from sonorant.api import Change, Floats
from sonorant.context import Forest

# As if each leaf had so many more phones that went at the speaker's average pace.
_PRIOR_PHONES = 10


def leaf_factors(forest: Forest, means: Floats, change: Change) -> Floats | None:
    """Return what multiplies `means` `(leaves, states)` for a new speaker, or None if unknown.

    With recordings, each leaf moves towards their aligned durations. The average pace leaves the
    pauses out, since their length mostly tells how a take was trimmed.
    """
    if change.data is None:
        return None if change.pace is None else np.broadcast_to(change.pace, means.shape)
    counts, sums = np.zeros((len(means), 1)), np.zeros(means.shape)
    heard, expected = np.ones((2, means.shape[1]))
    for example in change.data.examples:
        leaves = forest.find(change.before.questions.answers(example.utterance.labels))[:, 0]
        np.add.at(counts, leaves, 1)
        np.add.at(sums, leaves, example.durations)
        spoken = np.array([not context.pause for context in example.utterance.contexts])
        heard += example.durations[spoken].sum(axis=0)
        expected += means[leaves[spoken]].sum(axis=0)
    return (sums / means + _PRIOR_PHONES * heard / expected) / (counts + _PRIOR_PHONES)
