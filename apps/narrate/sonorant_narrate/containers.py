"""Writes coded packets as an MP4 or an MP3, with tags, chapters and a cover."""

import io
import os
import shutil
import warnings
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import av
import PIL.Image

from sonorant.api import SonorantError
from sonorant_narrate.coding import Codec

_WIDEST_COVER = 3000


class Cover(NamedTuple):
    """A picture as JPEG or PNG. `codec` is FFmpeg's name for which."""

    data: bytes
    codec: str
    size: tuple[int, int]


def as_cover(data: bytes) -> Cover:
    """Check a picture, and convert it unless it is a JPEG or a PNG of a usual size."""
    try:
        with warnings.catch_warnings(action="error", category=PIL.Image.DecompressionBombWarning):
            picture = PIL.Image.open(
                io.BytesIO(data), formats=("JPEG", "PNG", "GIF", "WEBP", "BMP")
            )
            picture.load()
    except (OSError, ValueError, PIL.Image.DecompressionBombError, Warning):
        raise SonorantError(
            "the cover is no JPEG, PNG, GIF, WebP or BMP that can be read"
        ) from None
    if picture.format in ("JPEG", "PNG") and max(picture.size) <= _WIDEST_COVER:
        return Cover(data, "png" if picture.format == "PNG" else "mjpeg", picture.size)
    small = picture.convert("RGB")
    small.thumbnail((_WIDEST_COVER, _WIDEST_COVER))
    small.save(file := io.BytesIO(), "JPEG", quality=90)
    return Cover(file.getvalue(), "mjpeg", small.size)


def _packet(data: bytes, stream: Any, start: int, length: int, unit: Fraction) -> Any:
    packet = av.Packet(data)
    packet.stream, packet.time_base = stream, unit
    packet.pts = packet.dts = start
    packet.duration, packet.is_keyframe = length, True
    return packet


def write_audio(
    path: Path,
    codec: Codec,
    packets: Iterable[bytes],
    tags: Mapping[str, str],
    cover: Cover | None,
    chapters: Sequence[tuple[str, int, int]] = (),
) -> None:
    """Write a file. Each chapter is a title, and the packets at which it starts and ends."""
    is_mp3, unit = codec.name != "aac", Fraction(1, codec.rate)
    options = {"movflags": "+faststart", "brand": "M4B " if chapters else "M4A "}
    if is_mp3:
        # Only some players would skip the samples that a Xing header names, and be out of step.
        options = {"id3v2_version": "3", "write_xing": "0"}
    # FFmpeg would take a name such as "rtp:x" for a protocol.
    container: Any = av.open(f"file:{path}", "w", "mp3" if is_mp3 else "mp4", options)
    with container:
        container.metadata.update({key: value for key, value in tags.items() if value})
        stream = container.add_stream(codec.name, codec.rate)
        codec.configure(stream.codec_context)
        container.set_chapters([
            {"id": number, "start": start * codec.frame, "end": end * codec.frame,
             "time_base": unit, "metadata": {"title": title}}
            for number, (title, start, end) in enumerate(chapters)
        ])  # fmt: skip
        if cover:
            picture = container.add_stream(cover.codec, 1)
            picture.width, picture.height = cover.size
            picture.pix_fmt = "rgb24" if cover.codec == "png" else "yuvj420p"
            picture.disposition = av.stream.Disposition.attached_pic.value
            container.mux(_packet(cover.data, picture, 0, 1, Fraction(1)))
        for number, data in enumerate(packets):
            container.mux_one(_packet(data, stream, number * codec.frame, codec.frame, unit))


def put_in_place(draft: Path, path: Path) -> None:
    """Move a finished file to its name. One that was there leaves it its mode."""
    target = Path(os.path.realpath(path))
    if target.exists():
        shutil.copymode(target, draft)
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    shutil.move(draft, target)
