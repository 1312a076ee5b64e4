"""A speaker space: in every tied state the mean is μ + Wa (Kazumi, equations 1 and 8)."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from sonorant.api import Array, Floats, Model, Part, SonorantError
from sonorant.context import TiedGaussians
from sonorant_hmm.parts import read_states

SPACE = "speaker-space"
"""The part that holds a `SpeakerSpace`."""

FAVOICE, EIGENVOICE = "acoustic.favoice", "acoustic.eigenvoice"
"""The parts that say which method made the space."""

DURATIONS = ".durations"

_FARTHEST = 100


def shifted(
    centre: Mapping[str, TiedGaussians], loadings: Mapping[str, Floats], factors: Floats
) -> dict[str, TiedGaussians]:
    """Return the states of the speaker a = `factors`, whose means are μ + Wa."""
    return {n: attrs.evolve(t, means=t.means + loadings[n] @ factors) for n, t in centre.items()}


@attrs.frozen(eq=False)
class SpeakerSpace:
    """A space as it is stored. `centre` is the average voice, by stream and for the durations.

    `loadings` are W, shaped as the means with a last axis of factors. `spreads` is `(1 + factors,
    dims)` for each stream: the log of a speaker's mean GV is [1, a] times it.
    `speakers` are the named points, and `at` is the one that the voice's other parts are at.
    """

    centre: Mapping[str, TiedGaussians]
    loadings: Mapping[str, Floats]
    spreads: Mapping[str, Floats]
    speakers: Mapping[str, Sequence[float]]
    at: Sequence[float]

    def point(self, factors: Sequence[float]) -> Floats:
        """Check the number and the size of a user's factors, and return them as an array."""
        if len(factors) != len(self.at):
            raise SonorantError(f"this voice has {len(self.at)} factors, not {len(factors)}")
        if not all(abs(value) <= _FARTHEST for value in factors):
            raise SonorantError(f"a factor must be within ±{_FARTHEST}")
        return np.array(factors, float)

    def to_part(self) -> Part:
        arrays: dict[str, Array] = {}
        for name, tied in self.centre.items():
            arrays |= tied.to_arrays(name)
            arrays[f"{name}.loadings"] = self.loadings[name].astype(np.float32)
        arrays |= {f"{name}.spreads": x.astype(np.float32) for name, x in self.spreads.items()}
        points = np.array([self.at, *self.speakers.values()], float)
        return Part({**arrays, "points": points}, {"speakers": list(self.speakers)})

    @classmethod
    def of(cls, model: Model) -> "SpeakerSpace":
        part, streams, states = model.parts[SPACE], model.layout.streams, model.layout.states
        names = list(map(str, part.meta["speakers"]))
        at, *points = part.array("points", 1 + len(names), -1).tolist()
        questions = len(model.questions.binary)
        centre = {DURATIONS: TiedGaussians.from_part(part, DURATIONS, (states,), 1, questions)}
        for name, (tied, _) in read_states(model).items():
            centre[name] = TiedGaussians.from_part(
                part, name, tied.means.shape[1:], states, questions
            )
        with_gv = (stream for stream in streams if f"{stream.name}.spreads" in part.arrays)
        return cls(
            centre,
            {n: part.array(f"{n}.loadings", *t.means.shape, len(at)) for n, t in centre.items()},
            {s.name: part.array(f"{s.name}.spreads", 1 + len(at), s.dims) for s in with_gv},
            dict(zip(names, points, strict=True)),
            at,
        )
