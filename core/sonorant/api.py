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
from sonorant.base.files import (
    MAX_SPOKEN_BYTES,
    StrPath,
    check_writable,
    decode_argument,
    prefix_errors,
    read_bytes,
    read_text,
    write_bytes,
)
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
from sonorant.model.config import Choice, Config, Overrides, override_pairs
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
from sonorant.plugging.assembly import choices_that_fit, component_class, select
from sonorant.plugging.faults import blaming_plugins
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
from sonorant.plugging.registry import installed_names
from sonorant.speaking.loading import load_frontend

__all__ = [
    "ALIGNER",
    "ALIGNMENT",
    "APERIODICITY",
    "API_VERSION",
    "LINE_SPECTRAL_PAIRS",
    "LOG_F0",
    "LOW_PASS",
    "MAX_SPOKEN_BYTES",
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
    "Overrides",
    "Part",
    "Performer",
    "Phones",
    "PluginError",
    "Recipe",
    "Scene",
    "SonorantError",
    "SonorantWarning",
    "StrPath",
    "Stream",
    "Survey",
    "Trained",
    "Trainer",
    "Vocoder",
    "VoiceFormat",
    "blaming_plugins",
    "check_writable",
    "choices_that_fit",
    "component_class",
    "decode_argument",
    "follow_change",
    "hookimpl",
    "install_advice",
    "installed_names",
    "kernel",
    "load_frontend",
    "option",
    "override_pairs",
    "prefix_errors",
    "progress",
    "read_bytes",
    "read_text",
    "select",
    "unknown_name_error",
    "wav_header",
    "write_audio",
    "write_bytes",
]
