"""Decodes a recording of any length in blocks, through libsndfile or PyAV (the extra `media`)."""

import contextlib
import itertools
import math
import os
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import soundfile

from sonorant.base.arrays import Floats
from sonorant.base.errors import SonorantError, install_advice

_BLOCK_SAMPLES = 1 << 17
_DEMUXERS = {"M4A": "mov", "AAC": "aac", "WebM": "matroska"}
# FFmpeg also opens playlists, which name other files and addresses. These only hold media.
_CONTAINERS = "mov,matroska,aac,asf,ogg,mp3,wav,flac,amr,avi,caf,mpegts,mpeg"
# After a seek, a lossy decoder needs some frames before its output is right.
_RUN_UP_SECONDS = 1

Span = tuple[float, float]
"""The start and the end of a part of a recording, in seconds. The end may be infinite."""


@attrs.frozen
class AudioStream:
    """An open recording, whose `blocks` are `(samples, channels)`.

    `seconds` is None unless the header gives the whole file's exact length. `log` is libsndfile's.
    """

    blocks: Iterator[Floats]
    rate: int
    container: str
    codec: str
    seconds: float | None = None
    log: str = ""


class _Forward(soundfile.SoundFile):  # type: ignore[misc]
    """A file that is read with no seeking. soundfile seeks after each read, which upsets MP3."""

    def seekable(self) -> bool:
        return False


def _media_format(path: Path) -> str | None:
    """Return M4A, AAC or WebM if the file starts as one. Web pages often save WebM as `.wav`."""
    try:
        with path.open("rb") as file:
            head = file.read(32)
    except OSError as error:
        raise SonorantError(f"the audio cannot be read: {error.strerror}") from error
    if head.startswith(b"version https://git-lfs"):
        raise SonorantError("this is a Git LFS pointer and not audio: run `git lfs pull`")
    if head.startswith(b"\x1a\x45\xdf\xa3"):
        return "WebM"
    if head[4:8] == b"ftyp":
        return "M4A"
    # ADTS has the sync word of MP3, with a layer of 0.
    adts = len(head) > 1 and head[0] == 0xFF and head[1] & 0xF6 == 0xF0
    return "AAC" if adts or (head.startswith(b"ID3") and path.suffix.lower() == ".aac") else None


def _finite(block: Floats) -> Floats:
    if not np.isfinite(block).all():
        raise SonorantError("the audio is damaged: it has samples that are not numbers")
    return block


def _within(blocks: Iterator[Floats], position: int, span: Span, rate: int) -> Iterator[Floats]:
    """Cut blocks to a span, and read none after it. The first starts at the sample `position`."""
    first, last = (round(min(time * rate, 2**62)) for time in span)
    for block in blocks:
        if len(kept := block[max(first - position, 0) : max(last - position, 0)]):
            yield kept
        if (position := position + len(block)) >= last:
            return


def _sndfile_blocks(file: soundfile.SoundFile, dtype: str, span: Span) -> Iterator[Floats]:
    def read() -> Iterator[Floats]:
        while len(block := file.read(_BLOCK_SAMPLES, dtype, always_2d=True)):
            yield block

    position = int(min(max(span[0] - _RUN_UP_SECONDS, 0) * file.samplerate, file.frames))
    try:
        # Some codecs, such as GSM, cannot seek.
        position = file.seek(position) if position and soundfile.SoundFile.seekable(file) else 0
        yield from map(_finite, _within(read(), position, span, file.samplerate))
    except soundfile.LibsndfileError as error:
        raise SonorantError(f"the audio is truncated or damaged: {error.error_string}") from error


def _av_frames(container: Any, start: float) -> tuple[Iterator[Any], float]:
    """Return the first audio track's frames from some time before `start`, and that time."""
    track = container.streams.audio[0]
    frames, time = container.decode(track), 0.0
    if start > 2 * _RUN_UP_SECONDS and (origin := next(frames, None)):
        container.seek(int((origin.time + start - _RUN_UP_SECONDS) / track.time_base), stream=track)
        frames = container.decode(track)
        # The first frame may be cut by the decoder's delay, which its time does not show.
        for frame in itertools.islice(frames, 1, 2):
            return itertools.chain([frame], frames), frame.time - origin.time
    return frames, time


def _av_blocks(
    path: Path, kind: str | None, failure: str, start: float
) -> Generator[tuple[Floats, int, str, float], None, None]:
    """Yield blocks of the first audio track, each with the rate, the codec and its start in s."""
    try:
        import av
    except ImportError:
        needs = f"{kind} audio needs" if kind else f"{failure} More formats are read with"
        raise SonorantError(f"{needs} the package av: {install_advice('media')}") from None
    demuxer, options = _DEMUXERS.get(kind or ""), {"format_whitelist": _CONTAINERS}
    try:
        with path.open("rb") as file, av.open(file, "r", demuxer, options) as container:
            if not container.streams.audio:
                raise SonorantError("this file has no sound in it")
            track = container.streams.audio[0]
            frames, seconds = _av_frames(container, start if kind in ("M4A", "WebM") else 0)
            codec = track.codec_context.name.upper()
            planar = av.AudioResampler("fltp", frame_size=_BLOCK_SAMPLES)
            for frame in itertools.chain(frames, [None]):
                for block in planar.resample(frame):
                    yield _finite(block.to_ndarray().T), block.rate, codec, seconds
                    seconds += block.samples / block.rate
            stated = float((track.duration or 0) * (track.time_base or 0))
    except (av.FFmpegError, OSError, ValueError, OverflowError) as error:
        damage = f"the {kind} audio is truncated or damaged: {getattr(error, 'strerror', error)}"
        raise SonorantError(damage if kind else failure) from error
    if not seconds:
        raise SonorantError("the audio is empty")
    # A browser's WebM states no length, and that of raw AAC is an estimate.
    if kind == "M4A" and seconds < min(stated - 0.25, 0.99 * stated):
        raise SonorantError(f"the audio is truncated: it has {seconds:.1f} of {stated:.1f} s")


@contextlib.contextmanager
def open_audio(
    path: Path, dtype: str = "float32", span: Span | None = None
) -> Iterator[AudioStream]:
    """Open a recording or a span of it, to be read once from start to end in bounded memory."""
    failure, span = "", span or (0, math.inf)
    if not 0 <= span[0] < span[1]:
        raise SonorantError(f"{span[0]:g} to {span[1]:g} s is no part of a recording")
    if not (kind := _media_format(path)):
        try:
            # Bytes, so that a name in any encoding opens.
            file = _Forward(path if os.name == "nt" else os.fsencode(path))
        except soundfile.LibsndfileError as error:
            failure = f"the audio cannot be read: {error.error_string}"
        else:
            with file:
                blocks, rate = _sndfile_blocks(file, dtype, span), file.samplerate
                seconds = file.frames / rate
                yield AudioStream(blocks, rate, file.format, file.subtype, seconds, file.extra_info)
            return
    with contextlib.closing(_av_blocks(path, kind, failure, span[0])) as decoded:
        _, rate, codec, start = first = next(decoded)
        blocks = (block.astype(dtype) for block, *_ in itertools.chain([first], decoded))
        blocks = _within(blocks, round(start * rate), span, rate)
        yield AudioStream(blocks, rate, kind or path.suffix[1:].upper(), codec)
