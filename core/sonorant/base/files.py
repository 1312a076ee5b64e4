"""Reading text however it was saved, and writing files whole or not at all."""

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
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NULS = re.compile("\0+")
_CONTROL_CODE = re.compile("[\x01-\x08\x0e-\x1a\x1c-\x1f]")
_UTF8_LETTER = re.compile(rb"[\xc2-\xd7][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
# A run of accented letters and signs, or a sign or an accented capital within a lower-case word.
_NOT_WESTERN = (
    "[¡-ª¬-º¼-ÿŠŽŸŒšžœˆ˜‡†‰ƒ]{5}|[¤¦¨¬¯´¶¸ˆ˜‡ƒ][¡-ÿ]|ƒ.ƒ|[¡-ÿ][¤¦¨¬¯¶¸ˆ˜‡ƒ]"
    "|[a-z][À-ÖØ-ÞŠŽŸŒˆ‡†‰ƒ]|[a-z][¡-¬®-³µ¶¸-¿˜›‹][a-z]"
)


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
    """All that is left of a file or pipe, if that and its known `size` are within `limit`."""
    chunks, total = [], 0
    while max(size, total) <= limit and (chunk := file.read(max(size - total, 1 << 16))):
        chunks.append(chunk)
        total += len(chunk)
    if max(size, total) > limit:
        raise SonorantError(f"it is over the limit of {limit / 2**20:g} MiB")
    return b"".join(chunks)


def read_bytes(path: StrPath, limit: int) -> bytes:
    """The content of a file of at most `limit` bytes."""
    with prefix_errors(path), open(path, "rb") as file:
        return read_stream(file, limit, os.fstat(file.fileno()).st_size)


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    head = data[:4096]
    if len(head) >= 8 and all(head[::4]) and not any(head[2::4] + head[3::4]):
        return ("utf-32-le",)
    if len(head) >= 8 and all(head[3::4]) and not any(head[::4] + head[1::4]):
        return ("utf-32-be",)
    # Padding, at the end or in a long run, says nothing of the encoding.
    head = head.rstrip(b"\0").replace(bytes(4), b"")
    if head.count(0) > len(head) // 4:
        order = "le" if head[1::2].count(0) > head[::2].count(0) else "be"
        return (f"utf-16-{order}", "utf-8")
    return ("utf-8", "cp1252")


def is_wide(head: bytes) -> bool:
    """Whether text that starts so is in UTF-16 or UTF-32."""
    return not _encodings(head)[0].startswith("utf-8")


def _check_western(data: bytes, text: str) -> None:
    """Any bytes read as Windows-1252, so what is plainly in another encoding is refused."""
    lenient = data.decode(errors="replace")
    if len(_UTF8_LETTER.findall(data)) >= lenient.count("\ufffd"):
        line = lenient.count("\n", 0, lenient.index("\ufffd")) + 1
        raise SonorantError(f"line {line} is not in UTF-8, as the rest is. Save it as UTF-8")
    if odd := re.search(_NOT_WESTERN, text):
        line = text.count("\n", 0, odd.start()) + 1
        raise SonorantError(
            f"line {line} is not UTF-8, and as Windows-1252 it has {odd[0]!r}, so its encoding is "
            "not known. Save it as UTF-8"
        )


def _is_binary(text: str) -> bool:
    """Whether NULs show that this is not text: there are many, or other control codes too."""
    if "\0" not in text:
        return False
    return len(_NULS.findall(text)) > max(len(text) // 4, 1) or bool(_CONTROL_CODE.search(text))


def decode(data: bytes) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or Windows-1252, with LF line ends.

    A stray NUL is read as a space, or as nothing at the start or the end.
    """
    for encoding in _encodings(data):
        with contextlib.suppress(UnicodeDecodeError):
            # Joined files carry a mark each, and DOS ends a file with Ctrl-Z.
            text = data.decode(encoding).replace("\ufeff", "").removesuffix("\x1a")
            if not _is_binary(text):
                if encoding == "cp1252":
                    _check_western(data, text)
                return _NULS.sub(" ", text.strip("\0")).replace("\r\n", "\n").replace("\r", "\n")
            if encoding == "utf-8":
                break
    raise SonorantError("this is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8")


def decode_argument(text: str) -> str:
    """A command's argument as text. If the locale could not decode it, it is read as a file is."""
    if not any("\udc80" <= character <= "\udcff" for character in text):
        return text
    with prefix_errors("the command line"):
        return decode(text.encode(errors="surrogateescape"))


def read_text(path: StrPath, limit: int = MAX_TEXT_BYTES) -> str:
    """The text of a file, in any encoding that `decode` knows."""
    data = read_bytes(path, limit)
    with prefix_errors(path):
        return decode(data)


def check_writable(path: StrPath) -> None:
    """Refuse an output path now, before the work that would fill it."""
    target = Path(path)
    if target.is_dir():
        raise SonorantError(f"{path}: this is a folder, and a file name is needed")
    if not target.parent.is_dir():
        raise SonorantError(f"{path}: the folder {target.parent} does not exist")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise SonorantError(f"{path}: no permission to write there")


@contextlib.contextmanager
def atomic_write(path: StrPath) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is complete."""
    check_writable(path)
    with prefix_errors(path):
        descriptor = os.fspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/"))
        if descriptor or (os.path.exists(path) and not os.path.isfile(path)):
            # A device, a pipe or an open descriptor must be written to, never replaced.
            with open(path, "ab") as file:
                yield file
            return
        with replacing(Path(os.path.realpath(path))) as partial:
            yield partial


def write_bytes(path: StrPath, data: bytes) -> None:
    """Write a whole file atomically."""
    with atomic_write(path) as file:
        file.write(data)
