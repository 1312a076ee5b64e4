"""A speaker space: in every tied state the mean is μ + Wa (Kazumi, equations 1 and 8)."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from sonorant.api import Array, Floats, Model, Part, SonorantError
from sonorant.context import TiedGaussians
from sonorant_hmm.parts import read_states

SPACE = "speaker-space"
"""The part that holds one."""

FAVOICE, EIGENVOICE = "acoustic.favoice", "acoustic.eigenvoice"
"""The parts that say which method made the space."""

DURATIONS = ".durations"

_FARTHEST = 100


@attrs.frozen(eq=False)
class SpeakerSpace:
    """`centre` is the average voice, by stream name and for the durations.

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
        """`(factors,)`, checked."""
        if len(factors) != len(self.at):
            raise SonorantError(f"this voice has {len(self.at)} factors, not {len(factors)}")
        if not all(abs(value) <= _FARTHEST for value in factors):
            raise SonorantError(f"a factor must be within ±{_FARTHEST}")
        return np.array(factors, float)

    def tied(self, factors: Floats) -> dict[str, TiedGaussians]:
        return {
            name: attrs.evolve(tied, means=tied.means + self.loadings[name] @ factors)
            for name, tied in self.centre.items()
        }

    def to_part(self) -> Part:
        arrays: dict[str, Array] = {}
        for name, tied in self.centre.items():
            arrays |= tied.to_arrays(name)
            arrays[f"{name}.loadings"] = self.loadings[name].astype(np.float32)
        arrays |= {
            f"{name}.spreads": rows.astype(np.float32) for name, rows in self.spreads.items()
        }
        points = np.array([self.at, *self.speakers.values()], float)
        return Part({**arrays, "points": points}, {"speakers": list(self.speakers)})

    @classmethod
    def of(cls, model: Model) -> "SpeakerSpace":
        part, layout = model.parts[SPACE], model.layout
        names = list(map(str, part.meta["speakers"]))
        at, *points = part.array("points", 1 + len(names), -1).tolist()
        shapes: dict[str, tuple[tuple[int, ...], int]] = {DURATIONS: ((layout.states,), 1)}
        shapes |= {
            n: (t.means.shape[1:], layout.states) for n, (t, _) in read_states(model).items()
        }
        centre = {
            name: TiedGaussians.from_part(part, name, shape, trees, len(model.questions.binary))
            for name, (shape, trees) in shapes.items()
        }
        with_gv = (stream for stream in layout.streams if f"{stream.name}.spreads" in part.arrays)
        return cls(
            centre,
            {n: part.array(f"{n}.loadings", *t.means.shape, len(at)) for n, t in centre.items()},
            {s.name: part.array(f"{s.name}.spreads", 1 + len(at), s.dims) for s in with_gv},
            dict(zip(names, points, strict=True)),
            at,
        )
