"""The recipe: flat start, monophones, choices, then rounds of clustering and re-estimation."""

import functools
import logging
from collections.abc import Mapping

import attrs
import numpy as np

from sonorant.api import Floats, Model, option
from sonorant.context import TiedGaussians
from sonorant.maths import DELTAS
from sonorant.training import TrainingSet
from sonorant_hmm.aligner_part import DURATIONS
from sonorant_hmm.hsmm.aligner import Chooser
from sonorant_hmm.hsmm.misfits import drop_misfits
from sonorant_hmm.hsmm.model import Hsmm
from sonorant_hmm.hsmm.passes import Expectation, Totals, total
from sonorant_hmm.hsmm.sentences import Inventory, as_chosen, as_written
from sonorant_hmm.hsmm.spaces import Space
from sonorant_hmm.hsmm.tying import Tying, TyingOptions

log = logging.getLogger("sonorant")

_FLAT_START_EXAMPLES = 300
_FIRST_SCALE = 0.01
# Higher cepstra say little about which phone it is, and much about pitch and noise.
_MONOPHONE_DIMS = 13


@attrs.frozen(slots=False)
class StartOptions:
    flat_passes: int = option(10, "Annealed passes from the flat start.", least=1, most=100)
    monophone_passes: int = option(3, "Passes that weigh pauses and variants.", least=1, most=100)
    least_pause: float = option(0.1, "Shortest pause between words, in seconds.", least=0, most=9)
    windows: int = option(3, "How many of static, delta and delta-delta.", least=1, most=3)


# It must pickle its own fields, and not only those of its slotted base.
@attrs.frozen(slots=False, getstate_setstate=True)
class HsmmOptions(StartOptions, TyingOptions):
    clusterings: int = option(2, "Rounds of clustering and re-estimation.", least=1, most=10)
    tied_passes: int = option(3, "Passes after each clustering.", least=0, most=100)


@attrs.frozen
class Run:
    """One training run. `history` is the log likelihood per frame of each pass, by phase."""

    options: HsmmOptions
    model: Model
    history: dict[str, list[float]] = attrs.field(factory=dict)

    @property
    def spaces(self) -> tuple[Space, ...]:
        windows = DELTAS[: self.options.windows]
        return tuple(
            Space(s.name, s.dims, s.msd, windows, scored=s.scored)
            for s in self.model.layout.streams
        )

    def _record(self, phase: str, totals: Totals) -> None:
        values = self.history.setdefault(phase, [])
        values.append(totals.log_likelihood / totals.frames)
        log.info("hsmm: %s, pass %d: log likelihood %.3f per frame", phase, len(values), values[-1])

    def _reestimate(
        self, phase: str, data: TrainingSet, step: Expectation, floors: Mapping[str, Floats]
    ) -> Hsmm:
        totals = total(data, step.by_leaf, label=phase)
        self._record(phase, totals)
        return step.hsmm.maximise(totals.statistics, floors)

    def _flat_start(
        self, data: TrainingSet, spaces: tuple[Space, ...], inventory: Inventory
    ) -> tuple[Hsmm, Mapping[str, Floats]]:
        """Start every phone as the whole corpus, but a pause as its quietest frames."""
        tying = Tying.of(self.options, self.model, data, spaces)
        totals, pooled = tying.corpus, tying.pooled
        pauses = {phone for example in data.examples for phone in example.transcript.pauses}
        quiet = np.array([*(phone in pauses for phone in inventory.phones), False], int)
        broad = pooled[DURATIONS]
        stretch = 1 + 2 * quiet[:, None]
        durations = broad.means * stretch, broad.variances * stretch**2
        tied = {DURATIONS: TiedGaussians(inventory.forest(1), *durations)}
        for space in spaces:
            rows = totals.statistics[space.name][np.tile(quiet, self.model.layout.states)]
            broad = pooled[space.name]
            tied[space.name] = space.fit(
                inventory.forest(self.model.layout.states), rows, broad.variances, broad
            )
        return Hsmm(spaces, tied), tying.floors

    def _monophones(self, data: TrainingSet) -> tuple[Inventory, Hsmm]:
        options = self.options
        phones = {p for e in data.examples for slot in e.transcript.slots for a in slot for p in a}
        inventory = Inventory(tuple(sorted(phones)), self.model.layout.states)
        spaces = tuple(
            attrs.evolve(s, dims=min(s.dims, _MONOPHONE_DIMS)) for s in self.spaces if s.scored
        )
        hsmm, floors = self._flat_start(data, spaces, inventory)
        some = data.only(data.examples[:: -(-len(data.examples) // _FLAT_START_EXAMPLES)])
        # Annealing: while emissions count for little, no phone can seize its neighbours' frames.
        for scale in np.geomspace(_FIRST_SCALE, 1, options.flat_passes):
            written = functools.partial(as_written, inventory=inventory, free=scale > 0.1)
            step = Expectation(hsmm, written, options.beam * scale**0.5, scale)
            hsmm = self._reestimate(f"flat start at scale {scale:.3f}", some, step, floors)
        written = functools.partial(as_written, inventory=inventory, free=True)
        for _ in range(options.monophone_passes):
            step = Expectation(hsmm, written, options.beam)
            hsmm = self._reestimate("monophones", data, step, floors)
        return inventory, hsmm

    def start(self, data: TrainingSet) -> tuple[Chooser, TrainingSet, Expectation]:
        """Train monophones. Return them, the examples that fit, and the E step on their phones."""
        options = self.options
        least_pause = self.model.layout.frames(options.least_pause)
        chooser = Chooser(*self._monophones(data), options.beam, least_pause)
        chosen = functools.partial(as_chosen, inventory=chooser.inventory)
        step = Expectation(chooser.monophones, chosen, options.beam)
        return chooser, drop_misfits(data, chooser, learnt=True), step

    def tied(self, data: TrainingSet, step: Expectation) -> Hsmm:
        """Train the tied model. `step` gathers the statistics for its first trees."""
        options, questions, phase = self.options, self.model.questions, "chosen phones"
        tying = Tying.of(options, self.model, data, self.spaces)
        for number in range(1, options.clusterings + 1):
            tied, totals = tying.estimate(data, step)
            self._record(phase, totals)
            phase = f"tied model {number}"
            leaves = ", ".join(f"{n.strip('.')} {len(t.means)}" for n, t in tied.items())
            log.info("hsmm: %s has leaves: %s", phase, leaves)
            step = Expectation.in_context(Hsmm(self.spaces, tied), questions, options.beam)
            for _ in range(options.tied_passes):
                step = attrs.evolve(step, hsmm=self._reestimate(phase, data, step, tying.floors))
        return step.hsmm
