"""The options of the `learned` vocoder."""

import attrs

from sonorant.api import option
from sonorant_vocoders.source_filter import AnalysisOptions


@attrs.frozen
class LearnedOptions(AnalysisOptions):
    steps: int = option(
        1500, "The most steps on the streams of the voice's recordings.",
        least=0, most=1_000_000, adapting=True,
    )  # fmt: skip
    generated_steps: int = option(
        1000, "The most steps after those, on the streams that the voice generates.",
        least=0, most=1_000_000, adapting=True,
    )  # fmt: skip
    joint_passes: int = option(
        0, "Passes after those, in which a network acoustic model learns from the waveform too.",
        least=0, most=100, adapting=True,
    )  # fmt: skip
    denoise: float = option(
        15.0, "The most dB by which the noise of the voice's room is turned down.", least=0, most=60
    )
    general: bool = option(False, "Speak with the general weights, and not the voice's own.")
