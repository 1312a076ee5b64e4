"""The acoustic model `sung`: the HMM, with log F0 relative to the notes, and vibrato.

    log F0 = melody + approaches + residual + vibrato

The melody is the notes, with a glide at each. The approaches are the singer's scoops and
overshoots. The residual has tied states of its own, and holds the rest, such as consonants' dips.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from sonorant.api import (
    ALIGNER,
    LOG_F0,
    Change,
    Floats,
    Gaussian,
    Ints,
    Layout,
    Model,
    Part,
    Phones,
    SonorantError,
    option,
)
from sonorant.context import TiedGaussians
from sonorant.maths import DELTAS, apply_windows
from sonorant_hmm.acoustic import Hmm, HmmOptions
from sonorant_singing import melody
from sonorant_singing.singer import approaches
from sonorant_singing.singer.leaves import VIBRATO
from sonorant_singing.singer.notes import held_notes, melody_of

if TYPE_CHECKING:
    from sonorant.training import TrainingSet

PART, RESIDUAL = "acoustic.sung", "residual"


@attrs.frozen
class SungOptions(HmmOptions):
    vibrato: float = option(1.0, "A factor on the depth of the singer's vibrato.", least=0, most=10)
    mdl: float = option(
        20.0, "Factor on the MDL penalty of the pitch's trees.", least=0, training=True
    )


class Sung(Hmm):
    """The HMM of a singer, whose log F0 is relative to the note and has vibrato."""

    name = "sung"
    Options = SungOptions
    follows = (ALIGNER, PART)

    def __init__(self, options: SungOptions, model: Model) -> None:
        super().__init__(options, model)
        layout, questions = model.layout, len(model.questions.binary)
        # A trainer builds the model to refine its states, before the pitch is fitted.
        self._pitch = layout.find(LOG_F0) if PART in model.parts else None
        if self._pitch is None:
            return
        part = model.parts[PART]
        shape = len(DELTAS), self._pitch.dims
        self._residual = TiedGaussians.from_part(part, RESIDUAL, shape, layout.states, questions)
        self._curves = part.array(approaches.CURVES, *approaches.SHAPE).ravel()
        self._vibrato = TiedGaussians.from_part(part, VIBRATO, (2,), 1, questions)

    @classmethod
    def check(cls, options: SungOptions, layout: Layout) -> None:
        if not layout.find(LOG_F0):
            raise SonorantError("it needs a log F0 stream")

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, Any]]:
        return [{"mdl": 1.0}]

    @classmethod
    def fit(cls, options: SungOptions, model: Model, data: "TrainingSet") -> Part:
        from sonorant_singing.singer.pitch import fit_pitch

        curves, residual, vibrato = fit_pitch(model, data, options.mdl)
        trees = residual.to_arrays(RESIDUAL) | vibrato.to_arrays(VIBRATO)
        return Part({approaches.CURVES: curves, **trees})

    @classmethod
    def follow(cls, options: HmmOptions, model: Model, change: Change) -> Mapping[str, Part]:
        """Follow as the HMM does, and fit the pitch anew if there are recordings."""
        assert isinstance(options, SungOptions)
        pitch = model.parts[PART] if change.data is None else cls.fit(options, model, change.data)
        return {**super().follow(options, model, change), PART: pitch}

    def _tune(self, phones: Phones, durations: Ints) -> Floats:
        layout, labels = self.model.layout, phones.utterance.labels
        timed, leaves = (labels, durations, layout), self._vibrato.forest.find(phones.answers)
        tune = melody_of(*timed) + approaches.basis(*timed) @ self._curves
        for place, first, end, _ in held_notes(labels, durations):
            depth, hertz = self._vibrato.means[leaves[place, 0]]
            times, depth = np.arange(end - first) * layout.seconds(1), self.options.vibrato * depth
            tune[first:end] += melody.vibrato(times, 0, layout.seconds(end - first), depth, hertz)
        return tune

    def gaussian(self, stream: str, phones: Phones, durations: Ints) -> Gaussian:
        if self._pitch is None or stream != self._pitch.name:
            return super().gaussian(stream, phones, durations)
        leaves = self._residual.forest.find(phones.answers).ravel().repeat(durations.ravel())
        # With W·tune added to the means, the most likely trajectory has the tune added.
        tune = apply_windows(self._tune(phones, durations)[:, None], DELTAS)[0]
        means = self._residual.means[leaves] + tune
        voiced = self.voiced(stream, phones, durations)
        return Gaussian(means, self._residual.precisions()[leaves], DELTAS, voiced)
