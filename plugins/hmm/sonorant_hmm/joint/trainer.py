"""The trainer `joint`: rounds of finding the marks and fitting both models, then a new HSMM."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from sonorant.api import (
    ALIGNER,
    ALIGNMENT,
    LOG_F0,
    Contract,
    HasMarks,
    Layout,
    Marking,
    Outline,
    SonorantError,
    Trained,
    component_class,
    option,
)
from sonorant.training import TrainingSet
from sonorant_hmm.hsmm.aligner import HsmmAligner, retimed
from sonorant_hmm.hsmm.model import Hsmm
from sonorant_hmm.hsmm.passes import Expectation, OnTheAlignment, by_name
from sonorant_hmm.hsmm.recipe import HsmmOptions, Run
from sonorant_hmm.hsmm.trainer import GivesHsmm
from sonorant_hmm.hsmm.tying import Tying, TyingOptions
from sonorant_hmm.joint.search import Search
from sonorant_hmm.joint.weights import fit_weights
from sonorant_hmm.parts import DURATIONS_PART, STATES_PART

log = logging.getLogger("sonorant")


@attrs.frozen
class JointOptions(TyingOptions):
    rounds: int = option(3, "Times that the accents and breaks are sought.", least=1, most=100)
    scale: float = option(0.1, "The weight of a frame of pitch.", least=1e-6, most=100)
    prior: float = option(1.0, "The precision that holds each weight to the rules.", least=1e-3)
    tied_passes: int = option(2, "Passes after the last clustering.", least=0, most=100)
    least_pause: float = option(0.1, "Shortest pause between words, in seconds.", least=0, most=9)


class Joint(GivesHsmm):
    """Learns a speaker's accents, phrase breaks and pauses, together with the HSMM."""

    name = "joint"
    Options = JointOptions
    needs = GivesHsmm.provides

    @classmethod
    def contract(cls, options: JointOptions, outline: Outline) -> Contract:
        frontend = component_class("frontend", outline.config.choices["frontend"].name)
        if not isinstance(frontend, HasMarks):
            raise SonorantError(
                f"the front end {frontend.name!r} has no accents or breaks to learn"
            )
        made = STATES_PART, DURATIONS_PART, frontend.key()
        for key, origin in outline.parts.items():
            trainers = [step for step in origin.steps if step.startswith("trainer.")]
            if trainers and key not in (*made, ALIGNER, ALIGNMENT):
                raise SonorantError(
                    f"it changes the labels, and then {key!r} is stale. Put it before {trainers[0]}"
                )
        return Contract(cls.needs, (*cls.provides, frontend.key()), dict.fromkeys(made, ()))

    @classmethod
    def check(cls, options: JointOptions, layout: Layout) -> None:
        layout.check_names(options.stream_mdl)
        if not layout.find(LOG_F0):
            raise SonorantError("it needs a log F0 stream")

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, Any]]:
        return [{"rounds": 2}]

    def _learn(
        self, data: TrainingSet, hsmm: Hsmm
    ) -> tuple[TrainingSet, Mapping[str, Mapping[str, float]]]:
        """Find the examples' marks, and fit the front end's weights. Return both."""
        options, questions = self.options, self.model.questions
        hsmm = hsmm.only([s.name for s in self.model.layout.streams if s.kind == LOG_F0])
        # These trees weigh frames as the search does. Larger ones would learn the labels' errors.
        factors = {space.name: 1 / options.scale for space in hsmm.spaces}
        tying = Tying.of(attrs.evolve(options, stream_mdl=factors), self.model, data, hsmm.spaces)
        weights: Mapping[str, Mapping[str, float]] = {}
        for number in range(1, options.rounds + 1):
            step = OnTheAlignment.in_context(hsmm, questions, options.beam)
            hsmm = Hsmm(hsmm.spaces, tying.estimate(data, step)[0])
            search = Search(hsmm, weights, questions, data.frontend, options.scale)
            found = data.sum(search, label="accents")
            rows = [row for own in found for row in zip(own.marks, own.chances, strict=True)]
            weights = fit_weights(rows, options.prior)
            marked = {
                example.name: attrs.evolve(example.aligned[1], marks=own.values)
                for example, own in zip(data.examples, found, strict=True)
                if example.aligned
            }
            data = data.aligned(marked)
            share = np.mean([mark.usual != (chance > 0.5) for mark, chance in rows] or 0)
            log.info("joint: round %d: %.1f%% of the marks are not the rules'", number, 100 * share)
        return data, weights

    def train(self, data: TrainingSet) -> Trained:
        options, model, hsmm = self.options, self.model, Hsmm.of(self.model)
        questions = model.questions
        data, weights = self._learn(data, hsmm)
        names = attrs.fields_dict(HsmmOptions).keys() & attrs.fields_dict(JointOptions).keys()
        shared = {name: getattr(options, name) for name in names}
        run = Run(HsmmOptions(**shared, clusterings=1, windows=len(hsmm.spaces[0].windows)), model)
        old = HsmmAligner.of(model, options.beam, model.layout.frames(options.least_pause))
        tied = run.tied(data, Expectation.in_context(old.tied, questions, options.beam))
        aligner = attrs.evolve(old, tied=tied)
        alignments = by_name(data, retimed, aligner, label="aligning")
        own = {ALIGNER: aligner.to_part(), data.frontend.key(): Marking.part_of(weights)}
        return Trained(tied.to_parts() | own, alignments, run.history)
