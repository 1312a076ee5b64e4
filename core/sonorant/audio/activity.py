"""Finds where a take's speech starts and ends, among clicks, knocks, breaths and beeps.

The take is cut into sounds at its silences. The speech runs from the first sound with a vowel to
the last, and on through those that are near enough to be their consonants.
"""

import itertools
from collections.abc import Sequence

import attrs
import numpy as np
from scipy import ndimage

from sonorant.audio.frames import HERTZ, STEP, Frames, decibels, sustained
from sonorant.base.arrays import Bools

_SOUND_DB, _FAINT_DB, _OVER_FLOOR_DB = 35, 50, 8
_VOWEL_HZ, _FORMANT_HZ, _VOWEL_DB = (200, 2500), (200, 1000), 32
_VOICED_SHARE = 0.4
_BEEP_HZ, _BEEP_WIDTH_HZ, _BEEP_SHARE = 400, 60, 0.995
# Lengths are in frames.
_LEAST_VOWEL, _LEAST_VOICED = 7, 3
_LONGEST_CLOSURE, _CLOSURE_PHONES = 22, 2.2
_LONGEST_CLICK, _CLICK_GAP, _CLICK_DB = 4, 6, 15
# A fainter sound does no harm in the margin, and may be a stop's late release.
_STRAY_DB = 28
_MARGIN, _LEAST_MARGIN, _GUARD = 25, 5, 2


@attrs.frozen
class Activity:
    """Times in a take, in seconds.

    `speech` is from its first sound to its last. `kept` adds up to 0.25 s of silence at each end,
    or more for a long fricative. `has_strays` tells whether there is a clear sound outside that.
    """

    speech: tuple[float, float]
    kept: tuple[float, float]
    has_strays: bool


def _is_beep(frames: Frames, sound: slice) -> bool:
    spectrum = np.median(frames.spectra[sound], axis=0)
    hertz = HERTZ[spectrum.argmax()]
    pure = spectrum[np.abs(HERTZ - hertz) < _BEEP_WIDTH_HZ].sum() > _BEEP_SHARE * spectrum.sum()
    return bool(pure and hertz > _BEEP_HZ)


def _is_dark(frames: Frames, sound: slice) -> bool:
    """Tell whether most of a sound's power is where a first formant would be, as no click's is."""
    return bool(
        frames.band(*_FORMANT_HZ)[sound].sum() > frames.band(_FORMANT_HZ[0])[sound].sum() / 2
    )


def _with_vowels(frames: Frames, sounds: Sequence[slice]) -> list[int]:
    """Index the sounds that hold a lasting vowel: voiced, creaky, or in a take of whispers."""
    levels = decibels(frames.band(*_VOWEL_HZ).sum(axis=1))
    top, voiced = sustained(levels), np.isfinite(frames.pitch)
    whispered = voiced[levels >= top - 10].mean() < _VOICED_SHARE
    return [
        index
        for index, sound in enumerate(sounds)
        if np.sum(levels[sound] > max(top - _VOWEL_DB, levels[sound].max() - 12)) >= _LEAST_VOWEL
        and (whispered or voiced[sound].sum() >= _LEAST_VOICED or _is_dark(frames, sound))
        and not _is_beep(frames, sound)
    ]


def _consonants(frames: Frames, outwards: Sequence[slice], closure: float) -> int:
    """Count the sounds that belong to the word `outwards[0]`, going away from the speech."""
    for count, (inner, sound) in enumerate(itertools.pairwise(outwards)):
        gap = max(sound.start - inner.stop, inner.start - sound.stop)
        levels = frames.levels[sound]
        # A stop's burst may be as brief as a click, but it is much weaker than the vowels.
        brief = np.sum(levels > levels.max() - _CLICK_DB) <= _LONGEST_CLICK
        click = brief and levels.max() > frames.top - _CLICK_DB and not _is_dark(frames, sound)
        if gap > (_CLICK_GAP if click else closure):
            return count
    return len(outwards) - 1


def _margin(faint: Bools, closure: float) -> int:
    """Count the frames to keep beside the speech. `faint` marks any sound there, going outwards.

    A slow, weak fricative can outlast the usual margin, and needs silence beyond it.
    """
    lasts = int(np.argmin(np.append(faint[: round(2 * closure)], False)))
    return max(_MARGIN, lasts + _LEAST_MARGIN)


def find_speech(frames: Frames, phones: int) -> Activity:
    """Find the speech of a take whose text has so many phones."""
    labels, _ = ndimage.label(frames.above(_SOUND_DB, _OVER_FLOOR_DB))
    sounds = [sound for (sound,) in ndimage.find_objects(labels)]
    first, *_, last = 2 * (_with_vowels(frames, sounds) or [0, len(sounds) - 1])
    # Slow speech and song hold their stops for longer.
    pace = sum(sound.stop - sound.start for sound in sounds[first : last + 1]) / phones
    closure = max(_LONGEST_CLOSURE, _CLOSURE_PHONES * pace)
    first -= _consonants(frames, sounds[first::-1], closure)
    last += _consonants(frames, sounds[last:], closure)
    start, end = sounds[first].start, sounds[last].stop
    before, after = (
        [sound for sound in side if frames.levels[sound].max() > frames.top - _STRAY_DB]
        for side in (sounds[:first], sounds[last + 1 :])
    )
    faint = frames.above(_FAINT_DB, _OVER_FLOOR_DB)
    lead, tail = (_margin(side, closure) for side in (faint[:start][::-1], faint[end:]))
    low = max([start - lead, 0, *(sound.stop + _GUARD for sound in before)])
    high = min([end + tail, len(labels), *(sound.start - _GUARD for sound in after)])
    return Activity((start * STEP, end * STEP), (low * STEP, high * STEP), bool(before or after))


def speech_level(frames: Frames, activity: Activity) -> float:
    """Measure the mean square in dB of the speech that is within 15 dB of its loudest.

    Pauses do not count, and a click counts for no more than a loud vowel.
    """
    levels = frames.levels[slice(*(round(time / STEP) for time in activity.speech))]
    top = sustained(levels)
    loud = np.minimum(levels[levels >= top - 15], top + 3)
    return float(10 * np.log10(np.mean(10 ** (loud / 10))))
