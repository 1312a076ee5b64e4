"""Brings every voice to one loudness, by a gain that is measured once, when it is trained.

One gain for the voice keeps a soft sentence softer than a loud one, and needs no look ahead.
"""

import math
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from sonorant.base.arrays import Floats
from sonorant.base.errors import SonorantError
from sonorant.model.model import Model

USUAL_LUFS = -23.0
"""EBU R 128's level. It leaves room for the peaks of speech, so nothing has to be limited."""
MEASURED, BY_SPEAKER = "loudness", "loudness by speaker"
"""In a voice's provenance: the LUFS that its vocoder gives, and that of each named speaker."""

_GATE_SECONDS = 0.4
_FURTHEST_LUFS = 200
_MOST_EXTRAPOLATED_DB = 6.0


def lufs(samples: Floats, rate: int) -> float | None:
    """Measure integrated loudness by ITU-R BS.1770. Return None for silence."""
    import pyloudnorm

    if not (peak := float(np.abs(samples).max(initial=0))):
        return None
    # The meter needs one whole gate, and ignores all that is under a fixed level.
    repeats = math.ceil((_GATE_SECONDS * rate + 1) / len(samples))
    found = pyloudnorm.Meter(rate).integrated_loudness(np.tile(samples / peak, repeats))
    level = float(found) + 20 * math.log10(peak)
    return level if abs(level) < _FURTHEST_LUFS - 10 else None


def needs_samples(model: Model) -> bool:
    """Tell whether a loudness is asked of a voice that was never measured."""
    return bool(model.config.settings.loudness) and MEASURED not in model.provenance


def usual_gain(model: Model, samples: Floats) -> float:
    """Return the factor that brings the vocoder's samples to `USUAL_LUFS`.

    A voice that was never measured keeps its level, unless a loudness is asked of it.
    """
    own = lufs(samples, model.layout.rate) if needs_samples(model) else None
    own = model.provenance.get(MEASURED, own)
    return 1.0 if own is None else float(10 ** ((USUAL_LUFS - own) / 20))


def asked_gain(model: Model) -> float:
    """Return the factor from `USUAL_LUFS` to the config's loudness."""
    return float(10 ** (((model.config.settings.loudness or USUAL_LUFS) - USUAL_LUFS) / 20))


def loudness_gain(model: Model) -> float:
    """Return the factor from the vocoder's samples to the config's loudness, or 1 if unmeasured."""
    if MEASURED not in model.provenance:
        return 1.0
    return usual_gain(model, np.zeros(0)) * asked_gain(model)


def check(model: Model) -> None:
    """Refuse stored measures that are not levels, as in a damaged voice."""
    by_speaker = model.provenance.get(BY_SPEAKER, {})
    levels = by_speaker.values() if isinstance(by_speaker, Mapping) else [None]
    for level in (model.provenance.get(MEASURED, 0), *levels):
        if not isinstance(level, int | float) or not abs(level) < _FURTHEST_LUFS:
            raise SonorantError("the voice's measured loudness is not a number of LUFS")


def at_speaker(
    model: Model, points: Mapping[str, Sequence[float]], factors: Sequence[float]
) -> Model:
    """Give the model the loudness at a point, from a plane through those of its named speakers."""
    measured = model.provenance.get(BY_SPEAKER, {})
    if not (names := [name for name in points if name in measured]):
        return model
    known, levels = (np.array([table[name] for name in names]) for table in (points, measured))
    centre = known.mean(axis=0)
    slopes = np.linalg.lstsq(known - centre, levels - levels.mean(), rcond=1e-3)[0]
    level = levels.mean() + (np.asarray(factors) - centre) @ slopes
    least, most = levels.min() - _MOST_EXTRAPOLATED_DB, levels.max() + _MOST_EXTRAPOLATED_DB
    level = round(float(np.clip(level, least, most)), 2)
    return attrs.evolve(model, provenance={**model.provenance, MEASURED: level})
