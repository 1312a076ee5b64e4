"""Where a take's speech is, and the faults that show in its levels."""

import attrs
import numpy as np
from scipy.signal import butter, sosfilt

from sonorant.api import Bools, Floats

FRAME = 0.01
"""Seconds. Lengths below are in these frames, and levels in dB of full scale."""

_QUIET_DB = -36.0
_NOISY_DB = 30.0
_RUMBLE_HZ = 100
_DIGITAL_SILENCE = -110.0
_LEAST_SPEECH = 15
_LONGEST_CLICK = 10
# A stop's closure can last this long, and its release would then look like a click.
_LONGEST_CLOSURE = 17
_MARGIN = 50
_CUT_DB = 24.0


@attrs.frozen
class Levels:
    """The measurements of a take.

    `kept` is the samples without the clicks and the long silence at the ends. `speech` is the
    seconds from the first sound of speech to the last, `noise` is the level of the quietest moment,
    and `faults` names the warnings that the take earns.
    """

    kept: slice
    speech: float
    noise: float
    faults: list[str]


def _decibels(power: Floats) -> Floats:
    return 10 * np.log10(power + 1e-14)


def _runs(active: Bools, bridged: int) -> list[tuple[int, int]]:
    """Find the start and end of each run of true frames. Gaps of up to `bridged` do not end one."""
    if not len(frames := np.flatnonzero(active)):
        return []
    gaps = np.diff(frames) > bridged + 1
    starts, ends = frames[np.append(True, gaps)], frames[np.append(gaps, True)] + 1
    return list(zip(starts.tolist(), ends.tolist(), strict=True))


def _is_clipped(samples: Floats, rate: int) -> bool:
    """Tell whether a take stays at full scale, or an earlier stage held it at a lower peak."""
    if np.count_nonzero(np.abs(samples) >= 0.99) >= max(3, rate // 4000):
        return True
    at_peak = (samples >= 0.998 * samples.max()) | (samples <= 0.998 * samples.min())
    return bool(np.count_nonzero(at_peak[1:] & at_peak[:-1]) >= max(8, rate // 1000))


def _drops_out(samples: Floats, rate: int, level: float) -> bool:
    """Tell whether loud sound drops to zeros and comes back, as when a buffer runs dry."""
    reach, least = rate // 500, 10 ** ((level - 20) / 20)
    return any(
        min(samples[start - reach : start].std(), samples[end : end + reach].std()) > least
        for start, end in _runs(samples == 0, 0)
        if reach <= start <= end - reach and end + reach <= len(samples)
    )


def _is_voiced(samples: Floats, rate: int) -> bool:
    """Tell whether a short sound has a voice's pitch, and most of its power under 1 kHz."""
    power = np.abs(np.fft.rfft(samples, size := 2 * len(samples) + rate // 10)) ** 2
    correlation = np.fft.irfft(power, size)
    low = power[: 1000 * size // rate].sum() > power.sum() / 3
    return bool(low and correlation[rate // 400 : rate // 70].max() > 0.45 * correlation[0])


def measure(samples: Floats, rate: int) -> Levels | None:
    """Measure a take `(samples,)`. Returns None if it has no speech."""
    shift = round(FRAME * rate)
    if (count := len(samples) // shift) < _LEAST_SPEECH:
        return None
    high_pass = butter(4, _RUMBLE_HZ, "highpass", fs=rate, output="sos")
    filtered = sosfilt(high_pass, samples[: count * shift] - samples[:shift].mean())
    power = np.mean(filtered.reshape(count, shift) ** 2, axis=1)
    frames = _decibels(power)
    # The tenth loudest frame, which a click is too short to set.
    level = float(np.sort(frames)[-_LONGEST_CLICK])
    # A device gives zeros while it starts, and they say nothing of the room.
    live = power[frames > _DIGITAL_SILENCE]
    if len(live) < _LEAST_SPEECH:
        return None
    noise = float(_decibels(np.convolve(live, np.ones(5) / 5, "valid").min()))
    if level < noise + 9:
        return None

    active = frames > max(level - 40, min(noise + 12, level - 5))
    loud = frames > level - 25
    sounds = _runs(active, _LONGEST_CLOSURE)

    def is_click(start: int, end: int) -> bool:
        # A click dies away at once, so few of its frames are near its peak.
        sound = frames[start:end]
        brief = np.count_nonzero(active[start:end] & (sound > sound.max() - 20)) < _LONGEST_CLICK
        return bool(brief) and not _is_voiced(filtered[start * shift : end * shift], rate)

    spoken = [run for run in sounds if not is_click(*run) and loud[slice(*run)].any()]
    if not spoken:
        return None
    first, last = spoken[0][0], spoken[-1][1]
    # A click that touches an end of the take needs less silence to tell it from a consonant.
    bursts = _runs(active, 7)
    if first < 3 and bursts[0][1] < last and bursts[0][1] - first <= 6 and is_click(*bursts[0]):
        sounds.append(bursts[0])
        first = bursts[1][0]
    clicks = [run for run in sounds if is_click(*run) and frames[slice(*run)].max() > level - 30]
    start = max([first - _MARGIN, 0, *(end + 3 for _, end in clicks if end < first)])
    end = min([last + _MARGIN, count, *(start - 2 for start, _ in clicks if start > last)])
    kept = slice(start * shift, end * shift if end < count else len(samples))

    edge = max(level - _CUT_DB, noise + 12)
    present = {
        "clipped": _is_clipped(samples[kept], rate),
        "quiet": level < _QUIET_DB,
        "noisy": level - noise < _NOISY_DB,
        "dropout": _drops_out(samples[kept], rate, level),
        "cut_start": first < 2 and frames[:3].max() > edge,
        "cut_end": last > count - 2 and frames[-3:].max() > edge,
    }
    faults = [fault for fault in present if present[fault]]
    return Levels(kept, (last - first) * FRAME, noise, faults)
