"""Eigenvoices: PCA of the speakers' own models, on trees that they share (Kazumi, section 2)."""

from collections.abc import Callable, Mapping
from pathlib import Path

import attrs
import numpy as np

from sonorant.api import Floats, Ints, Outline, Part, Trained, option
from sonorant.context import Forest, TiedGaussians
from sonorant.training import TrainingSet
from sonorant_favoice.estimation import FactorModel, by_speaker
from sonorant_favoice.space import EIGENVOICE, SPACE
from sonorant_favoice.space_trainer import HMM_PARTS, SpaceOptions, SpaceTrainer, unused_tying
from sonorant_hmm.hsmm import Expectation, Hsmm, Space, Tying, expect_groups

# A speaker has data in a node if their occupancy is at least this.
_SOME_DATA = 0.5


@attrs.frozen
class PcaOptions(SpaceOptions):
    trees: str = option(
        "independent", "The speaker-independent model's, or shared trees: on the speakers' pooled "
        "likelihood, or as in their source on the sum of each speaker's.",
        choices=("independent", "stc", "stc-speakers"),
    )  # fmt: skip
    passes: int = option(2, "Re-estimations of each speaker's model.", least=1, most=100)


def shared_tree(
    space: Space, floor: Floats, statistics: Floats, speakers: Ints
) -> tuple[Floats, Callable[[Floats], Floats], int]:
    """Judge splits by one Gaussian for all speakers, each of whom needs data on both sides."""
    counts = statistics[:, :1] * (speakers[:, None] == np.unique(speakers))

    def log_likelihood(sums: Floats) -> Floats:
        pooled, occupancies = np.split(sums, [space.columns], axis=1)
        everybody = (occupancies >= _SOME_DATA).all(axis=1)
        return np.where(everybody, space.log_likelihood(pooled, floor), -np.inf)

    size = 2 * len(space.windows) * space.dims + space.msd
    return np.hstack([statistics, counts]), log_likelihood, size


def speakers_tree(
    space: Space, floor: Floats, statistics: Floats, speakers: Ints
) -> tuple[Floats, Callable[[Floats], Floats], int]:
    """Judge splits by a Gaussian for each speaker, as in STC (Yamagishi and others, 2002).

    The description length is the sum of the speakers', so a leaf costs K Σᵢ log Wᵢ, with Wᵢ the
    frames of speaker i. Every speaker must have data on both sides of a split.
    """
    owned = speakers[:, None] == np.unique(speakers)
    frames = np.maximum(statistics[:, 0].astype(float) @ owned, 2)
    apart = (owned[:, :, None] * statistics[:, None]).reshape(len(statistics), -1)

    def log_likelihood(sums: Floats) -> Floats:
        rows, shape = sums[:, 1:].reshape(-1, space.columns), (len(sums), len(frames))
        values = np.where(rows[:, 0] >= _SOME_DATA, space.log_likelihood(rows, floor), -np.inf)
        return values.reshape(shape).sum(axis=1)

    # The caller charges log ΣWᵢ for each parameter.
    size = (2 * len(space.windows) * space.dims + space.msd) * np.log(frames).sum()
    return np.hstack([statistics[:, :1], apart]), log_likelihood, round(size / np.log(frames.sum()))


_SPLITTINGS = {"stc": shared_tree, "stc-speakers": speakers_tree}


def speaker_models(
    space: Space, forest: Forest, sums: Floats, tying: Tying, prior: float
) -> tuple[TiedGaussians, Floats]:
    """Return the pooled states with the variance within a speaker, and each speaker's means.

    Where a speaker has few frames, the mean stays near the pooled one plus their average offset.
    """
    floor = tying.floors[space.name]
    pooled = space.fit(forest, sums.sum(axis=0), floor, tying.pooled[space.name])
    count, first, second = by_speaker(space, sums)
    centre, weight = space.shaped(pooled.means), max(prior, 1e-3)
    offsets = (first - count * centre).sum(axis=1) / (count.sum(axis=1) + weight)
    means = (first + weight * (centre + offsets[:, None])) / (count + weight)
    left = (second - 2 * means * first + count * means**2).sum(axis=0)
    variances = (left + space.shaped(pooled.variances)) / (count.sum(axis=0) + 1)
    variances = np.maximum(variances, floor).reshape(pooled.means.shape)
    return attrs.evolve(pooled, variances=variances), means.reshape(len(sums), *pooled.means.shape)


def principal_components(
    tied: Mapping[str, TiedGaussians], means: Mapping[str, Floats], size: int
) -> tuple[dict[str, Floats], Floats]:
    """Return the eigenvoices by name, and each speaker's weights `(speakers, size)`.

    A supervector mixes units, so each kind of number is first divided by its usual deviation.
    """
    centred, gram = {name: rows - rows.mean(axis=0) for name, rows in means.items()}, []
    for name, rows in centred.items():
        scaled = (rows / np.sqrt(tied[name].variances.mean(axis=0))).reshape(len(rows), -1)
        gram.append(scaled @ scaled.T)
    axes = np.linalg.eigh(np.sum(gram, axis=0))[1][:, ::-1][:, :size]
    # An eigenvector's sign is arbitrary, and must not depend on rounding.
    axes = axes * np.where(np.arange(1, len(axes) + 1) ** 0.5 @ axes < 0, -1, 1)
    return {name: np.tensordot(rows, axes, (0, 0)) for name, rows in centred.items()}, axes


class Pca(SpaceTrainer):
    """Eigenvoices, from a model for each speaker on the same trees (Kazumi, section 2)."""

    name = "pca"
    Options = PcaOptions
    provides = (EIGENVOICE, SPACE, *HMM_PARTS)

    @classmethod
    def unused_options(cls, options: PcaOptions, outline: Outline) -> Mapping[str, str]:
        return {} if options.trees in _SPLITTINGS else unused_tying("trees is independent")

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, object]]:
        return [{"passes": 1}, {"trees": "stc"}]

    def train(self, data: TrainingSet) -> Trained:
        options, hsmm, speakers = self.options, Hsmm.of(self.model), data.by_speaker().values()
        tying = Tying.of(options, self.model, data, hsmm.spaces)
        models = [hsmm] * len(speakers)
        for number in range(options.passes):
            steps = (Expectation.in_context(m, self.model.questions, options.beam) for m in models)
            groups = list(zip(speakers, steps, strict=True))
            if options.trees in _SPLITTINGS and not number:
                leaves, _ = tying(groups, _SPLITTINGS[options.trees])
            else:
                sums, _ = expect_groups(groups, "speakers' models")
                leaves = {name: (models[0].tied[name].forest, sums[name]) for name in sums}
            tied, means = {}, {}
            for space in tying.spaces:
                fitted = speaker_models(space, *leaves[space.name], tying, options.prior)
                tied[space.name], means[space.name] = fitted
            models = [
                Hsmm(hsmm.spaces, {n: attrs.evolve(t, means=means[n][r]) for n, t in tied.items()})
                for r in range(len(speakers))
            ]
        size = min(options.factors, len(speakers) - 1)
        eigenvoices, weights = principal_components(tied, means, size)
        centre = {name: attrs.evolve(t, means=means[name].mean(axis=0)) for name, t in tied.items()}
        model = FactorModel(Hsmm(hsmm.spaces, centre), eigenvoices)
        return Trained({**self.voice_parts(model, weights, data), EIGENVOICE: Part()})
