"""The check that every command makes of its outputs, before any work."""

import contextlib
import os
import re
import stat
import sys
from collections.abc import Hashable, Iterable
from pathlib import Path

from sonorant.base.errors import SonorantError
from sonorant.base.files import StrPath, check_writable, is_stream, prefix_errors

_HEADERLESS = ".raw", ".pcm", ".ul", ".ulaw", ".mulaw", ".al", ".alaw"
AUDIO_SUFFIXES = (
    ".wav", ".wave", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aac", ".m4a", ".mp4", ".webm",
    ".aif", ".aiff", ".sph", ".au", ".caf", ".w64", *_HEADERLESS,
)  # fmt: skip
_STARTS = {
    "a voice": rb"PK\x03\x04.{26}manifest\.json",
    "audio": rb"(RIFF|RF64).{4}WAVE|fLaC|OggS\0|ID3[\x02-\x04]|FORM.{4}AIF|NIST_1A|\0.{3}ftyp",
    "timings": rb'\s*\{\s*"words":\s*\[|(\xef\xbb\xbf)?(WEBVTT|\d+\r?\n[\d:,]+ --> )',
    "labels": rb"( *\d+ +\d+ +\S+\r?\n)+( *\d* *\d* *\S*)\Z",
    "a TextGrid": rb'File type = "ooTextFile"',
    "a page": rb"(?i:\s*<!doctype html)",
}
_NAMED = {
    ".voice": "a voice",
    ".html": "a page",
    ".textgrid": "a TextGrid",
    **dict.fromkeys((".txt", ".csv", ".tsv"), "text"),
    **dict.fromkeys(AUDIO_SUFFIXES, "audio"),
    **dict.fromkeys(_HEADERLESS, "other data"),
}
_CONTROL_CODE = re.compile(rb"[\0-\x08\x0e-\x19]")


def _kind_of(path: StrPath) -> str | None:
    """Tell what a file holds, by its first bytes or else its true name. An empty one gives None."""
    with prefix_errors(path), open(path, "rb") as file:
        if not (head := file.read(4096)):
            return None
    for kind, start in _STARTS.items():
        if re.match(start, head, re.DOTALL):
            return kind
    if (suffix := Path(os.path.realpath(path)).suffix.lower()) in _NAMED:
        return _NAMED[suffix]
    # The head may end within a letter.
    is_utf8 = "\ufffd" not in head.decode(errors="replace")[:-1]
    return "text" if is_utf8 and not _CONTROL_CODE.search(head) else "other data"


def _identity(path: StrPath, standard: int | None = None) -> Hashable:
    """Return what all names of one file share, or None for a device. `-` is the file `standard`."""
    try:
        status = os.stat(standard if path == "-" and standard is not None else path)
    except (OSError, ValueError):
        with contextlib.suppress(ValueError):
            name = os.path.normcase(os.path.realpath(path))
            return name.casefold() if sys.platform == "darwin" else name
        return None
    shared = stat.S_ISCHR(status.st_mode) or (standard == 0 and stat.S_ISSOCK(status.st_mode))
    return None if shared else (status.st_dev, status.st_ino)


def check_distinct(outputs: Iterable[StrPath], inputs: Iterable[StrPath | None]) -> None:
    """Refuse an output that is an input or another output, under any name or link."""
    written: dict[Hashable, StrPath] = {}
    for path in outputs:
        if (identity := _identity(path, 1)) is not None and identity in written:
            other = "" if written[identity] == path else f" (the other is {written[identity]})"
            raise SonorantError(f"{path}: two outputs are this one file{other}. Give each its own")
        written[identity] = path
    for source in filter(None, inputs):
        identity = _identity(source, 0)
        if isinstance(identity, tuple) and identity in written:
            path = written[identity]
            name = "" if Path(path) == Path(source) or source == "-" else f" {source}"
            raise SonorantError(
                f"{path}: this is the input{name}, which is never overwritten. Name another output"
            )


def check_outputs(
    outputs: Iterable[tuple[StrPath | None, str]],
    inputs: Iterable[StrPath | None] = (),
    force: bool | None = None,
) -> None:
    """Refuse outputs that cannot be written, or whose writing would lose something.

    An output is a path and its kind: "audio", "a voice", "timings", "labels", "a TextGrid",
    "a page", "text" or "other data". It may be neither an input nor another output. It replaces
    only a file of its own kind, unless `force`, which is None in a command with no `--force`.
    A path that is None is skipped. `-` is standard input, or standard output for audio.
    """
    # Only the string is a standard stream, and a Path of that name is a file.
    named = [
        (Path(path) if path == "-" and kind != "audio" else path, kind)
        for path, kind in outputs
        if path is not None
    ]
    files = [(path, kind) for path, kind in named if path != "-"]
    for path, _ in files:
        check_writable(path)
    check_distinct((path for path, _ in named), inputs)
    for path, kind in files:
        if force or is_stream(path) or not os.path.exists(path):
            continue
        # Audio with no header cannot be told from other data.
        alike = (None, kind, "other data" if kind == "audio" else kind)
        if (found := _kind_of(path)) not in alike:
            remedy = "remove it first" if force is None else "give --force"
            raise SonorantError(
                f"{path}: this file holds {found}, and is not overwritten with {kind}. "
                f"Name another output, or {remedy}"
            )
    for path, kind in () if force else files:
        if kind == "a voice" and _NAMED.get(Path(path).suffix.lower()) == "audio":
            raise SonorantError(f"{path}: this would hold a voice, not audio. Name it NAME.voice")
