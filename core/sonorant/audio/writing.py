"""Writes audio as it is made, to a file or to standard output."""

import contextlib
import itertools
import sys
from collections.abc import Iterable, Iterator
from typing import BinaryIO

from sonorant.audio.encoding import Encoder, format_of
from sonorant.base.arrays import Floats
from sonorant.base.files import StrPath, atomic_write
from sonorant.base.outputs import check_outputs


def write_encoded(chunks: Iterator[Floats], encoder: Encoder, output: StrPath) -> None:
    """Encode chunks to a file, or for `-` to standard output.

    Nothing is opened until the first chunk has come. A file appears only once it is whole.
    """
    first = next(chunks)
    opened: contextlib.AbstractContextManager[BinaryIO]
    opened = contextlib.nullcontext(sys.stdout.buffer) if output == "-" else atomic_write(output)
    with opened as file:
        patchable = file.seekable() and not file.tell() and not _appends(file)
        for samples in itertools.chain([first], chunks):
            file.write(encoder.add(samples))
            file.flush()
        file.write(encoder.finish())
        if patchable:
            encoder.patch(file)
        file.flush()


def _appends(file: BinaryIO) -> bool:
    """Tell whether every write goes to the end, as after `>>`."""
    with contextlib.suppress(ImportError, OSError):
        import fcntl
        import os

        return bool(fcntl.fcntl(file.fileno(), fcntl.F_GETFL) & os.O_APPEND)
    return False


def write_audio(chunks: Iterable[Floats], rate: int, output: StrPath) -> None:
    """Write one or more chunks `(samples,)` as the suffix of `output` asks, or for `-` as WAV."""
    check_outputs([(output, "audio")])
    write_encoded(
        iter(chunks), Encoder("wav" if output == "-" else format_of(output), rate), output
    )
