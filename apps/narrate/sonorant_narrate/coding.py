"""AAC and MP3 as bare packets. Pieces that start and end in silence join with no new coding."""

from typing import Any, NamedTuple

import av
import numpy as np

from sonorant.api import Floats
from sonorant.audio import Encoder

_RATES = 16_000, 22_050, 24_000, 32_000, 44_100, 48_000
# About 43 kbit/s at 24 kHz, with the whole band kept.
_AAC = {
    "aac_coder": "fast", "flags": "+qscale", "global_quality": "80", "aac_pns": "0", "aac_tns": "0",
    "aac_is": "0", "aac_ms": "0",
}  # fmt: skip


class Codec(NamedTuple):
    """An encoder of FFmpeg, at a sample rate.

    A packet holds `frame` samples, and the sound comes `delay` samples late.
    """

    name: str
    rate: int
    frame: int
    delay: int

    @classmethod
    def of(cls, format: str, rate: int) -> "Codec":
        """Choose the codec for `mp3` or `m4a`, at the least rate that loses nothing of `rate`."""
        rate = next((usual for usual in _RATES if usual >= rate), _RATES[-1])
        if format == "mp3":
            return cls("libmp3lame", rate, 576 if rate < 32_000 else 1152, 1105)
        return cls("aac", rate, 1024, 1024)

    def configure(self, context: Any) -> None:
        """Set an encoder up, for speed: a search for an even bit rate would double its time."""
        context.sample_rate, context.layout, context.format = self.rate, "mono", "fltp"
        if self.name == "aac":
            context.options = dict(_AAC)
        else:
            context.bit_rate = 48_000 if self.rate < 22_050 else 64_000
            context.options = {"compression_level": "7"}


class Packets:
    """Codes samples at the rate `source` as they come, and keeps the packets."""

    def __init__(self, codec: Codec, source: int) -> None:
        self._context: Any = av.CodecContext.create(codec.name, "w")
        codec.configure(self._context)
        self._rate, self._pcm = codec.rate, Encoder("raw", source, codec.rate)
        self.packets: list[bytes] = []

    def _code(self, pcm: bytes) -> None:
        if pcm:
            samples = np.frombuffer(pcm, "<i2").astype(np.float32)[None] / 32768
            frame = av.AudioFrame.from_ndarray(samples, "fltp", "mono")
            frame.sample_rate = self._rate
            self.packets += map(bytes, self._context.encode(frame))

    def add(self, samples: Floats) -> None:
        """Code the next samples `(samples,)`."""
        self._code(self._pcm.add(samples))

    def finish(self) -> list[bytes]:
        """Return all the packets."""
        self._code(self._pcm.finish())
        return [*self.packets, *map(bytes, self._context.encode(None))]
