"""The six interfaces.

    text ─Frontend→ contexts ─DurationModel→ durations ─AcousticModel→ a Gaussian per stream
         ─Generator→ trajectories ─Vocoder→ samples

A component is built from its options and a model, and does not change afterwards.
`Example` and `TrainingSet` are not imported here, since speaking does not need them.
"""

from sonorant.interfaces.acoustic import AcousticModel
from sonorant.interfaces.alignment import ALIGNER, ALIGNMENT, Alignment
from sonorant.interfaces.change import Change
from sonorant.interfaces.component import Component
from sonorant.interfaces.duration import DurationModel
from sonorant.interfaces.frontend import LEXICON, Frontend, Lexicon
from sonorant.interfaces.generator import Generator, Scene
from sonorant.interfaces.marking import Mark, Marking
from sonorant.interfaces.outline import Contract, Outline
from sonorant.interfaces.phones import Phones
from sonorant.interfaces.trainer import Aligner, Aligns, Trained, Trainer
from sonorant.interfaces.vocoder import Analyzer, Vocoder

INTERFACES: dict[str, type[Component]] = {
    cls.kind: cls for cls in (Frontend, DurationModel, AcousticModel, Generator, Vocoder, Trainer)
}
