"""One affine transform for each stream of any acoustic model, towards a new speaker's speech."""

from collections.abc import Collection, Sequence

import attrs
import numpy as np

from sonorant.api import AcousticModel, DurationModel, Floats, Phones
from sonorant.maths import most_likely
from sonorant.training import Example, TrainingSet

# As if so many more frames for each dimension had only moved by the average offset.
_PRIOR_FRAMES_A_DIMENSION = 25


@attrs.frozen(eq=False)
class Affine:
    """y ↦ Ay + b, with `matrix` A `(dims, dims)` and `offset` b `(dims,)`.

    A dynamic window sums to zero, so its mean takes A and not b.
    """

    matrix: Floats
    offset: Floats

    def __call__(self, values: Floats) -> Floats:
        """Transform values `(..., dims)`."""
        return values @ self.matrix.T + self.offset

    def after(self, first: "Affine") -> "Affine":
        """Return the transform that does `first` and then this."""
        return Affine(self.matrix @ first.matrix, self(first.offset))


def _scatter(
    examples: Sequence[Example], acoustic: AcousticModel, streams: Collection[str]
) -> dict[str, Floats]:
    """Sum Σzzᵀ for each stream, where z = [1, generated, natural] in a frame that both have."""
    sums: dict[str, Floats] = {}
    for example in examples:
        phones = Phones.ask(acoustic.model.questions, example.utterance)
        gaussians = acoustic.gaussians(phones, example.durations)
        for name, natural in example.features().items():
            if name not in streams or not len((joined := gaussians[name].joined()).means):
                continue
            voiced = gaussians[name].voiced
            natural = natural if voiced is None else natural[voiced]
            generated = most_likely(joined.means, joined.precisions, joined.windows)
            rows = np.column_stack([np.ones(len(natural)), generated, natural])
            rows = rows[~np.isnan(natural[:, 0])]
            sums[name] = sums.get(name, 0) + rows.T @ rows
    return sums


def _regression(scatter: Floats) -> Affine:
    """Least squares, with a ridge that draws A towards the identity."""
    count, dims = scatter[0, 0], len(scatter) // 2
    mean = scatter[0, 1:] / count
    centred = scatter[1:, 1:] - count * np.outer(mean, mean)
    gram, cross = centred[:dims, :dims], centred[:dims, dims:]
    ridge = np.diag(_PRIOR_FRAMES_A_DIMENSION * dims * (gram.diagonal() / count + 1e-12))
    matrix = np.linalg.solve(gram + ridge, cross + ridge).T
    return Affine(matrix, mean[dims:] - matrix @ mean[:dims])


def fit_transforms(
    acoustic: AcousticModel, data: TrainingSet, streams: Collection[str]
) -> dict[str, Affine]:
    """Fit each named stream's transform, from the model's ML trajectory to the data.

    A stream with no frame to learn from, as log F0 in a whisper, is left out.
    """
    sums = data.sum(_scatter, acoustic, streams, label="transforming")
    return {name: _regression(scatter) for name, scatter in sums.items() if scatter[0, 0] >= 1}


def fit_pace(timing: DurationModel, data: TrainingSet) -> Floats:
    """Divide the recorded by the predicted frames of each state `(states,)`, outside pauses."""
    heard, expected = np.ones((2, timing.model.layout.states))
    for example in data.examples:
        spoken = np.array([not context.pause for context in example.utterance.contexts])
        phones = Phones.ask(timing.model.questions, example.utterance)
        heard += example.durations[spoken].sum(axis=0)
        expected += timing.durations(phones)[spoken].sum(axis=0)
    return heard / expected
