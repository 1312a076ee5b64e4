"""Decoding M4A, AAC and WebM through PyAV, which is the extra `media`."""

from pathlib import Path

import attrs
import numpy as np

from sonorant.base.arrays import Floats
from sonorant.base.errors import SonorantError, install_advice

_DEMUXERS = {"M4A": "mov", "AAC": "aac", "WebM": "matroska"}


@attrs.frozen(eq=False)
class Decoded:
    """The samples `(samples, channels)` of a file, and the name of its codec."""

    channels: Floats
    rate: int
    codec: str


def media_format(head: bytes, suffix: str) -> str | None:
    """M4A, AAC or WebM, if a file starts as one does. Web pages often save WebM as `.wav`."""
    if head.startswith(b"\x1a\x45\xdf\xa3"):
        return "WebM"
    if head[4:8] == b"ftyp":
        return "M4A"
    # ADTS has the sync word of MP3, with a layer of 0.
    adts = len(head) > 1 and head[0] == 0xFF and head[1] & 0xF6 == 0xF0
    return "AAC" if adts or (head.startswith(b"ID3") and suffix.lower() == ".aac") else None


def decode_media(path: Path, kind: str, most_seconds: float) -> Decoded:
    """The first audio stream. Decoding stops once it is past `most_seconds`.

    A browser's WebM states no length, and that of raw AAC is an estimate, so samples are counted.
    """
    try:
        import av
    except ImportError:
        remedy = install_advice("media")
        raise SonorantError(f"{kind} audio needs the package av: {remedy}") from None
    blocks, count, rate = [], 0, 0
    try:
        # With the demuxer named, FFmpeg never takes the file for a playlist of others.
        with (
            path.open("rb") as file,
            av.open(file, "r", _DEMUXERS[kind], metadata_errors="replace") as container,
        ):
            if not container.streams.audio:
                raise SonorantError(f"this {kind} file has no sound in it")
            stream, planar = container.streams.audio[0], av.AudioResampler("fltp")
            for frame in container.decode(stream):
                rate = frame.sample_rate
                blocks += [converted.to_ndarray().T for converted in planar.resample(frame)]
                count += frame.samples
                if count > most_seconds * rate:
                    break
            if not blocks:
                raise SonorantError("the audio is empty")
            codec, stated = (
                stream.codec_context.name,
                (stream.duration or 0) * (stream.time_base or 0),
            )
            channels = np.concatenate(blocks, dtype=float)
    except (av.FFmpegError, OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise SonorantError(f"the {kind} audio is truncated or damaged: {cause}") from error
    if kind == "M4A" and count / rate < min(stated - 0.25, most_seconds):
        raise SonorantError(
            f"the audio is truncated: it has {count / rate:.1f} of {float(stated):.1f} s"
        )
    return Decoded(channels, rate, codec)
