"""AAC through PyAV, which is the extra `media`."""

import types
from collections.abc import Callable
from typing import Any

from sonorant.base.arrays import Array
from sonorant.base.errors import SonorantError, install_advice


class AacWriter:
    """Gives mono AAC to `write` as ADTS frames, which need no header and so can be streamed."""

    def __init__(self, write: Callable[[bytes], int], rate: int) -> None:
        try:
            import av
        except ImportError:
            remedy = install_advice("media")
            raise SonorantError(f"AAC needs the package av: {remedy}") from None
        outlet: Any = types.SimpleNamespace(write=write)
        self._container = av.open(outlet, "w", "adts", container_options={"flush_packets": "1"})
        self._stream = self._container.add_stream("aac", rate, layout="mono")
        self._stream.codec_context.bit_rate = min(3 * rate, 96_000)
        self._frame_from, self._rate = av.AudioFrame.from_ndarray, rate

    def write(self, samples: Array) -> None:
        """Encode 16-bit samples `(samples,)`."""
        frame = self._frame_from(samples[None], "s16", "mono")
        frame.sample_rate = self._rate
        self._container.mux(self._stream.encode(frame))

    def close(self) -> None:
        """Write the frames that the encoder still holds."""
        self._container.mux(self._stream.encode(None))
        self._container.close()
