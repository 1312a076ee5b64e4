"""The options of the acoustic model `mixture`."""

import attrs

from sonorant.api import MEL_CEPSTRUM, Layout, option
from sonorant_hmm.acoustic import HmmOptions


@attrs.frozen
class MixtureOptions(HmmOptions):
    components: int = option(2, "The most Gaussians in a state.", least=1, most=32, training=True)
    streams: tuple[str, ...] = option(
        (), "The streams to model. By default, the mel-cepstrum.", training=True
    )
    passes: int = option(5, "EM passes after each split.", least=1, most=1000, training=True)
    least_frames: float = option(
        10.0, "A state has at most one Gaussian for each so many frames.", least=1, training=True
    )
    floor: float = option(
        0.05, "Least variance, as a share of the state's.", least=1e-4, most=1, training=True
    )

    def modelled(self, layout: Layout) -> list[str]:
        """Return the names of the streams that get mixtures."""
        return list(self.streams) or [s.name for s in layout.streams if s.kind == MEL_CEPSTRUM]
