"""The options of `arhmm`."""

import attrs

from sonorant.api import MEL_CEPSTRUM, Layout, SonorantError, Stream, option
from sonorant_hmm.acoustic import HmmOptions


@attrs.frozen
class AutoregressiveOptions(HmmOptions):
    depth: int = option(3, "Past frames that a frame depends on.", least=1, most=8, training=True)
    prior: float = option(
        10.0, "Frames that hold a state's filter to the stream's.", least=1e-3, training=True
    )
    passes: int = option(
        0, "Passes of EM, after the one on the HMM's alignment.", least=0, most=100, training=True
    )

    def modelled(self, layout: Layout) -> Stream:
        if (stream := layout.find(MEL_CEPSTRUM)) is None or stream.msd:
            raise SonorantError("it needs a mel-cepstrum")
        return stream
