"""Reads a short recording whole, and refuses one that is damaged, silent or too long."""

import math
import re
from pathlib import Path

import numpy as np

from sonorant.audio.media import Span, open_audio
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
# Listings round their times. Kaldi allows a segment to overshoot its file by this much.
_OVERSHOOT_SECONDS = 0.5


def _read_channels(path: Path, span: Span | None) -> tuple[Floats, int, str]:
    """Return the samples `(samples, channels)`, their rate, and the format in words."""
    with open_audio(path, "float64", span) as stream:
        if not (blocks := list(stream.blocks)):
            raise SonorantError("the audio is empty")
        return np.concatenate(blocks), stream.rate, f"{stream.container} {stream.codec}"


def probe(path: Path, span: Span | None = None) -> tuple[int, float]:
    """Return the sample rate and the length in seconds, from the header if that can be trusted."""
    start, end = span or (0, math.inf)
    with open_audio(path, span=span) as stream:
        rate = stream.rate
        if stream.seconds is not None:
            seconds = min(stream.seconds, end) - start
        else:
            samples = 0
            while samples <= MAX_SECONDS * rate and len(block := next(stream.blocks, ())):
                samples += len(block)
            seconds = samples / rate
    sizes = _SHORT_CHUNK.search(stream.log)
    # A recorder that writes to a pipe leaves a huge size in the header, which is no damage.
    if sizes and 1.01 * int(sizes[2]) + 64 < int(sizes[1]) < 0x7F000000:
        raise SonorantError(f"the audio is truncated: it has {sizes[2]} of {sizes[1]} bytes")
    if rate not in _RATES:
        raise SonorantError(f"a sample rate of {rate} Hz is outside 4 to 384 kHz")
    if seconds <= MAX_SECONDS and start + seconds + _OVERSHOOT_SECONDS < end < math.inf:
        raise SonorantError(f"the audio ends before {end:g} s, where its listed part does")
    if seconds < MIN_SECONDS:
        raise SonorantError(f"the audio is empty or under {MIN_SECONDS} s")
    if seconds > MAX_SECONDS:
        length = f"{math.ceil(seconds)} s, which is over" if stream.seconds else "longer than"
        advice = "`sonorant split` cuts it into sentences"
        raise SonorantError(f"it lasts {length} the limit of {MAX_SECONDS} s: {advice}")
    return rate, seconds


def describe(path: Path, span: Span | None = None) -> tuple[str, float]:
    """Return the format in words, and the share of samples that are held flat at the peak."""
    channels, rate, format_ = _read_channels(path, span)
    levels = np.abs(channels)
    at_peak = levels >= 0.999 * min(levels.max(), 1)
    clipped = float((at_peak[1:] & at_peak[:-1]).mean(axis=0).max())
    return f"{format_}, {rate} Hz, {channels.shape[1]} ch", clipped


def read_audio(path: Path, rate: int, span: Span | None = None) -> Floats:
    """Read a recording or a span of it as `(samples,)`, mixed to mono and resampled to `rate`."""
    channels, original, _ = _read_channels(path, span)
    if len(channels) < MIN_SECONDS * original:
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
    import soxr

    # soxr pads with zeros, so an offset would become a click at each end.
    offset = samples.mean()
    return soxr.resample(samples - offset, original, rate) + offset
