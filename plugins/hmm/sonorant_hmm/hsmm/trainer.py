"""The recipe: flat start, monophones, choices, then rounds of clustering and re-estimation."""

import functools
import logging
from collections.abc import Mapping
from pathlib import Path

import attrs
import numpy as np

from sonorant.api import (
    ALIGNER,
    ALIGNMENT,
    APERIODICITY,
    MEL_CEPSTRUM,
    Aligner,
    Alignment,
    Floats,
    Layout,
    Part,
    Trained,
    Trainer,
    option,
)
from sonorant.context import Forest, QuestionSet, TiedGaussians, streams_part
from sonorant.maths import DELTAS
from sonorant.training import Example, TrainingSet
from sonorant_hmm.hsmm import passes
from sonorant_hmm.hsmm.aligner import Chooser, HsmmAligner
from sonorant_hmm.hsmm.model import DURATIONS, Hsmm, Sentence
from sonorant_hmm.hsmm.passes import Expectation, Totals
from sonorant_hmm.hsmm.sentences import Inventory, full_context
from sonorant_hmm.hsmm.spaces import Space
from sonorant_hmm.hsmm.tying import Tying

log = logging.getLogger("sonorant")

_FLAT_START_EXAMPLES = 300
_FIRST_SCALE = 0.01
# Higher cepstra say little about which phone it is, and much about pitch and noise.
_MONOPHONE_DIMS = 13


@attrs.frozen
class HsmmOptions:
    flat_passes: int = option(10, "Annealed passes from the flat start.", least=1, most=100)
    monophone_passes: int = option(3, "Passes that weigh pauses and variants.", least=1, most=100)
    clusterings: int = option(2, "Rounds of clustering and re-estimation.", least=1, most=10)
    tied_passes: int = option(3, "Passes after each clustering.", least=0, most=100)
    mdl: float = option(1.0, "Factor on the MDL penalty. Less grows larger trees.", least=0)
    stream_mdl: dict[str, float] = option({}, "Further factors, by stream name.", least=0)
    duration_mdl: float = option(1.0, "Further factor for the duration tree.", least=0)
    ample_minutes: float = option(
        120.0,
        "With less speech the spectrum's MDL factor falls, as the square root, to 1/4.",
        least=0,
    )
    least_frames: float = option(10.0, "Least occupancy of a stream's leaf.", least=0)
    least_phones: float = option(5.0, "Least occupancy of a duration leaf.", least=0)
    variance_floor: float = option(0.01, "As a share of the global variance.", least=1e-6, most=1)
    beam: float = option(400.0, "Pruning beam, in log likelihood.", least=1)
    least_pause: float = option(0.1, "Shortest pause between words, in seconds.", least=0, most=9)
    windows: int = option(3, "How many of static, delta and delta-delta.", least=1, most=3)


def _written(example: Example, inventory: Inventory, free: bool) -> Sentence:
    return inventory.sentence(example.transcript, free)


def _chosen(example: Example, inventory: Inventory) -> Sentence:
    slots = tuple(((context.phone,),) for context in example.utterance.contexts)
    return inventory.sentence(attrs.evolve(example.transcript, slots=slots))


def _in_context(example: Example, questions: QuestionSet, states: int) -> Sentence:
    return full_context(example.utterance, questions, states)


class HsmmTrainer(Trainer):
    """A multi-stream MSD-HSMM from audio and text alone, tied by MDL decision trees."""

    name = "hsmm"
    Options = HsmmOptions
    provides = ("acoustic.hmm", "duration.diagonal", ALIGNER, ALIGNMENT)
    capabilities = frozenset({"objective"})

    @classmethod
    def check(cls, options: HsmmOptions, layout: Layout) -> None:
        layout.check_names(options.stream_mdl)

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, int]]:
        return [{"flat_passes": 3, "monophone_passes": 2, "tied_passes": 1}]

    def aligner(self) -> Aligner:
        model, options = self.model, self.options
        least_pause = model.layout.frames(options.least_pause)
        return HsmmAligner.from_part(model.parts[ALIGNER], model, options.beam, least_pause)

    def train(self, data: TrainingSet) -> Trained:
        layout, questions = self.model.layout, self.model.questions
        windows = DELTAS[: self.options.windows]
        spaces = tuple(
            Space(s.name, s.dims, s.msd, windows, scored=s.kind != APERIODICITY)
            for s in layout.streams
        )
        run = _Run(self.options, layout)
        least_pause = layout.frames(self.options.least_pause)
        chooser = Chooser(*run.monophones(data, spaces), self.options.beam, least_pause)
        data = data.aligned(_align(data, chooser))
        tied = run.tied(data, spaces, chooser, questions)
        aligner = HsmmAligner(chooser, tied, questions)
        parts = {
            "acoustic.hmm": streams_part({s.name: (tied.tied[s.name], windows) for s in spaces}),
            "duration.diagonal": Part(tied.tied[DURATIONS].to_arrays("states")),
            ALIGNER: aligner.to_part(),
        }
        return Trained(parts, _align(data, aligner), run.history)


def _align(data: TrainingSet, aligner: Aligner) -> dict[str, Alignment]:
    batches = data.map(passes.align, aligner, data.frontend, label="aligning")
    return {name: alignment for batch in batches for name, alignment in batch.items()}


@attrs.frozen
class _Run:
    """One training run. `history` is the log likelihood per frame of each pass, by phase."""

    options: HsmmOptions
    layout: Layout
    history: dict[str, list[float]] = attrs.field(factory=dict)

    def _record(self, phase: str, totals: Totals) -> None:
        values = self.history.setdefault(phase, [])
        values.append(totals.log_likelihood / totals.frames)
        log.info("hsmm: %s, pass %d: log likelihood %.3f per frame", phase, len(values), values[-1])

    def _reestimate(
        self, phase: str, data: TrainingSet, step: Expectation, floors: Mapping[str, Floats]
    ) -> Hsmm:
        totals = Totals.merged(data.map(step.by_leaf, label=phase))
        self._record(phase, totals)
        return step.hsmm.maximise(totals.statistics, floors)

    def _pool(
        self, data: TrainingSet, spaces: tuple[Space, ...]
    ) -> tuple[Totals, dict[str, TiedGaussians], dict[str, Floats]]:
        """The corpus's totals, one distribution for all of it, and the variance floors."""
        totals = Totals.merged(data.map(passes.pool, spaces))
        pooled = {space.name: space.pooled(totals.statistics[space.name][0]) for space in spaces}
        floors = {n: self.options.variance_floor * tied.variances[0] for n, tied in pooled.items()}
        phones = sum(len(slot[0]) for e in data.examples for slot in e.transcript.slots)
        mean = np.full((1, self.layout.states), totals.frames / (phones * self.layout.states))
        pooled[DURATIONS] = TiedGaussians(Forest.leaf(), mean, np.maximum(mean**2, 1))
        return totals, pooled, floors

    def _flat_start(
        self, data: TrainingSet, spaces: tuple[Space, ...], inventory: Inventory
    ) -> tuple[Hsmm, dict[str, Floats]]:
        """Every phone starts as the whole corpus, but a pause starts with its quietest frames."""
        totals, pooled, floors = self._pool(data, spaces)
        pauses = {phone for example in data.examples for phone in example.transcript.pauses}
        quiet = np.array([*(phone in pauses for phone in inventory.phones), False], int)
        broad = pooled[DURATIONS]
        stretch = 1 + 2 * quiet[:, None]
        durations = broad.means * stretch, broad.variances * stretch**2
        tied = {DURATIONS: TiedGaussians(inventory.forest(1), *durations)}
        for space in spaces:
            rows = totals.statistics[space.name][np.tile(quiet, self.layout.states)]
            broad = pooled[space.name]
            tied[space.name] = space.fit(
                inventory.forest(self.layout.states), rows, broad.variances, broad
            )
        return Hsmm(spaces, tied), floors

    def monophones(self, data: TrainingSet, spaces: tuple[Space, ...]) -> tuple[Inventory, Hsmm]:
        options = self.options
        phones = {p for e in data.examples for slot in e.transcript.slots for a in slot for p in a}
        inventory = Inventory(tuple(sorted(phones)), self.layout.states)
        spaces = tuple(
            attrs.evolve(s, dims=min(s.dims, _MONOPHONE_DIMS)) for s in spaces if s.scored
        )
        hsmm, floors = self._flat_start(data, spaces, inventory)
        some = data.only(data.examples[:: -(-len(data.examples) // _FLAT_START_EXAMPLES)])
        # Annealing: while emissions count for little, no phone can seize its neighbours' frames.
        for scale in np.geomspace(_FIRST_SCALE, 1, options.flat_passes):
            written = functools.partial(_written, inventory=inventory, free=scale > 0.1)
            step = Expectation(hsmm, written, options.beam * scale**0.5, scale)
            hsmm = self._reestimate(f"flat start at scale {scale:.3f}", some, step, floors)
        written = functools.partial(_written, inventory=inventory, free=True)
        for _ in range(options.monophone_passes):
            step = Expectation(hsmm, written, options.beam)
            hsmm = self._reestimate("monophones", data, step, floors)
        return inventory, hsmm

    def tied(
        self, data: TrainingSet, spaces: tuple[Space, ...], chooser: Chooser, questions: QuestionSet
    ) -> Hsmm:
        options = self.options
        corpus, pooled, floors = self._pool(data, spaces)
        factors = {DURATIONS: options.duration_mdl, **options.stream_mdl}
        if options.ample_minutes and (spectrum := self.layout.find(MEL_CEPSTRUM)):
            # On minutes of speech, plain MDL leaves this wide stream fewer leaves than phones.
            share = self.layout.seconds(corpus.frames) / (60 * options.ample_minutes)
            factors[spectrum.name] = factors.get(spectrum.name, 1) * min(max(share**0.5, 0.25), 1)
        mdl = {name: options.mdl * factors.get(name, 1.0) for name in pooled}
        least = options.least_frames, options.least_phones
        tying = Tying(spaces, questions, pooled, floors, mdl, *least)
        chosen = functools.partial(_chosen, inventory=chooser.inventory)
        in_context = functools.partial(_in_context, questions=questions, states=self.layout.states)
        phase, step = "chosen phones", Expectation(chooser.monophones, chosen, options.beam)
        for number in range(1, options.clusterings + 1):
            hsmm, totals = tying(data, step)
            self._record(phase, totals)
            phase = f"tied model {number}"
            leaves = ", ".join(f"{n.strip('.')} {len(t.means)}" for n, t in hsmm.tied.items())
            log.info("hsmm: %s has leaves: %s", phase, leaves)
            for _ in range(options.tied_passes):
                step = Expectation(hsmm, in_context, options.beam)
                hsmm = self._reestimate(phase, data, step, floors)
            step = Expectation(hsmm, in_context, options.beam)
        return hsmm
