"""Decodes a recording of any length in blocks, through libsndfile or PyAV (the extra `media`)."""

import contextlib
import itertools
import os
from collections.abc import Generator, Iterator
from pathlib import Path

import attrs
import numpy as np
import soundfile

from sonorant.base.arrays import Floats
from sonorant.base.errors import SonorantError, install_advice

_BLOCK_SAMPLES = 1 << 17
_DEMUXERS = {"M4A": "mov", "AAC": "aac", "WebM": "matroska"}
# FFmpeg also opens playlists, which name other files and addresses. These only hold media.
_CONTAINERS = "mov,matroska,aac,asf,ogg,mp3,wav,flac,amr,avi,caf,mpegts,mpeg"


@attrs.frozen
class AudioStream:
    """An open recording, whose `blocks` are `(samples, channels)`.

    `seconds` is None unless the header gives an exact length. `log` is libsndfile's.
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


def _sndfile_blocks(file: soundfile.SoundFile, dtype: str) -> Iterator[Floats]:
    try:
        while len(block := file.read(_BLOCK_SAMPLES, dtype, always_2d=True)):
            yield _finite(block)
    except soundfile.LibsndfileError as error:
        raise SonorantError(f"the audio is truncated or damaged: {error.error_string}") from error


def _av_blocks(
    path: Path, kind: str | None, failure: str
) -> Generator[tuple[Floats, int, str], None, None]:
    """Yield each block of the first audio track, with its rate and its codec."""
    try:
        import av
    except ImportError:
        needs = f"{kind} audio needs" if kind else f"{failure} More formats are read with"
        raise SonorantError(f"{needs} the package av: {install_advice('media')}") from None
    demuxer, options = _DEMUXERS.get(kind or ""), {"format_whitelist": _CONTAINERS}
    try:
        with (
            path.open("rb") as file,
            av.open(file, "r", demuxer, options, metadata_errors="replace") as container,
        ):
            if not container.streams.audio:
                raise SonorantError("this file has no sound in it")
            track, seconds = container.streams.audio[0], 0.0
            codec = track.codec_context.name.upper()
            planar = av.AudioResampler("fltp", frame_size=_BLOCK_SAMPLES)
            for frame in itertools.chain(container.decode(track), [None]):
                for block in planar.resample(frame):
                    seconds += block.samples / block.rate
                    yield _finite(block.to_ndarray().T), block.rate, codec
            stated = float((track.duration or 0) * (track.time_base or 0))
    except (av.FFmpegError, OSError, ValueError) as error:
        damage = f"the {kind} audio is truncated or damaged: {getattr(error, 'strerror', error)}"
        raise SonorantError(damage if kind else failure) from error
    if not seconds:
        raise SonorantError("the audio is empty")
    # A browser's WebM states no length, and that of raw AAC is an estimate.
    if kind == "M4A" and seconds < min(stated - 0.25, 0.99 * stated):
        raise SonorantError(f"the audio is truncated: it has {seconds:.1f} of {stated:.1f} s")


@contextlib.contextmanager
def open_audio(path: Path, dtype: str = "float32") -> Iterator[AudioStream]:
    """Open a recording, to be read once from start to end in bounded memory."""
    failure = ""
    if not (kind := _media_format(path)):
        try:
            # Bytes, so that a name in any encoding opens.
            file = _Forward(path if os.name == "nt" else os.fsencode(path))
        except soundfile.LibsndfileError as error:
            failure = f"the audio cannot be read: {error.error_string}"
        else:
            with file:
                blocks, rate = _sndfile_blocks(file, dtype), file.samplerate
                seconds = file.frames / rate
                yield AudioStream(blocks, rate, file.format, file.subtype, seconds, file.extra_info)
            return
    with contextlib.closing(_av_blocks(path, kind, failure)) as decoded:
        _, rate, codec = first = next(decoded)
        blocks = (block.astype(dtype) for block, _, _ in itertools.chain([first], decoded))
        yield AudioStream(blocks, rate, kind or path.suffix[1:].upper(), codec)
