"""Writes audio as it is made, to a file or to standard output."""

import contextlib
import errno
import itertools
import os
import stat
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
    with _as_broken_pipe(), opened as file:
        patchable = _can_rewind(file)
        for samples in itertools.chain([first], chunks):
            file.write(encoder.add(samples))
            file.flush()
        file.write(encoder.finish())
        if patchable:
            encoder.patch(file)
        file.flush()


@contextlib.contextmanager
def _as_broken_pipe() -> Iterator[None]:
    """Raise the usual error for a pipe whose reader has left. Windows calls that invalid."""
    try:
        yield
    except OSError as error:
        if os.name == "nt" and error.errno == errno.EINVAL:
            raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from error
        raise


def _can_rewind(file: BinaryIO) -> bool:
    """Tell whether a header that is written now can be written again at the end."""
    with contextlib.suppress(ImportError, OSError):
        # On Windows, a pipe says that it can seek.
        if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            return False
        if sys.platform != "win32":
            import fcntl

            # After `>>`, every write goes to the end.
            if fcntl.fcntl(file.fileno(), fcntl.F_GETFL) & os.O_APPEND:
                return False
    return file.seekable() and not file.tell()


def write_audio(chunks: Iterable[Floats], rate: int, output: StrPath) -> None:
    """Write one or more chunks `(samples,)` as the suffix of `output` asks, or for `-` as WAV."""
    check_outputs([(output, "audio")])
    write_encoded(
        iter(chunks), Encoder("wav" if output == "-" else format_of(output), rate), output
    )
