"""Encodes samples as the bytes of an audio file, as they come."""

import contextlib
import io
import os
import signal
import threading
import wave
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from sonorant.base.arrays import Floats
from sonorant.base.errors import SonorantError, unknown_name_error
from sonorant.base.files import StrPath

FORMATS = ("wav", "flac", "ogg", "opus", "mp3", "aac", "raw", "ulaw", "alaw")

_SUFFIXES = {
    "": "wav", "wave": "wav", "pcm": "raw", "oga": "ogg", "ul": "ulaw", "mulaw": "ulaw",
    "al": "alaw", **{name: name for name in FORMATS},
}  # fmt: skip
# These have no header, and readers assume the telephone's rate.
_DEFAULT_RATES = {"ulaw": 8000, "alaw": 8000}
_RATES = {
    "opus": (8000, 12_000, 16_000, 24_000, 48_000),
    "mp3": (8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000),
    "aac": (8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 88_200, 96_000),
}
_LIBSNDFILE: dict[str, dict[str, Any]] = {
    "flac": {"format": "FLAC", "subtype": "PCM_16"},
    "ogg": {"format": "OGG", "subtype": "VORBIS"},
    "opus": {"format": "OGG", "subtype": "OPUS"},
    # At a constant rate, a reader can tell the length of a stream that has no header.
    "mp3": {"format": "MP3", "bitrate_mode": "CONSTANT", "compression_level": 0.6},
    "ulaw": {"format": "RAW", "subtype": "ULAW"},
    "alaw": {"format": "RAW", "subtype": "ALAW"},
}
_LEAST_RATE, _MOST_RATE = 4000, 192_000
_MAX_WAV_BYTES = 2**32 - 64
# The size that SoX gives a WAV stream whose end is not known.
_ENDLESS_SAMPLES = 0x7FFF_F000 // 2
_BLOCK = 1 << 15
_SIGNALS = [s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGALRM")]


def format_of(path: StrPath) -> str:
    """Return the format that a file's suffix asks for: WAV for a device, or with no suffix."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix in _SUFFIXES:
        return _SUFFIXES[suffix]
    if os.path.exists(path) and not os.path.isfile(path):
        return "wav"
    raise SonorantError(
        f"{path}: the formats are {', '.join(FORMATS)}. End the name with one, or give the format"
    )


def pcm(samples: Floats) -> bytes:
    """Convert samples within ±1 to 16-bit little-endian bytes."""
    return np.rint(samples * 32767).astype("<i2").tobytes()


def wav_header(samples: int, rate: int) -> bytes:
    """Return the 44 bytes that come before so many mono 16-bit samples."""
    if 2 * samples > _MAX_WAV_BYTES:
        raise SonorantError("the speech is over the 4 GiB that a WAV file can hold")
    with wave.open(header := io.BytesIO(), "wb") as file:
        file.setparams((1, 2, rate, samples, "NONE", ""))
        file.writeframesraw(b"")
        # Closing would set the length to that of the frames written, which is none.
        return header.getvalue()


def _output_rate(format: str, source: int, asked: int | None) -> int:
    """Check the rate asked for, or choose the least that the format has from `source` up."""
    allowed = _RATES.get(format)
    if asked is None and allowed:
        return next((rate for rate in allowed if rate >= source), allowed[-1])
    if asked is None:
        return _DEFAULT_RATES.get(format, source)
    if allowed and asked not in allowed:
        raise SonorantError(f"{format} has the rates {', '.join(map(str, allowed))}, not {asked}")
    if not _LEAST_RATE <= asked <= _MOST_RATE:
        raise SonorantError(f"the rate must be from {_LEAST_RATE} to {_MOST_RATE} Hz, not {asked}")
    return asked


@contextlib.contextmanager
def _signals_deferred() -> Iterator[None]:
    """Run the handlers of Ctrl-C and the like only after the block.

    An encoder calls back into Python to write. A handler could run there, where C would drop its
    exception along with the bytes. A signal mask is no help, since another thread takes the signal.
    """
    handlers: dict[int, Any] = {}
    if threading.current_thread() is threading.main_thread():
        handlers = {n: handler for n in _SIGNALS if callable(handler := signal.getsignal(n))}
    with contextlib.ExitStack() as handling, contextlib.ExitStack() as restoring:
        for number, handler in handlers.items():
            restoring.callback(signal.signal, number, handler)
            signal.signal(number, lambda n, frame: handling.callback(handlers[n], n, frame))
        yield


class _Outlet(io.RawIOBase):
    """A file whose bytes are taken away as it grows. Later changes to them go to `patches`."""

    def __init__(self) -> None:
        self.pending, self.taken, self.position = bytearray(), 0, 0
        self.patches: list[tuple[int, bytes]] = []
        self.error: BaseException | None = None

    @contextlib.contextmanager
    def called_from_c(self) -> Iterator[None]:
        """Guard a call of an encoder, and then raise what `write` could not."""
        with _signals_deferred():
            yield
        if self.error:
            raise self.error

    def write(self, data: Any) -> int:
        try:
            self.put(data)
        except BaseException as error:
            self.error = self.error or error
        return len(data)

    def put(self, data: Any) -> None:
        gone = min(max(self.taken - self.position, 0), len(data))
        if gone:
            self.patches.append((self.position, bytes(data[:gone])))
        if gone < len(data):
            start = self.position + gone - self.taken
            self.pending[start : start + len(data) - gone] = data[gone:]
        self.position += len(data)

    def seek(self, offset: int, whence: int = 0) -> int:
        self.position = offset + (0, self.position, self.taken + len(self.pending))[whence]
        return self.position

    def readinto(self, buffer: Any) -> int:
        return 0

    def take(self) -> bytes:
        data, self.pending = bytes(self.pending), bytearray()
        self.taken += len(data)
        return data


class Encoder:
    """Encodes mono audio at the rate `source` as `format`, at `rate` or the nearest allowed.

    A header holds the length, which only the end shows. So nothing is given out until there are
    `hold` seconds, and longer speech gets the header of a stream, which `patch` can correct.
    """

    def __init__(self, format: str, source: int, rate: int | None = None, hold: float = 0) -> None:
        if format not in FORMATS:
            raise unknown_name_error("format", format, FORMATS)
        rate = _output_rate(format, source, rate)
        self.format, self.rate = format, rate
        self._hold, self._written = hold * rate, 0
        self._outlet = _Outlet()
        self._file: Any = None
        self._resampler: Any = None
        if rate != source:
            import soxr

            self._resampler = soxr.ResampleStream(source, rate, 1)
        if format == "wav":
            self._outlet.put(wav_header(_ENDLESS_SAMPLES, rate))
        elif format == "aac":
            from sonorant.audio.aac import AacWriter

            with self._outlet.called_from_c():
                self._file = AacWriter(self._outlet.write, rate)
        elif format in _LIBSNDFILE:
            import soundfile

            with self._outlet.called_from_c():
                self._file = soundfile.SoundFile(self._outlet, "w", rate, 1, **_LIBSNDFILE[format])

    def _write(self, samples: Floats, last: bool = False) -> None:
        if self._resampler is not None:
            samples = np.ascontiguousarray(samples, np.float32)
            samples = self._resampler.resample_chunk(samples, last).clip(-1, 1)
        self._written += len(samples)
        if self._file is None:
            self._outlet.put(pcm(samples))
        else:
            # libvorbis takes a whole write onto the stack.
            for start in range(0, len(samples), _BLOCK):
                with self._outlet.called_from_c():
                    self._file.write(np.frombuffer(pcm(samples[start : start + _BLOCK]), "<i2"))

    def add(self, samples: Floats) -> bytes:
        """Encode the next samples `(samples,)`, and return the bytes that are ready."""
        self._write(samples)
        return self._outlet.take() if self._written > self._hold else b""

    def finish(self) -> bytes:
        """End the audio, and return its last bytes."""
        self._write(np.zeros(0, np.float32), last=True)
        if self._file is not None:
            with self._outlet.called_from_c():
                self._file.close()
                # Its finaliser would drop an interrupt too.
                self._file = None
        elif self.format == "wav" and 2 * self._written <= _MAX_WAV_BYTES:
            self._outlet.seek(0)
            self._outlet.put(wav_header(self._written, self.rate))
        return self._outlet.take()

    def patch(self, file: BinaryIO) -> None:
        """Correct the header in a file that starts with all the bytes given out."""
        for position, data in self._outlet.patches:
            file.seek(position)
            file.write(data)
        file.seek(0, io.SEEK_END)
