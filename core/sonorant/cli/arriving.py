"""Standard input as it arrives."""

import io
import itertools
import os
import queue
import sys
import threading
from collections.abc import Iterator

from sonorant.base.errors import SonorantError
from sonorant.base.files import MAX_SPOKEN_BYTES, decode, is_wide, prefix_errors, read_stream

_IDLE_SECONDS = 0.1
_BLOCK = 1 << 16
PAUSED = "\n\n"


def _blocks(descriptor: int) -> Iterator[bytes]:
    """Until the end. An empty block says that the writer has paused."""
    blocks: queue.Queue[bytes | OSError] = queue.Queue(4)

    def read() -> None:
        try:
            while block := os.read(descriptor, _BLOCK):
                blocks.put(block)
            blocks.put(b"")
        except OSError as error:
            blocks.put(error)

    threading.Thread(target=read, daemon=True).start()
    block = blocks.get()
    while block:
        if isinstance(block, OSError):
            raise block
        yield block
        try:
            block = blocks.get(timeout=_IDLE_SECONDS)
        except queue.Empty:
            yield b""
            block = blocks.get()


def _lines(blocks: Iterator[bytes]) -> Iterator[str]:
    """Whole lines. One that the writer pauses after is spoken without waiting for more."""
    held = b""
    with prefix_errors("standard input"):
        for block in blocks:
            held += block
            end = held.rfind(b"\n") + 1 or (held.rfind(b" ") + 1) * (len(held) > _BLOCK)
            if len(held) > MAX_SPOKEN_BYTES:
                raise SonorantError(f"a word is over the limit of {MAX_SPOKEN_BYTES >> 20} MiB")
            yield decode(held[:end]) if held else PAUSED
            held = held[end:]
        yield decode(held)


def standard_input() -> str | Iterator[str]:
    """The text if all of it is there already, and otherwise its pieces."""
    with prefix_errors("standard input"):
        try:
            blocks = _blocks(sys.stdin.fileno())
        except io.UnsupportedOperation:
            return decode(read_stream(sys.stdin.buffer, MAX_SPOKEN_BYTES))
        head = bytearray()
        for block in blocks:
            head += block
            if len(head) > MAX_SPOKEN_BYTES:
                raise SonorantError(f"it is over the limit of {MAX_SPOKEN_BYTES >> 20} MiB")
            # UTF-16 and UTF-32 come from files, and cannot be cut at a byte that is a line feed.
            if not (is_wide(bytes(head[:4096])) or 0 < len(block) <= len(head) < _BLOCK):
                return _lines(itertools.chain([bytes(head)], [b""] * (not block), blocks))
        return decode(bytes(head))
