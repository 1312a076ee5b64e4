"""Training a network acoustic model and the vocoder together, on the waveform.

The vocoder's loss for a recording is a function of the generated mel-cepstra. Its gradient goes
back through parameter generation as that of any penalty does, while the vocoder takes its own step.
"""

from collections.abc import Mapping

import attrs
import numpy as np

from sonorant import Voice
from sonorant.api import MEL_CEPSTRUM, Bools, Floats, Part, SonorantError
from sonorant.training import Example, Stored, TrainingSet
from sonorant_hmm.trajectory import Criterion, Refinable, Refinement, TrajectoryOptions
from sonorant_waveform.shapes import CONTEXT
from sonorant_waveform.training.learner import Learner
from sonorant_waveform.training.material import PIECE, SPAN, Material
from sonorant_waveform.training.pairs import Pairing, streams_for

_RATE = 1e-4
_WEIGHT = 40.0
"""The weight of a frame's waveform loss, which stands in for a term for each of 40 cepstra."""
_ITERATIONS_A_PASS = 3


@attrs.frozen(eq=False)
class _Hearing:
    """Minus the vocoder's loss for one example, as a penalty on its most likely trajectory.

    `pair` has the recording's pulses, and for its cepstra what the voice's generator adds to that
    trajectory. That is held fixed, so that the vocoder hears what it would be given.
    """

    learner: Learner
    pairing: Pairing
    pair: Stored
    random: np.random.Generator

    def __call__(self, generated: Floats, natural: Floats, speech: Bools) -> tuple[float, Floats]:
        pair, count = self.pair.load(), len(generated)
        frames = pair.frames
        cepstra = frames.cepstra + np.vstack([generated, generated[-1]]).astype(np.float32)
        pair = attrs.evolve(pair, frames=attrs.evolve(frames, cepstra=cepstra))
        material = Material.of([pair], self.pairing.grid)
        starts = np.arange(self.random.integers(CONTEXT), material.starts, PIECE)
        pieces = material.pieces(starts, self.random, varied=False)
        loss, by_piece = self.learner.step(pieces, material.grid, _RATE)
        gradient, weight = np.zeros(cepstra.shape), _WEIGHT * count
        np.add.at(gradient, (starts[:, None] + np.arange(SPAN)) % len(cepstra), by_piece)
        return -weight * loss, -weight * gradient[:count]


@attrs.frozen(eq=False, kw_only=True)
class _ThroughTheVocoder(Criterion):
    penalty_for: Mapping[str, _Hearing]

    def for_example(self, example: Example) -> Criterion:
        return Criterion(False, (self.penalty_for[example.name],))


def trained_jointly(
    learner: Learner, voice: Voice, data: TrainingSet, pairs: Mapping[Example, Stored], passes: int
) -> dict[str, Part]:
    """Train both for so many passes, the learner in place. Return the acoustic model's parts."""
    layout, pairing = voice.model.layout, Pairing(voice.model.layout)
    stream = layout.find(MEL_CEPSTRUM)
    if stream is None or layout.shift != pairing.grid.hop:
        raise SonorantError("joint_passes needs a mel-cepstrum with a frame shift of 5 ms")
    plain, penalties = voice.configured({"generator": "ml"}), {}
    random = np.random.default_rng(voice.model.config.settings.seed)
    for example, stored in pairs.items():
        pair = stored.load()
        likely = streams_for(plain, example)[stream.name]
        pitch = {s.name: example.features()[s.name] for s in layout.streams if s.msd}
        spoken = pairing.frames({**streams_for(voice, example), **pitch})
        added = (spoken.cepstra - np.vstack([likely, likely[-1]])).astype(np.float32)
        frames = attrs.evolve(spoken, cepstra=added, cycles=pair.frames.cycles)
        heard = Stored.of(attrs.evolve(pair, frames=frames), data.scratch)
        penalties[example.name] = _Hearing(learner, pairing, heard, random)
    criteria = {stream.name: _ThroughTheVocoder(penalty_for=penalties)}
    options = TrajectoryOptions(iterations=_ITERATIONS_A_PASS * passes, held_out=0)
    acoustic: Refinable = voice.acoustic  # type: ignore[assignment]
    return dict(acoustic.refine(Refinement.of("learned", criteria, data, options)).parts)
