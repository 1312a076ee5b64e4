"""Variational EM for the factor-analysed voice, plain and annealed (Kazumi, sections 3 and 4)."""

import functools
import logging
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from sonorant.api import Floats, Ints, Model, Outline, Part, Trained, option
from sonorant.context import Forest
from sonorant.training import TrainingSet
from sonorant_favoice.estimation import FactorModel, Posterior, Regression
from sonorant_favoice.expected import ExpectedHsmm
from sonorant_favoice.space import FAVOICE, SPACE
from sonorant_favoice.space_trainer import HMM_PARTS, SpaceOptions, SpaceTrainer, unused_tying
from sonorant_hmm.hsmm import Expectation, Hsmm, Space, Tying, expect_groups

log = logging.getLogger("sonorant")


@attrs.frozen
class EmOptions(SpaceOptions):
    mdl: float = option(0.6, "Factor on the MDL penalty. Less grows larger trees.", least=0)
    charge: float = option(0.25, "Share of the MDL penalty that a loading pays.", least=0, most=1)
    least_frames: float = option(70.0, "Least occupancy of a stream's leaf.", least=0)
    clusterings: int = option(1, "Times that the trees are grown anew.", least=0, most=10)
    steps: int = option(2, "EM steps at each temperature.", least=1, most=1000)
    start: int = option(0, "Which random start, beside the config's seed.", least=0)
    updates: int = option(5, "Updates of Q(a) and the model in a step.", least=1, most=1000)


@attrs.frozen
class DaemOptions(EmOptions):
    temperatures: int = option(4, "β is (i/n)² for i from 1 to this n.", least=1, most=1000)
    anneal: str = option(
        "last", "Anneal once the trees have grown at β = 1, or as the paper does, from the start.",
        choices=("last", "first"),
    )  # fmt: skip


def _on_the_bound(
    regressions: Mapping[str, Regression],
    charge: float,
    space: Space,
    floor: Floats,
    rows: Floats,
    speakers: Ints,
) -> tuple[Floats, Callable[[Floats], Floats], int]:
    """Judge the splits of a tree by the bound (section 3.4). A leaf has μ, W and Σ."""
    regression = regressions[space.name]
    size = round(charge * regression.shared.size) + 2 * len(space.windows) * space.dims + space.msd
    return regression.rows(rows, speakers), regression.bound, size


class Run:
    """The state of training. `sums` are Q(S)'s, and `history` is the bound per frame by phase."""

    def __init__(self, options: EmOptions, voice: Model, data: TrainingSet, beta: float) -> None:
        """Start from the speaker-independent model. W = 0 is a fixed point, so ⟨a⟩ is random.

        A start at β = 1 also settles Q(a) and W. A hotter one leaves that to the annealing.
        """
        self.options, self.speakers = options, list(data.by_speaker().values())
        hsmm, count = Hsmm.of(voice), len(self.speakers)
        size = min(options.factors, count - 1)
        loadings = {name: np.zeros((*tied.means.shape, size)) for name, tied in hsmm.tied.items()}
        rng = np.random.default_rng([voice.config.settings.seed, options.start])
        covariances = np.tile(0.01 * np.eye(size), (count, 1, 1))
        self.posterior = Posterior(rng.normal(size=(count, size)), covariances)
        self.model = FactorModel(hsmm, loadings)
        self.tying = Tying.of(options, voice, data, hsmm.spaces)
        self.history: dict[str, list[float]] = {}
        self.sums, _ = expect_groups(self._groups(beta), "starting")
        self._maximise(self._regressions(self._overall()))
        if beta == 1:
            self._update(1.0, 2 * options.updates)

    def _groups(self, beta: float) -> list[tuple[TrainingSet, Expectation]]:
        """Pair each speaker's examples with the E step that gives their Q(S)."""
        questions, beam = self.tying.model.questions, self.options.beam * beta**0.5
        each = zip(self.speakers, self.posterior.means, self.posterior.covariances, strict=True)
        models = ((data, ExpectedHsmm.at(self.model, mean, cov, beta)) for data, mean, cov in each)
        return [(data, Expectation.in_context(hsmm, questions, beam)) for data, hsmm in models]

    def _regressions(self, shared: Mapping[str, Floats] = {}) -> dict[str, Regression]:
        """Set up each space's M step, with W̃ from `shared` or else from the model."""
        regressions, floors, prior = {}, self.tying.floors, self.options.prior
        for space in self.tying.spaces:
            name, pull = space.name, shared.get(space.name, self.model.shared(space))
            regressions[name] = Regression(space, floors[name], self.posterior, prior, pull)
        return regressions

    def _overall(self) -> dict[str, Floats]:
        """Estimate W̃ as if there were no trees.

        Trees that were grown on all speakers at once tell them apart by their sentences, and so
        hide a part of how they differ.
        """
        shared = {}
        for name, regression in self._regressions().items():
            whole = self.sums[name].sum(axis=1, keepdims=True)
            loading = regression.fit(Forest.leaf(), whole, self.tying.pooled[name])[1]
            shared[name] = loading.reshape(regression.shared.shape)
        return shared

    def _maximise(
        self, regressions: Mapping[str, Regression], trees: Mapping[str, Forest] = {}
    ) -> None:
        tied, loadings = {}, {}
        for name, regression in regressions.items():
            old = self.tying.pooled[name] if trees else self.model.centre.tied[name]
            forest = trees.get(name, old.forest)
            tied[name], loadings[name] = regression.fit(forest, self.sums[name], old)
        self.model = FactorModel(Hsmm(self.model.centre.spaces, tied), loadings)

    def _update(self, beta: float, times: int) -> None:
        """Update Q(a) and the parameters in turn. With Q(S) fixed, that costs next to nothing."""
        for _ in range(times):
            self.posterior = self.model.posterior(self.sums, beta, self.options.prior)
            self._maximise(self._regressions())

    def step(self, phase: str, beta: float) -> None:
        """Make an E step and an M step (25, 26), and record the bound F_β (28) between them."""
        self.sums, totals = expect_groups(self._groups(beta), phase)
        straying = self.options.prior * np.vdot(self.model.straying(), self.posterior.scatter()) / 2
        bound = totals.log_likelihood / beta + self.posterior.free_energy(beta) - straying
        (values := self.history.setdefault(phase, [])).append(float(bound / totals.frames))
        log.info("fa: %s, step %d: bound %.3f per frame", phase, len(values), values[-1])
        self._update(beta, self.options.updates)

    def cluster(self) -> None:
        """Grow every tree anew on the bound, and fit its leaves."""
        regressions = self._regressions(self._overall())
        splitting = functools.partial(_on_the_bound, regressions, self.options.charge)
        clustered, _ = self.tying(self._groups(1.0), splitting)
        self.sums = {name: rows for name, (_, rows) in clustered.items()}
        self._maximise(regressions, {name: forest for name, (forest, _) in clustered.items()})
        self._update(1.0, self.options.updates)
        leaves = (f"{name.strip('.')} {forest.leaves}" for name, (forest, _) in clustered.items())
        log.info("fa: the trees have leaves: %s", ", ".join(leaves))


class FaEm(SpaceTrainer):
    """States, speakers' factors and trees together, by variational EM (Kazumi, 13 to 26)."""

    name = "fa-em"
    Options: ClassVar[type] = EmOptions
    provides = (FAVOICE, SPACE, *HMM_PARTS)
    capabilities = frozenset({"objective"})

    @classmethod
    def unused_options(cls, options: EmOptions, outline: Outline) -> Mapping[str, str]:
        unused = unused_tying("clusterings is 0")
        return {} if options.clusterings else {**unused, "charge": unused["mdl"]}

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, int]]:
        return [{"updates": 1}]

    def schedules(self) -> tuple[list[float], list[float]]:
        """Return the values of β before the first clustering, and after each."""
        return [], [1.0]

    def train(self, data: TrainingSet) -> Trained:
        options, (first, later) = self.options, self.schedules()
        run = Run(options, self.model, data, min(first, default=1))
        for number, betas in enumerate([first, *[later] * max(options.clusterings, 1)]):
            if number and options.clusterings:
                run.cluster()
            for beta in betas:
                for _ in range(options.steps):
                    run.step(f"round {number} at β = {beta:.4g}", beta)
        # The last step's bound is kept, so that runs can be compared.
        mark = Part({"bound": np.array([run.history[next(reversed(run.history))][-1]])})
        parts = self.voice_parts(run.model, run.posterior.means, data)
        return Trained({**parts, FAVOICE: mark}, None, run.history)


class FaDaem(FaEm):
    """`fa-em` with deterministic annealing (Kazumi, 27 to 32)."""

    name = "fa-daem"
    Options = DaemOptions

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, int]]:
        return [{"updates": 1, "temperatures": 2}]

    def schedules(self) -> tuple[list[float], list[float]]:
        count = self.options.temperatures
        betas = [(i / count) ** 2 for i in range(1, count + 1)]
        return (betas, [1.0]) if self.options.anneal == "first" else ([], betas)
