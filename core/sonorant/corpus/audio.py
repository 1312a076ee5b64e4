"""Reading recordings, in any format that libsndfile knows."""

import math
import os
from pathlib import Path

import numpy as np
import soundfile

from sonorant.arrays import Floats
from sonorant.errors import SonorantError

SUFFIXES = (".wav", ".flac", ".aiff", ".aif", ".ogg", ".opus", ".mp3")
"""Best first, for a recording that is there in two formats."""

MAX_SECONDS = 60
MIN_SECONDS = 0.1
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
    if rate not in _RATES:
        raise SonorantError(f"a sample rate of {rate} Hz is outside 4 to 384 kHz")
    if seconds < MIN_SECONDS:
        raise SonorantError(f"the audio is empty or under {MIN_SECONDS} s")
    if seconds > MAX_SECONDS:
        raise SonorantError(
            f"it lasts {seconds:.0f} s and the limit is {MAX_SECONDS} s: cut it into sentences"
        )
    return rate, seconds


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
