"""The options of the trainer `conv`."""

import attrs

from sonorant.api import option
from sonorant_conv.shapes import Sizes

SHAPE_OPTIONS = tuple(attrs.fields_dict(Sizes))


@attrs.frozen
class TrainingOptions:
    width: int = option(256, "Channels of the widest layers.", least=2, most=1024)
    phone_blocks: int = option(4, "Blocks over the phones.", least=0, most=12)
    pitch_blocks: int = option(4, "Blocks that predict F0.", least=0, most=12)
    spectrum_blocks: int = option(5, "Blocks that predict the other streams.", least=0, most=12)
    hears_pitch: bool = option(True, "Let the spectrum depend on F0 and voicing.")
    bits: int = option(8, "Bits of a stored weight.", choices=(8, 16))
    epochs: int = option(20, "Passes over the corpus.", least=1, most=10_000)
    batch: float = option(32.0, "Seconds of speech in a batch.", least=1, most=3600)
    rate: float = option(0.004, "The highest learning rate.", least=0, most=0.1)
    dropout: float = option(0.15, "Share of channels left out in training.", least=0, most=0.9)
    decay: float = option(0.1, "Weight decay.", least=0, most=10)

    def sizes(self) -> Sizes:
        return Sizes(**{name: getattr(self, name) for name in SHAPE_OPTIONS})
