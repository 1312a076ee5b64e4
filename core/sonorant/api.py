"""What a plugin is written against, with `sonorant.context` and `sonorant.maths`."""

from sonorant.audio.encoding import wav_header
from sonorant.audio.writing import write_audio
from sonorant.base.arrays import Array, Bools, Floats, Ints
from sonorant.base.errors import (
    PluginError,
    SonorantError,
    SonorantWarning,
    install_advice,
    unknown_name_error,
)
from sonorant.base.files import check_writable, prefix_errors, read_bytes, read_text, write_bytes
from sonorant.base.native import kernel
from sonorant.base.options import option
from sonorant.base.progress import progress
from sonorant.interfaces import (
    ALIGNER,
    ALIGNMENT,
    AcousticModel,
    Aligner,
    Alignment,
    Change,
    Contract,
    DurationModel,
    Frontend,
    Generator,
    Lexicon,
    Mark,
    Marking,
    Outline,
    Phones,
    Scene,
    Trained,
    Trainer,
    Vocoder,
)
from sonorant.model.config import Choice, Config
from sonorant.model.gaussian import Gaussian, Mixture
from sonorant.model.model import Model
from sonorant.model.part import Origin, Part
from sonorant.model.streams import (
    APERIODICITY,
    LINE_SPECTRAL_PAIRS,
    LOG_F0,
    LOW_PASS,
    MEL_CEPSTRUM,
    Features,
    Layout,
    Stream,
)
from sonorant.plugging.assembly import component_class
from sonorant.plugging.following import follow_change
from sonorant.plugging.hooks import (
    API_VERSION,
    CorpusEntry,
    Lazy,
    Performer,
    Recipe,
    Survey,
    VoiceFormat,
    hookimpl,
)
from sonorant.speaking.loading import load_frontend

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
    "Change",
    "Choice",
    "Config",
    "Contract",
    "CorpusEntry",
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
    "Mark",
    "Marking",
    "Mixture",
    "Model",
    "Origin",
    "Outline",
    "Part",
    "Performer",
    "Phones",
    "PluginError",
    "Recipe",
    "Scene",
    "SonorantError",
    "SonorantWarning",
    "Stream",
    "Survey",
    "Trained",
    "Trainer",
    "Vocoder",
    "VoiceFormat",
    "check_writable",
    "component_class",
    "follow_change",
    "hookimpl",
    "install_advice",
    "kernel",
    "load_frontend",
    "option",
    "prefix_errors",
    "progress",
    "read_bytes",
    "read_text",
    "unknown_name_error",
    "wav_header",
    "write_audio",
    "write_bytes",
]
