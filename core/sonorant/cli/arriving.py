"""Standard input as it arrives."""

import codecs
import io
import itertools
import queue
import sys
import threading
from collections.abc import Iterator

from sonorant.base.errors import SonorantError
from sonorant.base.files import MAX_SPOKEN_BYTES, choose_codec, decode, prefix_errors, read_stream
from sonorant.context.passages import FLUSH

_IDLE_SECONDS = 0.1
_BLOCK = 1 << 16


def _blocks(source: io.RawIOBase) -> Iterator[bytes]:
    """Yield blocks of bytes until the end. An empty block says that the writer has paused."""
    blocks: queue.Queue[bytes | OSError] = queue.Queue(4)

    def read() -> None:
        try:
            while block := source.read(_BLOCK):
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


def _lines(blocks: Iterator[bytes], encoding: str | None) -> Iterator[str]:
    """Yield whole lines. One that the writer pauses after is spoken without waiting for more."""
    pending, line = b"", 1
    with prefix_errors("standard input"):
        for block in blocks:
            pending += block
            end = pending.rfind(b"\n") + 1 or (pending.rfind(b" ") + 1) * (len(pending) > _BLOCK)
            if len(pending) > MAX_SPOKEN_BYTES:
                raise SonorantError(f"a word is over the limit of {MAX_SPOKEN_BYTES >> 20} MiB")
            yield decode(pending[:end], encoding, line) if pending else FLUSH
            pending, line = pending[end:], line + pending.count(b"\n")
        yield decode(pending, encoding, line)


def standard_input(encoding: str | None = None) -> str | Iterator[str]:
    """Return the text if all of it is there already, and otherwise its pieces."""
    with prefix_errors("standard input"):
        # Unlike the descriptor, the raw stream gives UTF-8 from a Windows console.
        if not isinstance(sys.stdin.buffer, io.BufferedReader):
            return decode(read_stream(sys.stdin.buffer, MAX_SPOKEN_BYTES), encoding)
        blocks, head = _blocks(sys.stdin.buffer.raw), bytearray()
        for block in blocks:
            head += block
            if len(head) > MAX_SPOKEN_BYTES:
                raise SonorantError(f"it is over the limit of {MAX_SPOKEN_BYTES >> 20} MiB")
            # UTF-16 and UTF-32 come from files, and cannot be cut at a byte that is a line feed.
            wide = "\n".encode(choose_codec(bytes(head[:4]), encoding)) != b"\n"
            if not (wide or 0 < len(block) <= len(head) < _BLOCK):
                pieces = itertools.chain([bytes(head)], [b""] * (not block), blocks)
                return _lines(pieces, "utf-8" if head.startswith(codecs.BOM_UTF8) else encoding)
        return decode(bytes(head), encoding)
