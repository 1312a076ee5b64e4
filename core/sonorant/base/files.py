"""Reading text in a stated encoding, and writing files whole or not at all."""

import codecs
import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from sonorant.base.errors import PluginError, SonorantError
from sonorant.base.partial import replacing

StrPath = str | os.PathLike[str]

MAX_TEXT_BYTES = 256 << 20
MAX_SPOKEN_BYTES = 16 << 20

# UTF-32 comes first, since its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_NULS = re.compile("\0+")
# UTF-16 and UTF-32 can be valid UTF-8, with the same low byte on each side of a letter.
_WIDE = re.compile("([\0-\x06])[^\0]\\1")
_CONTROL_CODE = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1f]")
_LINE_END = re.compile("\r\n?")


@contextlib.contextmanager
def prefix_errors(source: object) -> Iterator[None]:
    """Put the name of `source` before any user or system error raised inside."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise SonorantError(f"{source}: {error.strerror or error}") from error
    except SonorantError as error:
        kind = PluginError if isinstance(error, PluginError) else SonorantError
        raise kind(f"{source}: {error}") from error


def read_stream(file: BinaryIO, limit: int, size: int = 0) -> bytes:
    """Read the rest of a file or pipe, if that and its known `size` are within `limit`."""
    chunks, total = [], 0
    while max(size, total) <= limit and (chunk := file.read(max(size - total, 1 << 16))):
        chunks.append(chunk)
        total += len(chunk)
    if max(size, total) > limit:
        raise SonorantError(f"it is over the limit of {limit / 2**20:g} MiB")
    return b"".join(chunks)


def read_bytes(path: StrPath, limit: int) -> bytes:
    """Read a file of at most `limit` bytes."""
    with prefix_errors(path), open(path, "rb") as file:
        return read_stream(file, limit, os.fstat(file.fileno()).st_size)


def choose_codec(data: bytes, encoding: str | None) -> str:
    """Return the codec that the byte-order mark names, or else `encoding`, or else UTF-8."""
    codec = "utf-8" if encoding is None else encoding
    try:
        "a".encode(codec)
        if codecs.lookup(codec).name.endswith(("idna", "punycode", "escape")):
            raise LookupError  # These turn text into other text, and are no character sets.
    except (LookupError, ValueError):
        raise SonorantError(
            f"{encoding!r} is not a text encoding. Some are utf-8, cp1252, cp1251 and shift_jis"
        ) from None
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), codec)


def decode(data: bytes, encoding: str | None = "utf-8", first_line: int = 1) -> str:
    """Decode text as its byte-order mark or else `encoding` says, and end its lines with LF.

    Pass the value of `--encoding`, which is None for UTF-8, and a refusal names that flag. Leave
    it out for a file that no flag covers. A stray NUL is a space, or nothing at either end.
    """
    codec, example = choose_codec(data, encoding), "cp1252"
    try:
        text = data.decode(codec)
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)].decode(codec, "replace")
    else:
        if not (odd := _WIDE.search(text) or ("\0" in text and _CONTROL_CODE.search(text))):
            # Joined files carry a mark each, and DOS ends a file with Ctrl-Z.
            text = text.replace("\ufeff", "").removesuffix("\x1a").strip("\0")
            return _LINE_END.sub("\n", _NULS.sub(" ", text))
        before, example = text[: odd.start()], "utf-16-le"
    line = first_line + _LINE_END.sub("\n", before).count("\n")
    advice = "Save it as UTF-8"
    if encoding != "utf-8" and not data.startswith(tuple(_MARKS)):
        advice += f", or name its encoding with --encoding, such as --encoding {example}"
    raise SonorantError(f"line {line} is not text in {codec.upper()}. {advice}")


def decode_argument(text: str, encoding: str | None = "utf-8") -> str:
    """Return a command's argument, decoded as a file is if the locale could not decode it."""
    if not any("\udc80" <= character <= "\udcff" for character in text):
        return text
    with prefix_errors("the command line"):
        return decode(text.encode(errors="surrogateescape"), encoding)


def read_text(path: StrPath, limit: int = MAX_TEXT_BYTES, encoding: str | None = "utf-8") -> str:
    """Read a file of at most `limit` bytes, and `decode` it."""
    data = read_bytes(path, limit)
    with prefix_errors(path):
        return decode(data, encoding)


def check_writable(path: StrPath) -> None:
    """Refuse an output path now, before the work that would fill it."""
    target = Path(path)
    if target.is_dir():
        raise SonorantError(f"{path}: this is a folder, and a file name is needed")
    if not target.parent.is_dir():
        raise SonorantError(f"{path}: the folder {target.parent} does not exist")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise SonorantError(f"{path}: no permission to write there")


def is_stream(path: StrPath) -> bool:
    """Tell a device, a pipe or an open descriptor, which must be written to and never replaced."""
    descriptor = os.fspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/"))
    return descriptor or (os.path.exists(path) and not os.path.isfile(path))


@contextlib.contextmanager
def atomic_write(path: StrPath) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` only once it is complete."""
    check_writable(path)
    with prefix_errors(path):
        if is_stream(path):
            with open(path, "ab") as file:
                yield file
            return
        with replacing(Path(os.path.realpath(path))) as partial:
            yield partial


def write_bytes(path: StrPath, data: bytes) -> None:
    """Write a whole file atomically."""
    with atomic_write(path) as file:
        file.write(data)
