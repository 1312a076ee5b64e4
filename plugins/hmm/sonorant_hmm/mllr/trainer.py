"""The recipe of adaptation. The aligner is adapted too, since another speaker's would go astray."""

import functools
import logging
from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant.api import ALIGNER, ALIGNMENT, Aligner, Floats, Trained, Trainer, option
from sonorant.context import QuestionSet
from sonorant.training import Example, TrainingSet
from sonorant_hmm.aligner_part import DURATIONS, same_trees
from sonorant_hmm.hsmm import passes
from sonorant_hmm.hsmm.aligner import HsmmAligner
from sonorant_hmm.hsmm.misfits import drop_misfits
from sonorant_hmm.hsmm.model import Hsmm
from sonorant_hmm.hsmm.passes import Expectation, Totals
from sonorant_hmm.hsmm.sentences import as_chosen, as_written, full_context
from sonorant_hmm.hsmm.spaces import Space
from sonorant_hmm.mllr.transforms import Adapter
from sonorant_hmm.parts import DURATIONS_PART, STATES_PART

log = logging.getLogger("sonorant")


@attrs.frozen
class MllrOptions:
    prior: float = option(1000.0, "Frames that hold a transform to its parent's.", least=1e-3)
    least_frames: float = option(1000.0, "Least occupancy of a regression class.", least=0)
    own_prior: float = option(40.0, "Frames that hold a state to its transform.", least=1e-3)
    passes: int = option(2, "Passes for the monophones, and for the tied states.", least=1, most=99)
    beam: float = option(400.0, "Pruning beam, in log likelihood.", least=1)
    least_pause: float = option(0.1, "Shortest pause between words, in seconds.", least=0, most=9)


def _voiced_sums(examples: Sequence[Example], step: Expectation) -> dict[str, Floats]:
    """Count and sum each stream's voiced frames, as heard and as expected: `(2, 1 + dims)`."""
    hsmm = step.hsmm
    sums = {space.name: np.zeros((2, 1 + space.dims)) for space in hsmm.spaces}
    for example in examples:
        features, leaves = example.features(), hsmm.leaves(step.sentence_of(example))
        frames = hsmm.tied[DURATIONS].means[leaves[DURATIONS]].ravel()
        voiced = np.ones(example.frames, bool)
        for name in sums:
            if (weights := hsmm.tied[name].weights) is not None:
                frames = frames * weights[leaves[name]]
                voiced &= ~np.isnan(features[name][:, 0])
        for name, (heard, expected) in sums.items():
            heard += [voiced.sum(), *features[name][voiced, : len(heard) - 1].sum(axis=0)]
            expected += [frames.sum(), *frames @ hsmm.tied[name].means[leaves[name], 0]]
    return sums


def _shifted(data: TrainingSet, step: Expectation) -> Expectation:
    """Move the static means to the speaker's average. This needs no alignment."""
    tied = dict(step.hsmm.tied)
    for name, sums in data.sum(_voiced_sums, step).items():
        if sums[:, 0].min() >= 1:
            heard, expected = sums[:, 1:] / sums[:, :1]
            tied[name] = attrs.evolve(tied[name], means=tied[name].means.copy())
            tied[name].means[:, 0] += heard - expected
    return attrs.evolve(step, hsmm=Hsmm(step.hsmm.spaces, tied))


def _gather(
    examples: Sequence[Example],
    guide: Expectation,
    spaces: Sequence[Space],
    targets: Sequence[Hsmm],
    questions: QuestionSet,
) -> tuple[Totals, ...]:
    """Gather statistics by each target's leaves, under the guide's occupancies."""
    names = [DURATIONS, *(space.name for space in spaces)]
    sums = [{n: x for n, x in t.empty_statistics().items() if n in names} for t in targets]
    total = Totals({})
    for example in examples:
        sentence = full_context(example.utterance, questions, guide.hsmm.states)
        for _, totals in guide.each([example], spaces):
            total += totals
            for target, own in zip(targets, sums, strict=True):
                leaves = target.leaves(sentence)
                for name, rows in own.items():
                    passes.add_rows(rows, leaves[name], totals.statistics[name])
    return tuple(attrs.evolve(total, statistics=own) for own in sums)


def _with_refinement(adapted: Hsmm, spoken: Hsmm, plain: Hsmm, adapted_plain: Hsmm) -> Hsmm:
    """Give the adapted states what trajectory training did to the `spoken` ones.

    The aligner holds the `plain` states that such training started from, and only those are fitted
    to frames. The spoken states keep their offset from them, and their ratio of variances.
    """
    tied = dict(adapted.tied)
    for space in plain.spaces:
        old, refined, new = (hsmm.tied[space.name] for hsmm in (plain, spoken, adapted_plain))
        if same_trees(old.forest, refined.forest) and old.means.shape == refined.means.shape:
            means = new.means + refined.means - old.means
            variances = new.variances * refined.variances * old.precisions()
            tied[space.name] = attrs.evolve(new, means=means, variances=variances)
    return Hsmm(adapted.spaces, tied)


class Mllr(Trainer):
    """Adapts an HMM voice to a new speaker, by linear transforms in a tree of classes."""

    name = "mllr"
    Options = MllrOptions
    needs = (STATES_PART, DURATIONS_PART)
    provides = (*needs, ALIGNER, ALIGNMENT)

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, float]]:
        return [{"passes": 1, "prior": 50, "least_frames": 100}]

    def aligner(self) -> Aligner:
        return self._aligner()

    def _aligner(self) -> HsmmAligner:
        least_pause = self.model.layout.frames(self.options.least_pause)
        return HsmmAligner.of(self.model, self.options.beam, least_pause)

    def train(self, data: TrainingSet) -> Trained:
        options, questions, spoken = self.options, self.model.questions, Hsmm.of(self.model)
        adapt = Adapter(options.prior, options.least_frames, options.own_prior)
        measured, aligner = data.examples[0].features(), self._aligner()
        spaces = [space for space in spoken.spaces if space.name in measured]
        steering = {s.name for s in self.model.layout.streams if s.scored}
        tied = aligner.tied.only(steering.intersection(measured))
        if chooser := aligner.chooser:
            written = functools.partial(as_written, inventory=chooser.inventory)
            guide = _shifted(data, Expectation(chooser.monophones, written, options.beam))
            for _ in range(options.passes):
                totals = passes.total(data, guide.by_leaf, label="monophones")
                guide = attrs.evolve(guide, hsmm=adapt(chooser.monophones, totals.statistics)[0])
            chooser = attrs.evolve(chooser, monophones=guide.hsmm)
            data = drop_misfits(data, chooser)
            chosen = functools.partial(as_chosen, inventory=chooser.inventory)
            guide = attrs.evolve(guide, sentence_of=chosen)
        else:
            data = data.aligned(passes.align(data, attrs.evolve(aligner, tied=tied)))
            guide = _shifted(data, Expectation.in_context(tied, questions, options.beam))
        for number in range(1, options.passes + 1):
            targets = [tied, spoken][: 1 + (number == options.passes)]
            found = data.sum(_gather, guide, spaces, targets, questions, label="tied states")
            sums = [Totals.merged([own]) for own in found]
            likelihood = sums[0].log_likelihood / sums[0].frames
            log.info("mllr: pass %d: log likelihood %.3f per frame", number, likelihood)
            guide = Expectation.in_context(
                adapt(tied, sums[0].statistics)[0], questions, guide.beam
            )
        adapted, counts = adapt(spoken, sums[1].statistics)
        log.info(
            "mllr: transforms: %s", ", ".join(f"{n.strip('.')} {c}" for n, c in counts.items())
        )

        aligner = HsmmAligner(chooser, guide.hsmm, questions, options.beam)
        parts = _with_refinement(adapted, spoken, tied, guide.hsmm).to_parts()
        return Trained({**parts, ALIGNER: aligner.to_part()}, passes.align(data, aligner))
