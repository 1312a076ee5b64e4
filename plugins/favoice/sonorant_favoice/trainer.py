"""Variational EM for the factor-analysed voice, plain and annealed (Kazumi, sections 3 and 4)."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from sonorant.api import Contract, Floats, Layout, Model, Outline, Part, Trained, Trainer, option
from sonorant.context import Forest
from sonorant.training import TrainingSet
from sonorant_favoice.estimation import BoundSplitting, FactorModel, Posterior, Regression
from sonorant_favoice.expected import ExpectedHsmm
from sonorant_favoice.finish import space_contract, voice_parts
from sonorant_favoice.space import FAVOICE
from sonorant_hmm.hsmm import Expectation, Hsmm, Tying, TyingOptions, expect_groups

log = logging.getLogger("sonorant")

_CONTRACT = space_contract(FAVOICE)


@attrs.frozen
class SpaceOptions(TyingOptions):
    factors: int = option(4, "The most factors. R speakers give at most R − 1.", least=0, most=64)
    prior: float = option(
        7.0, "Frames that pull a speaker's state to where their others are. 0 is the paper's.",
        least=0,
    )  # fmt: skip


def unused_tying(cause: str) -> dict[str, str]:
    """The options that only growing a tree reads, each with the reason why none is grown."""
    names = "mdl", "stream_mdl", "duration_mdl", "ample_minutes", "least_frames", "least_phones"
    return dict.fromkeys(names, f"{cause}, so the trees are kept")


@attrs.frozen
class EmOptions(SpaceOptions):
    mdl: float = option(0.6, "Factor on the MDL penalty. Less grows larger trees.", least=0)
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


@attrs.define
class Run:
    """The state of training. `sums` are Q(S)'s, and `history` is the bound per frame by phase."""

    options: EmOptions
    tying: Tying
    speakers: Sequence[TrainingSet]
    model: FactorModel
    posterior: Posterior
    sums: Mapping[str, Floats] = attrs.field(factory=dict)
    history: dict[str, list[float]] = attrs.field(factory=dict)

    @classmethod
    def start(cls, options: EmOptions, voice: Model, data: TrainingSet, beta: float = 1) -> "Run":
        """From the speaker-independent model. W = 0 is a fixed point, so ⟨a⟩ starts at random.

        A start at β = 1 also settles Q(a) and W. A hotter one leaves that to the annealing.
        """
        hsmm, speakers = Hsmm.of(voice), list(data.by_speaker().values())
        size = min(options.factors, len(speakers) - 1)
        loadings = {name: np.zeros((*tied.means.shape, size)) for name, tied in hsmm.tied.items()}
        rng = np.random.default_rng([voice.config.settings.seed, options.start])
        means = rng.normal(size=(len(speakers), size))
        posterior = Posterior(means, np.tile(0.01 * np.eye(size), (len(speakers), 1, 1)))
        tying = Tying.of(options, voice, data, hsmm.spaces)
        run = cls(options, tying, speakers, FactorModel(hsmm, loadings), posterior)
        run.sums, _ = expect_groups(run._groups(beta), "starting")
        run._maximise(run._regressions(run._overall()))
        if beta == 1:
            run._update(1.0, 2 * options.updates)
        return run

    def _groups(self, beta: float) -> list[tuple[TrainingSet, Expectation]]:
        model, questions, groups = self.model, self.tying.model.questions, []
        points = zip(self.posterior.means, self.posterior.covariances, strict=True)
        for data, point in zip(self.speakers, points, strict=True):
            hsmm = ExpectedHsmm.at(model.centre, model.loadings, *point, beta)
            beam = self.options.beam * beta**0.5
            groups.append((data, Expectation.in_context(hsmm, questions, beam)))
        return groups

    def _regressions(self, shared: Mapping[str, Floats] = {}) -> dict[str, Regression]:
        regressions = {}
        for space in self.tying.spaces:
            own, floor = (
                shared.get(space.name, self.model.shared(space)),
                self.tying.floors[space.name],
            )
            regressions[space.name] = Regression(
                space, floor, self.posterior, self.options.prior, own
            )
        return regressions

    def _overall(self) -> dict[str, Floats]:
        """W̃ as if there were no trees.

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
        """With Q(S) fixed these cost next to nothing, so they are repeated."""
        for _ in range(times):
            self.posterior = self.model.posterior(self.sums, beta, self.options.prior)
            self._maximise(self._regressions())

    def step(self, phase: str, beta: float) -> None:
        """Equations 25 and 26. The bound F_β (28) is recorded between them."""
        self.sums, totals = expect_groups(self._groups(beta), phase)
        straying = self.options.prior * np.vdot(self.model.straying(), self.posterior.scatter()) / 2
        bound = totals.log_likelihood / beta + self.posterior.free_energy(beta) - straying
        (values := self.history.setdefault(phase, [])).append(float(bound / totals.frames))
        log.info("fa: %s, step %d: bound %.3f per frame", phase, len(values), values[-1])
        self._update(beta, self.options.updates)

    def cluster(self) -> None:
        regressions = self._regressions(self._overall())
        clustered, _ = self.tying(self._groups(1.0), BoundSplitting(regressions))
        self.sums = {name: rows for name, (_, rows) in clustered.items()}
        self._maximise(regressions, {name: forest for name, (forest, _) in clustered.items()})
        self._update(1.0, self.options.updates)
        leaves = (f"{name.strip('.')} {forest.leaves}" for name, (forest, _) in clustered.items())
        log.info("fa: the trees have leaves: %s", ", ".join(leaves))


class FaEm(Trainer):
    """States, speakers' factors and trees together, by variational EM (Kazumi, 13 to 26)."""

    name = "fa-em"
    Options: ClassVar[type] = EmOptions
    needs, provides = _CONTRACT.needs, _CONTRACT.provides
    capabilities = frozenset({"objective"})

    @classmethod
    def contract(cls, options: EmOptions, outline: Outline) -> Contract:
        return _CONTRACT

    @classmethod
    def unused_options(cls, options: EmOptions, outline: Outline) -> Mapping[str, str]:
        return {} if options.clusterings else unused_tying("clusterings is 0")

    @classmethod
    def check(cls, options: EmOptions, layout: Layout) -> None:
        layout.check_names(options.stream_mdl)

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, int]]:
        return [{"updates": 1}]

    def schedules(self) -> tuple[list[float], list[float]]:
        """The values of β before the first clustering, and after each."""
        return [], [1.0]

    def train(self, data: TrainingSet) -> Trained:
        options, (first, later) = self.options, self.schedules()
        run = Run.start(options, self.model, data, min(first, default=1))
        for number, betas in enumerate([first, *[later] * max(options.clusterings, 1)]):
            if number and options.clusterings:
                run.cluster()
            for beta in betas:
                for _ in range(options.steps):
                    run.step(f"round {number} at β = {beta:.4g}", beta)
        # The last step's bound is kept, so that runs can be compared.
        mark = Part({"bound": np.array([run.history[next(reversed(run.history))][-1]])})
        parts = voice_parts(self.model, run.model, run.posterior.means, data)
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
