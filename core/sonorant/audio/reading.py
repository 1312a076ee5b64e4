"""Reading recordings, through libsndfile or, for what phones and browsers save, PyAV."""

import math
import os
import re
from pathlib import Path

import numpy as np
import soundfile

from sonorant.audio.media import decode_media, media_format
from sonorant.base.arrays import Floats
from sonorant.base.errors import SonorantError

SUFFIXES = (
    ".wav",
    ".flac",
    ".aiff",
    ".aif",
    ".ogg",
    ".opus",
    ".mp3",
    ".m4a",
    ".mp4",
    ".aac",
    ".webm",
)
"""Best first, for a recording that is there in two formats."""

MAX_SECONDS = 60
MIN_SECONDS = 0.1
_SHORT_CHUNK = re.compile(r"(?:data|SSND) : (\d+) \(should be (\d+)\)")
_RATES = range(4000, 384_001)
_SPLIT = "`sonorant split` cuts it into sentences"


def _open(path: Path) -> soundfile.SoundFile:
    try:
        # Bytes, so that a name in any encoding opens.
        return soundfile.SoundFile(path if os.name == "nt" else os.fsencode(path))
    except soundfile.LibsndfileError as error:
        raise SonorantError(f"the audio cannot be read: {error.error_string}") from error


def _media_format(path: Path) -> str | None:
    """The name of the file's format, if it is one for PyAV."""
    try:
        with path.open("rb") as file:
            head = file.read(32)
    except OSError as error:
        raise SonorantError(f"the audio cannot be read: {error.strerror}") from error
    if head.startswith(b"version https://git-lfs"):
        raise SonorantError("this is a Git LFS pointer and not audio: run `git lfs pull`")
    return media_format(head, path.suffix)


def _read_channels(path: Path) -> tuple[Floats, int, str]:
    """The samples `(samples, channels)`, their rate, and the format in words."""
    if kind := _media_format(path):
        decoded = decode_media(path, kind, math.inf)
        return decoded.channels, decoded.rate, f"{kind} {decoded.codec.upper()}"
    with _open(path) as file:
        try:
            channels = file.read(dtype="float64", always_2d=True)
        except (soundfile.LibsndfileError, ValueError) as error:
            raise SonorantError(f"the audio is truncated or damaged: {error}") from error
        return channels, file.samplerate, f"{file.format} {file.subtype}"


def _read_header(path: Path) -> tuple[int, float]:
    with _open(path) as file:
        rate, seconds = file.samplerate, file.frames / file.samplerate
        sizes = _SHORT_CHUNK.search(file.extra_info)
    # A recorder that writes to a pipe leaves a huge size in the header, which is no damage.
    if sizes and 1.01 * int(sizes[2]) + 64 < int(sizes[1]) < 0x7F000000:
        raise SonorantError(f"the audio is truncated: it has {sizes[2]} of {sizes[1]} bytes")
    return rate, seconds


def probe(path: Path) -> tuple[int, float]:
    """The sample rate and the length in seconds, from the header where that can be trusted."""
    if kind := _media_format(path):
        decoded = decode_media(path, kind, MAX_SECONDS)
        rate, seconds = decoded.rate, len(decoded.channels) / decoded.rate
    else:
        rate, seconds = _read_header(path)
    if rate not in _RATES:
        raise SonorantError(f"a sample rate of {rate} Hz is outside 4 to 384 kHz")
    if seconds < MIN_SECONDS:
        raise SonorantError(f"the audio is empty or under {MIN_SECONDS} s")
    if seconds > MAX_SECONDS:
        length = "longer than" if kind else f"{math.ceil(seconds)} s, which is over"
        raise SonorantError(f"it lasts {length} the limit of {MAX_SECONDS} s: {_SPLIT}")
    return rate, seconds


def describe(path: Path) -> tuple[str, float]:
    """The format in words, and the share of samples that are held flat at the peak."""
    channels, rate, format_ = _read_channels(path)
    levels = np.abs(channels)
    at_peak = levels >= 0.999 * min(levels.max(), 1)
    clipped = float((at_peak[1:] & at_peak[:-1]).mean(axis=0).max())
    return f"{format_}, {rate} Hz, {channels.shape[1]} ch", clipped


def read_audio(path: Path, rate: int) -> Floats:
    """`(samples,)`, mixed to mono and resampled to `rate`."""
    channels, original, _ = _read_channels(path)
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
