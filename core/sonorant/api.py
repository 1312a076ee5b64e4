"""What a plugin is written against, with `sonorant.context` and `sonorant.maths`."""

from sonorant.audio.encoding import wav_header
from sonorant.base.arrays import Array, Bools, Floats, Ints
from sonorant.base.errors import SonorantError, SonorantWarning, unknown_name_error
from sonorant.base.files import check_writable, prefix_errors, read_bytes, read_text, write_bytes
from sonorant.base.native import kernel
from sonorant.base.options import option
from sonorant.interfaces import (
    ALIGNER,
    ALIGNMENT,
    AcousticModel,
    Aligner,
    Alignment,
    DurationModel,
    Frontend,
    Generator,
    Lexicon,
    Phones,
    Scene,
    Trained,
    Trainer,
    Vocoder,
)
from sonorant.model.config import Choice, Config
from sonorant.model.model import Model
from sonorant.model.part import Part
from sonorant.model.streams import (
    APERIODICITY,
    LINE_SPECTRAL_PAIRS,
    LOG_F0,
    LOW_PASS,
    MEL_CEPSTRUM,
    Features,
    Gaussian,
    Layout,
    Stream,
)
from sonorant.plugging.hooks import API_VERSION, Lazy, VoiceFormat, hookimpl

# Earlier spellings, which stay public.
naming = prefix_errors
unknown = unknown_name_error

__all__ = [
    "ALIGNER",
    "ALIGNMENT",
    "APERIODICITY",
    "API_VERSION",
    "LINE_SPECTRAL_PAIRS",
    "LOG_F0",
    "LOW_PASS",
    "MEL_CEPSTRUM",
    "AcousticModel",
    "Aligner",
    "Alignment",
    "Array",
    "Bools",
    "Choice",
    "Config",
    "DurationModel",
    "Features",
    "Floats",
    "Frontend",
    "Gaussian",
    "Generator",
    "Ints",
    "Layout",
    "Lazy",
    "Lexicon",
    "Model",
    "Part",
    "Phones",
    "Scene",
    "SonorantError",
    "SonorantWarning",
    "Stream",
    "Trained",
    "Trainer",
    "Vocoder",
    "VoiceFormat",
    "check_writable",
    "hookimpl",
    "kernel",
    "naming",
    "option",
    "prefix_errors",
    "read_bytes",
    "read_text",
    "unknown",
    "unknown_name_error",
    "wav_header",
    "write_bytes",
]
