"""What a take sounds like: speech, noise or music, and whose voice."""

from collections.abc import Sequence

import attrs
import numpy as np
from scipy import fft, ndimage

from sonorant.audio.frames import HERTZ, Frames, decibels
from sonorant.base.arrays import Bools, Floats

_EDGES_HZ = (150, 450, 750, 1100, 1500, 2000, 2600, 3300, 4200, 5500, 7000)
_LEAST_FRAMES = 15
_STEADY_DB = 4
# Chance gives noise 0.7 to 1 dB. Speech has over 4, and over 1.2 in noise as loud as itself.
_LEAST_CHANGE_DB = 1.1
# A shorter text may be one vowel, whose timbre hardly changes.
_LEAST_PHONES = 6
_LAG = 5
_PARTIALS_HZ = 100, 4000
_GLIDING, _HELD, _FROZEN = 0.75, 0.9, 0.975
_LEAST_PAUSE_DB, _PAUSE_DB = 15, 25
_SAME_NOTE, _ARTICULATION_DB, _ARTICULATED = 0.5, 3, 0.06

_MELS = 700 * (np.geomspace(1 + 80 / 700, 1 + 7200 / 700, 41) - 1)
_LEAST_TAKES, _LEAST_VOICED = 8, 10
_CEPSTRA = 19
_TRUSTED_SHARE, _PRIOR_TAKES = 0.9, 20
_LEAST_PITCH_SPREAD, _PITCH_WEIGHT = 0.06, 0.05
# Times the median distance. A speaker's own takes stay under 2.
_FARTHEST = 2.2


def _band_powers(frames: Frames, edges: Floats) -> Floats:
    """Sum the spectra between edges in Hz, `(frames, edges - 1)`."""
    return np.add.reduceat(frames.spectra, np.searchsorted(HERTZ, edges), axis=1)[:, :-1]


def _timbre_change(bands: Floats, levels: Floats) -> float:
    """Measure the RMS in dB of the changes in bands `(frames, bands)` that no level explains."""
    basis = np.vander(levels - levels.mean(), 3)
    rest = bands - basis @ np.linalg.lstsq(basis, bands, rcond=None)[0]
    return float(np.sqrt(rest.var(axis=1).mean()))


def _similarity(rows: Floats) -> Floats:
    """Return the cosine between each row and the one 50 ms later, `(frames - _LAG,)`."""
    rows = rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-20)
    return np.sum(rows[_LAG:] * rows[:-_LAG], axis=1)


def _is_music(frames: Frames, bands: Floats, both: Bools, steadiness: float) -> bool:
    """Tell whether partials are held, with no pause or no change of timbre within a note.

    A singer holds notes too, but breathes, and goes from consonant to vowel on one pitch. `both`
    marks the frames that are loud and are still so 50 ms later.
    """
    depth = frames.top - frames.floor
    if steadiness < (_HELD if depth < _PAUSE_DB else _FROZEN):
        return False
    if depth < _LEAST_PAUSE_DB:
        return True
    roots = frames.band(*_PARTIALS_HZ) ** 0.25
    harmonics = _similarity(roots - ndimage.uniform_filter1d(roots, 15, axis=1))
    same_note = ndimage.minimum_filter1d(harmonics, 7) > _SAME_NOTE
    moves = (bands[_LAG:] - bands[:-_LAG]).std(axis=1) > _ARTICULATION_DB
    return bool(np.mean((same_note & moves)[both]) < _ARTICULATED)


def instead_of_speech(frames: Frames, phones: int) -> str | None:
    """Name the sound of a take that cannot be speech of so many phones, or else return None.

    Speech changes its timbre from phone to phone, even if it is whispered or sung. Noise and hum
    keep theirs, however their level moves.
    """
    loud = frames.above(25, 3)
    both = loud[_LAG:] & loud[:-_LAG]
    similarities = _similarity(np.sqrt(frames.band(*_PARTIALS_HZ)))[both]
    steadiness = float(np.median(similarities)) if both.any() else 0.0
    # Only a voice has a pitch that is always on the move.
    if steadiness < _GLIDING and np.isfinite(frames.pitch[loud]).mean() > 0.5:
        return None
    if phones < _LEAST_PHONES:
        return "a steady sound" if frames.top - frames.floor < _STEADY_DB else None
    if loud.sum() < _LEAST_FRAMES:
        return "a brief noise"
    powers = ndimage.uniform_filter1d(
        _band_powers(frames, np.array(_EDGES_HZ)), 5, axis=0, output=float
    )
    total = powers.sum(axis=1)
    bands = decibels(powers + 1e-4 * total[:, None])
    if _timbre_change(bands[loud], decibels(total[loud])) < _LEAST_CHANGE_DB:
        return "noise or hum"
    return "music or tones" if _is_music(frames, bands, both, steadiness) else None


@attrs.frozen(eq=False)
class Voiceprint:
    """The mean and covariance of so many `frames` of a take's mel cepstrum, from c1 up.

    `pitch` is the median log F0, or NaN if there is none.
    """

    mean: Floats
    covariance: Floats
    frames: int
    pitch: float

    @classmethod
    def of(cls, frames: Frames) -> "Voiceprint":
        """Measure the loud frames of a take."""
        loud = frames.above(25, 6)
        bands = decibels(_band_powers(frames, _MELS)[loud])
        cepstra = fft.dct(bands, norm="ortho")[:, 1 : _CEPSTRA + 1]
        hertz = frames.pitch[loud & np.isfinite(frames.pitch)]
        pitch = np.log(np.median(hertz)) if len(hertz) >= _LEAST_VOICED else np.nan
        covariance = np.cov(cepstra.T, bias=True).astype(np.float32)
        return cls(cepstra.mean(axis=0), covariance, len(cepstra), float(pitch))


def _timbre_distances(prints: Sequence[Voiceprint]) -> Floats:
    """Measure each mean's squared Mahalanobis distance from the others, with a median of 1.

    A take's mean depends on its phones. So the covariance of the means is shrunk towards that of
    the frames within a take, which shows where phones move it, and a short take is forgiven more.
    """
    means, lengths = np.array([p.mean for p in prints]), np.array([p.frames for p in prints])
    within = sum(p.covariance.astype(float) for p in prints) / len(prints) + 0.01 * np.eye(_CEPSTRA)
    rows = np.linalg.solve(np.linalg.cholesky(within), (means - np.median(means, axis=0)).T).T
    rows *= np.sqrt(np.minimum(lengths / np.median(lengths), 1))[:, None]
    squares = np.square(rows).sum(axis=1)
    trusted = squares <= np.quantile(squares, _TRUSTED_SHARE)
    prior = _PRIOR_TAKES * (np.median(squares) + 1e-3) / _CEPSTRA
    scatter = rows[trusted].T @ rows[trusted] + prior * np.eye(_CEPSTRA)
    distances = np.sum(rows * np.linalg.solve(scatter, rows.T).T, axis=1)
    # By Sherman and Morrison: the distance if the take itself were not in the scatter.
    distances[trusted] /= 1 - distances[trusted]
    return distances / max(np.median(distances), 1 / len(prints))


def strangeness(prints: Sequence[Voiceprint]) -> Floats:
    """Measure how far each of a speaker's takes is from the rest, `(takes,)`. About 1 is usual."""
    squares, pitches = _timbre_distances(prints), np.array([p.pitch for p in prints])
    if np.isfinite(pitches).any():
        offsets = np.nan_to_num(pitches - np.nanmedian(pitches))
        spread = max(1.48 * np.median(np.abs(offsets)), _LEAST_PITCH_SPREAD)
        squares += _PITCH_WEIGHT * (offsets / spread) ** 2
    return np.sqrt(squares)


def strangers(prints: Sequence[Voiceprint]) -> list[int]:
    """Index those of a speaker's takes that sound like another voice. It needs 8 takes."""
    if len(prints) < _LEAST_TAKES:
        return []
    return np.flatnonzero(strangeness(prints) > _FARTHEST).tolist()
