"""The text header of an `.htsvoice` file, and the byte ranges that it points to."""

import math
import re

from sonorant.api import SonorantError

MAX_HEADER_BYTES = 1 << 20

LOG_FULL_SCALE = math.log(32768)
"""HTS voices make samples in the range of 16-bit integers."""

HEADER_PART = "htsvoice"
"""The part that keeps what only this format has, so that it can be written again."""

_DATA = re.compile(rb"^\[DATA\]\r?\n", re.MULTILINE)
_RANGE = re.compile(r"(\d{1,18})-(\d{1,18})", re.ASCII)


def to_number(text: str, what: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise SonorantError(f"{what} must be a number, not {text[:40]!r}")
    return value


class Header:
    """The fields of a voice's header, and the blocks of data that they point to."""

    def __init__(self, content: bytes) -> None:
        if not content.startswith(b"[GLOBAL]"):
            raise SonorantError("this is not an HTS voice" if content else "the file is empty")
        end = _DATA.search(content, 0, MAX_HEADER_BYTES)
        if not end:
            raise SonorantError("the voice is truncated: its header has no [DATA] line")
        lines = content[: end.start()].decode(errors="replace").split("\n")
        self._fields = {k.strip(): v.strip() for k, _, v in (x.partition(":") for x in lines)}
        self._data = memoryview(content)[end.end() :]
        # Ranges may overlap, but must not make a small file into a large voice.
        self._allowance = 2 * len(self._data)
        if self.number("HTS_VOICE_VERSION") >= 2:
            version = self.text("HTS_VOICE_VERSION")
            raise SonorantError(f"the voice has the newer format version {version}; 1.0 is read")

    def text(self, key: str, default: str | None = None) -> str:
        value = self._fields.get(key) or default
        if value is None:
            raise SonorantError(f"the header has no {key}")
        return value

    def number(self, key: str, default: str | None = None) -> int:
        """Read a field as a whole number, which some voices write as `16000.0`."""
        return int(to_number(self.text(key, default), key))

    def items(self, key: str) -> list[str]:
        return [item.strip().strip('"') for item in self.text(key, "").split(",") if item.strip()]

    def blocks(self, key: str) -> list[bytes]:
        """Return the bytes of each inclusive range that the key lists."""
        blocks = []
        for item in self.items(key):
            match = _RANGE.fullmatch(item)
            if not match or int(match[1]) > int(match[2]) + 1:
                raise SonorantError(f"{key} is not a range of bytes: {item[:40]!r}")
            first, last = int(match[1]), int(match[2])
            if last >= len(self._data):
                raise SonorantError(f"the voice is truncated: {key} ends after the file does")
            self._allowance -= last + 1 - first
            if self._allowance < 0:
                raise SonorantError("the ranges in the header claim more bytes than the file has")
            blocks.append(bytes(self._data[first : last + 1]))
        return blocks

    def block(self, key: str) -> bytes:
        return b"".join(self.blocks(key))
