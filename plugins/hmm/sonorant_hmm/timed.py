"""The trainer `timed`: Viterbi training that starts from the times in the labels, and keeps near.

A flat start loses its way in the long vowels of a song. Times from a score or from a labeller say
where each phone is, so only the states within it are left to find.
"""

import itertools
import logging
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from sonorant.api import ALIGNER, Alignment, Floats, Ints, Layout, Model, Trained, option
from sonorant.maths import whole_frames
from sonorant.training import Example, TrainingSet
from sonorant_hmm.hsmm.aligner import HsmmAligner
from sonorant_hmm.hsmm.model import Hsmm
from sonorant_hmm.hsmm.passes import OnTheAlignment
from sonorant_hmm.hsmm.recipe import HsmmOptions, Run
from sonorant_hmm.hsmm.sentences import full_context
from sonorant_hmm.hsmm.trainer import GivesHsmm
from sonorant_hmm.hsmm.tying import Tying, TyingOptions

log = logging.getLogger("sonorant")

# Before the first alignment, a phone with no time of its own is taken to last this long at most.
_USUAL_SECONDS = 0.07
# The log likelihood that a frame loses at one slack outside its phone.
_PENALTY = 30.0
# Labels that time at least this share of the phones are a labeller's.
_DENSE_SHARE = 0.8


@attrs.frozen
class TimedOptions(TyingOptions):
    rounds: int = option(4, "Rounds of clustering and aligning.", least=1, most=30)
    slack: float = option(0.005, "Seconds that a phone may stray from a labeller's.", least=1e-4)
    loose_slack: float = option(0.08, "The same, where only some phones have times.", least=1e-4)
    least_pause: float = option(0.1, "Shortest pause between words, in seconds.", least=0, most=9)


def _given_edges(example: Example, layout: Layout) -> Floats:
    """Return the frames `(phones + 1,)` at which the labels start and end the phones, or NaN."""
    ends = (np.nan if c.end is None else c.end for c in example.utterance.contexts[:-1])
    edges = np.array([*ends]) / layout.seconds(1) - example.span[0]
    return np.concatenate([[0], edges.clip(0, example.frames), [example.frames]])


def _first_durations(example: Example, layout: Layout) -> Ints:
    """Between two given times, the first phone takes what the others leave. States are even."""
    edges = _given_edges(example, layout)
    known = np.flatnonzero(~np.isnan(edges))
    lengths, edges[known] = np.zeros(len(edges) - 1), np.maximum.accumulate(edges[known])
    for first, end in itertools.pairwise(known):
        each = (frames := edges[end] - edges[first]) / (end - first)
        lengths[first:end] = each if len(known) == 2 else min(each, layout.frames(_USUAL_SECONDS))
        lengths[first] += frames - lengths[first:end].sum()
    spare = np.maximum(lengths / layout.states - 1, 1e-6).repeat(layout.states)
    durations = 1 + spare * (example.frames - len(spare)) / spare.sum()
    ends = np.rint(durations.cumsum())
    return whole_frames(np.diff(ends, prepend=0), example.frames).reshape(-1, layout.states)


def _realigned(
    examples: Sequence[Example], hsmm: Hsmm, model: Model, options: TimedOptions
) -> tuple[dict[str, Alignment], float]:
    """Find the best paths, with a penalty on each frame outside the times of its phone."""
    layout, alignments, total = model.layout, {}, 0.0
    for example in examples:
        edges = _given_edges(example, layout)
        slack = options.slack if np.isfinite(edges).mean() >= _DENSE_SHARE else options.loose_slack
        starts = np.fmax.accumulate(edges)[:-1, None]
        ends = np.fmin.accumulate(edges[::-1])[::-1][1:, None]
        middles = np.arange(example.frames) + 0.5
        outside = np.maximum(starts - middles, middles - ends).clip(min=0) * layout.seconds(1)
        penalties = _PENALTY * np.minimum(outside / slack, 10) ** 2
        sentence = full_context(example.utterance, model.questions, layout.states)
        lattice = hsmm.lattice(sentence, hsmm.observe(example.features()))
        emissions = lattice.emissions - penalties.repeat(layout.states, axis=0)
        path = attrs.evolve(lattice, emissions=emissions).search(options.beam, viterbi=True)
        durations = path.moments[:, 1].reshape(-1, layout.states).astype(np.int32)
        alignments[example.name] = Alignment((0,) * len(example.transcript.slots), durations)
        total += path.log_likelihood
    return alignments, total


class Timed(GivesHsmm):
    """An HSMM from labels that have times, such as a score's or a labeller's."""

    name = "timed"
    Options = TimedOptions
    capabilities = frozenset()

    @classmethod
    def check(cls, options: TimedOptions, layout: Layout) -> None:
        layout.check_names(options.stream_mdl)

    def _started(self, data: TrainingSet) -> TrainingSet:
        """Return the examples that have a frame for each state, as their labels time them."""
        layout = self.model.layout
        firsts = {
            e.name: Alignment((0,) * len(e.transcript.slots), np.zeros(0, int))
            for e in data.examples
        }
        return data.aligned(
            {
                e.name: attrs.evolve(firsts[e.name], durations=_first_durations(e, layout))
                for e in data.aligned(firsts).examples
                if e.frames >= layout.states * len(e.utterance.contexts)
            }
        )

    def train(self, data: TrainingSet) -> Trained:
        options, model, data = self.options, self.model, self._started(data)
        spaces = Run(HsmmOptions(), model).spaces
        tying, frames = Tying.of(options, model, data, spaces), sum(e.frames for e in data.examples)
        hsmm = Hsmm(spaces, tying.pooled)
        alignments: Mapping[str, Alignment] = {}
        for left in reversed(range(options.rounds)):
            # Small trees come first, since large ones would learn the first alignment's errors.
            rough = attrs.evolve(tying, options=attrs.evolve(options, mdl=options.mdl * 2**left))
            step = OnTheAlignment.in_context(hsmm, model.questions, options.beam)
            hsmm = Hsmm(spaces, rough.estimate(data, step)[0])
            alignments, total = data.sum(_realigned, hsmm, model, options, label="aligning")
            data, likelihood = data.aligned(alignments), total / frames
            log.info(
                "timed: round %d: log likelihood %.3f per frame", options.rounds - left, likelihood
            )
        aligner = HsmmAligner(None, hsmm, model.questions, options.beam)
        return Trained({**hsmm.to_parts(), ALIGNER: aligner.to_part()}, alignments)
