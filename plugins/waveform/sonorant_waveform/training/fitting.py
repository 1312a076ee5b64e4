"""Training the vocoder for one voice: on its recordings, and then on what its model generates."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant import Voice
from sonorant.api import Model, Part, SonorantError, component_class
from sonorant.training import Example, Stored, TrainingSet, in_content_order
from sonorant_nn import pack_weights, unpack_weights
from sonorant_nn.training import repeatable
from sonorant_waveform.options import LearnedOptions
from sonorant_waveform.training.joint import trained_jointly
from sonorant_waveform.training.learner import Learner
from sonorant_waveform.training.material import Material
from sonorant_waveform.training.pairs import Pairing
from sonorant_waveform.training.phases import Phase, Run
from sonorant_waveform.weights import SHAPES, bundled

log = logging.getLogger("sonorant")

MOST_MINUTES = 30
"""More would only be prepared in vain: the usual steps go through this much just four times."""

_RECORDED_RATE, _GENERATED_RATE = 8e-4, 5e-4
_JUDGES, _MOST_JUDGES = 0.08, 16


def _chosen(data: TrainingSet, model: Model) -> tuple[list[Example], list[Example]]:
    """Pick the examples to train on, and those that only judge. A single one does both."""
    ranked = in_content_order(data.examples)
    seconds = np.cumsum([model.layout.seconds(example.frames) for example in ranked])
    ranked = ranked[: np.searchsorted(seconds, 60 * MOST_MINUTES) + 1]
    judges = min(max(round(_JUDGES * len(ranked)), 1), _MOST_JUDGES)
    return ranked[judges:] or ranked, ranked[:judges]


def _voice(model: Model) -> Voice | None:
    """Return the voice so far, or None if its models are not trained yet."""
    for kind in ("acoustic", "generator", "duration"):
        needs = component_class(kind, model.config.choices[kind].name).needs
        if not model.parts.keys() >= set(needs):
            return None
    return Voice(model)


def _pairs(examples: Sequence[Example], pairing: Pairing, folder: Path) -> list[Stored]:
    return Stored.all(map(pairing.of, examples), folder)


@attrs.frozen(eq=False)
class _Set:
    """Examples, and each one's pair with the streams of its recording. All stays in `folder`."""

    examples: Sequence[Example]
    pairs: Sequence[Stored]
    pairing: Pairing
    folder: Path

    def recorded(self) -> Material:
        return Material.of(map(Stored.load, self.pairs), self.pairing.grid, self.folder)

    def generated(self, voice: Voice) -> Material:
        both = zip(self.examples, self.pairs, strict=True)
        pairs = (self.pairing.generated(voice, example, pair.load()) for example, pair in both)
        return Material.of(pairs, self.pairing.grid, self.folder)


def _jointly(
    run: Run, passes: int, voice: Voice | None, data: TrainingSet, training: _Set, judging: _Set
) -> dict[str, Part]:
    """Run the joint stage, undo it unless it measures better, and return the acoustic parts."""
    if voice is None:
        raise SonorantError("joint_passes needs a trained acoustic model")
    learner, before = run.learner, run.learner.judged(judging.generated(voice), spectrum=True)
    old, pairs = learner.state(), dict(zip(training.examples, training.pairs, strict=True))
    parts = trained_jointly(learner, voice, data.only(training.examples), pairs, passes)
    after = learner.judged(judging.generated(Voice(voice.model.with_parts(parts))), spectrum=True)
    report = "learned: jointly with the acoustic model: held-out distance %.4f, from %.4f, so %s"
    log.info(report, after, before, "it is kept" if after < before else "it is undone")
    run.scores["jointly"] = [before, after]
    if after < before:
        return parts
    learner.restore(old)
    return {key: voice.model.parts[key] for key in parts}


def fit_voice(
    key: str, options: LearnedOptions, model: Model, data: TrainingSet
) -> Mapping[str, Part]:
    """Train the vocoder's part, named `key`, and in a joint stage the acoustic model's too."""
    pairing, seed, sets = Pairing(model.layout), model.config.settings.seed, []
    for examples in _chosen(data, model):
        batches = [examples[start : start + 16] for start in range(0, len(examples), 16)]
        placed = data.each(_pairs, batches, pairing, data.scratch, label="placing pulses")
        pairs = [pair for batch in placed for pair in batch]
        sets.append(_Set(examples, pairs, pairing, data.scratch))
    (training, judging), voice, parts = sets, _voice(model), {}
    recorded = training.recorded(), judging.recorded()
    with repeatable(seed):
        learner = Learner(unpack_weights(bundled("general"), SHAPES), bundled("critics"))
        run = Run(learner, seed, data.checkpoint)
        if steps := options.steps:
            run.train(Phase("recordings", recorded[:1], recorded[1:], steps, _RECORDED_RATE))
        if options.generated_steps and voice:
            # Half the steps stay on the recordings' own streams, which `vocode` goes on using.
            both = [recorded[0], training.generated(voice)], [recorded[1], judging.generated(voice)]
            run.train(Phase("generated streams", *both, options.generated_steps, _GENERATED_RATE))
        if options.joint_passes:
            parts = _jointly(run, options.joint_passes, voice, data, training, judging)
    return {**parts, key: Part(pack_weights(learner.average.weights()), {"held_out": run.scores})}
