"""Reading a recording of any length from start to end, a block at a time."""

import contextlib
import itertools
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import soundfile

from sonorant.api import Floats, SonorantError

SUFFIXES = (
    ".aac", ".aif", ".aiff", ".flac", ".m4a", ".m4b", ".mka", ".mkv", ".mp3", ".mp4", ".oga",
    ".ogg", ".opus", ".wav", ".webm", ".wma",
)  # fmt: skip
"""What is taken for audio in a folder. A file that is named may have any suffix."""

_BLOCK_SAMPLES = 1 << 17
_RATES = range(8000, 384_001)
_SHALLOW = ("PCM_16", "PCM_S8", "PCM_U8", "ULAW", "ALAW")
# FFmpeg also opens playlists, which name other files and addresses. These only hold media.
_CONTAINERS = "mov,matroska,aac,asf,ogg,mp3,wav,flac,amr,avi,caf,mpegts,mpeg"


@attrs.frozen
class Stream:
    """`blocks` are `(samples, channels)` of float32. `bits` is 16 if that loses nothing, or 24."""

    rate: int
    bits: int
    blocks: Iterator[Floats]


class _Forward(soundfile.SoundFile):  # type: ignore[misc]
    """soundfile seeks after every read, and each seek upsets the MP3 decoder."""

    def seekable(self) -> bool:
        return False


def _sndfile_blocks(file: soundfile.SoundFile) -> Iterator[Floats]:
    try:
        while len(block := file.read(_BLOCK_SAMPLES, "float32", always_2d=True)):
            yield block
    except soundfile.LibsndfileError as error:
        raise SonorantError(f"the audio is truncated or damaged: {error.error_string}") from error


def _av_frames(path: Path, stack: contextlib.ExitStack) -> Iterator[Any]:
    """Decoded frames of planar float32, all with the rate and the channels of the first."""
    try:
        import av
    except ImportError:
        raise SonorantError(
            "this is not WAV, FLAC, AIFF, Ogg or MP3. M4A, AAC and WebM need the package av: in "
            "Sonorant's folder, run pip install '.[media]' (a wheel can replace the dot)"
        ) from None
    try:
        file = stack.enter_context(path.open("rb"))
        options = {"format_whitelist": _CONTAINERS}
        container = av.open(file, "r", options=options, metadata_errors="ignore")
        stack.callback(container.close)
        if not container.streams.audio:
            raise SonorantError("it has no audio")
        convert = None
        for frame in container.decode(container.streams.audio[0]):
            convert = convert or av.AudioResampler("fltp", frame.layout, frame.rate, _BLOCK_SAMPLES)
            yield from convert.resample(frame)
        yield from convert.resample(None) if convert else ()
    except (av.FFmpegError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise SonorantError(f"the audio cannot be read: {cause}") from error


def _finite(blocks: Iterator[Floats]) -> Iterator[Floats]:
    for block in blocks:
        if not np.isfinite(block).all():
            raise SonorantError("the audio is damaged: it has samples that are not numbers")
        yield block


@contextlib.contextmanager
def open_stream(path: Path) -> Iterator[Stream]:
    """Through libsndfile, or else through PyAV."""
    with contextlib.ExitStack() as stack:
        try:
            file = stack.enter_context(_Forward(path if os.name == "nt" else os.fsencode(path)))
        except soundfile.LibsndfileError:
            frames = _av_frames(path, stack)
            if (first := next(frames, None)) is None:
                raise SonorantError("the audio is empty") from None
            rate, bits = first.rate, 24
            blocks: Iterator[Floats] = (f.to_ndarray().T for f in itertools.chain([first], frames))
        else:
            rate, bits = file.samplerate, 16 if file.subtype in _SHALLOW else 24
            blocks = _sndfile_blocks(file)
        if rate not in _RATES:
            raise SonorantError(f"a sample rate of {rate} Hz is outside 8 to 384 kHz")
        yield Stream(rate, bits, _finite(blocks))
