"""Reading recordings, in any format that libsndfile knows."""

import math
import os
import re
from pathlib import Path

import numpy as np
import soundfile

from sonorant.base.arrays import Floats
from sonorant.base.errors import SonorantError

SUFFIXES = (".wav", ".flac", ".aiff", ".aif", ".ogg", ".opus", ".mp3")
"""Best first, for a recording that is there in two formats."""

MAX_SECONDS = 60
MIN_SECONDS = 0.1
_SHORT_CHUNK = re.compile(r"(?:data|SSND) : (\d+) \(should be (\d+)\)")
_RATES = range(4000, 384_001)


def _open(path: Path) -> soundfile.SoundFile:
    try:
        # Bytes, so that a name in any encoding opens.
        return soundfile.SoundFile(path if os.name == "nt" else os.fsencode(path))
    except soundfile.LibsndfileError as error:
        raise SonorantError(f"the audio cannot be read: {error.error_string}") from error


def probe(path: Path) -> tuple[int, float]:
    """The sample rate and the length in seconds, from the header alone."""
    with _open(path) as file:
        rate, seconds = file.samplerate, file.frames / file.samplerate
        sizes = _SHORT_CHUNK.search(file.extra_info)
    # A recorder that writes to a pipe leaves a huge size in the header, which is no damage.
    if sizes and 1.01 * int(sizes[2]) + 64 < int(sizes[1]) < 0x7F000000:
        raise SonorantError(f"the audio is truncated: it has {sizes[2]} of {sizes[1]} bytes")
    if rate not in _RATES:
        raise SonorantError(f"a sample rate of {rate} Hz is outside 4 to 384 kHz")
    if seconds < MIN_SECONDS:
        raise SonorantError(f"the audio is empty or under {MIN_SECONDS} s")
    if seconds > MAX_SECONDS:
        raise SonorantError(
            f"it lasts {seconds:.0f} s and the limit is {MAX_SECONDS} s: cut it into sentences"
        )
    return rate, seconds


def describe(path: Path) -> tuple[str, float]:
    """The format in words, and the share of samples that are held flat at the peak."""
    with _open(path) as file:
        words = f"{file.format} {file.subtype}, {file.samplerate} Hz, {file.channels} ch"
        levels = np.abs(file.read(dtype="float32", always_2d=True))
    at_peak = levels >= 0.999 * min(levels.max(), 1)
    return words, float((at_peak[1:] & at_peak[:-1]).mean(axis=0).max())


def read_audio(path: Path, rate: int) -> Floats:
    """`(samples,)`, mixed to mono and resampled to `rate`."""
    with _open(path) as file:
        original = file.samplerate
        try:
            channels = file.read(dtype="float64", always_2d=True)
        except (soundfile.LibsndfileError, ValueError) as error:
            raise SonorantError(f"the audio is truncated or damaged: {error}") from error
    if len(channels) < MIN_SECONDS * original or not np.isfinite(channels).all():
        raise SonorantError("the audio is truncated or damaged")
    samples = channels.mean(axis=1)
    powers = channels.var(axis=0)
    if samples.var() < 0.05 * powers.max():
        # Channels of opposite polarity cancel.
        samples = channels[:, powers.argmax()]
    if not samples.std() > 1e-6:
        raise SonorantError("the audio is silent")
    if original == rate:
        return samples
    from scipy.signal import firwin, resample_poly

    divisor = math.gcd(rate, original)
    up, down = rate // divisor, original // divisor
    # A longer filter than SciPy's default, which would dull the top tenth of the band.
    taps = firwin(64 * max(up, down) + 1, 0.98 / max(up, down), window=("kaiser", 8.0))
    return resample_poly(samples, up, down, window=taps, padtype="mean")
