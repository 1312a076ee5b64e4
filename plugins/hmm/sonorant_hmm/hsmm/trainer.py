"""The trainer `hsmm`, and what the trainers that give an HSMM share."""

from pathlib import Path
from typing import Any, ClassVar

from sonorant.api import ALIGNER, ALIGNMENT, Aligner, Layout, Trained, Trainer
from sonorant.training import TrainingSet
from sonorant_hmm.hsmm import passes
from sonorant_hmm.hsmm.aligner import Chooser, HsmmAligner, retimed
from sonorant_hmm.hsmm.model import Hsmm
from sonorant_hmm.hsmm.recipe import HsmmOptions, Run
from sonorant_hmm.parts import DURATIONS_PART, STATES_PART


class GivesHsmm(Trainer):
    """A trainer of tied states, durations and an aligner. It has `beam` and `least_pause`."""

    provides: ClassVar[tuple[str, ...]] = (STATES_PART, DURATIONS_PART, ALIGNER, ALIGNMENT)
    capabilities = frozenset({"objective"})

    def aligner(self) -> Aligner:
        model, options = self.model, self.options
        least_pause = model.layout.frames(options.least_pause)
        return HsmmAligner.from_part(model.parts[ALIGNER], model, options.beam, least_pause)

    def _finished(
        self, data: TrainingSet, chooser: Chooser, tied: Hsmm, history: dict[str, list[float]]
    ) -> Trained:
        aligner = HsmmAligner(chooser, tied, self.model.questions, self.options.beam)
        parts = {**tied.to_parts(), ALIGNER: aligner.to_part()}
        return Trained(parts, passes.by_name(data, retimed, aligner, label="aligning"), history)


class HsmmTrainer(GivesHsmm):
    """A multi-stream MSD-HSMM from audio and text alone, tied by MDL decision trees."""

    name = "hsmm"
    Options = HsmmOptions

    @classmethod
    def check(cls, options: HsmmOptions, layout: Layout) -> None:
        layout.check_names(options.stream_mdl)

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, Any]]:
        return [{"flat_passes": 3, "monophone_passes": 2, "tied_passes": 1}]

    def train(self, data: TrainingSet) -> Trained:
        run = Run(self.options, self.model)
        chooser, data, step = run.start(data)
        return self._finished(data, chooser, run.tied(data, step), run.history)
