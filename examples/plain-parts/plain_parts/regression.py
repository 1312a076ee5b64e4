from collections.abc import Sequence

import attrs
import numpy as np

from plain_parts.linear import predictors
from sonorant.api import ALIGNMENT, Floats, Model, Part, Trained, Trainer, option
from sonorant.training import Example, TrainingSet


@attrs.frozen
class RegressionOptions:
    ridge: float = option(10.0, "Penalty on the squared weights.", least=1e-3)


def _targets(example: Example, model: Model) -> Floats:
    """`(phones, states, columns)`: each stream's mean over the state, and its voiced share."""
    features, columns = example.features(), []
    for stream in model.layout.streams:
        values = features[stream.name]
        voiced = ~np.isnan(values[:, 0])
        known = np.flatnonzero(voiced)
        for track in values.T:
            # Unvoiced frames are bridged, so that every state has a value.
            bridged = np.interp(range(len(track)), known, track[known]) if len(known) else voiced
            columns.append(bridged)
        columns.append(voiced)
    lengths = example.durations.ravel()
    sums = np.add.reduceat(np.array(columns, float).T, np.cumsum(lengths) - lengths)
    return (sums / lengths[:, None]).reshape(*example.durations.shape, -1)


def _moments(examples: Sequence[Example], model: Model) -> tuple[Floats, Floats]:
    """XᵀX and XᵀY of one batch. This runs on a worker."""
    labels = [label for example in examples for label in example.utterance.labels]
    inputs = predictors(model.questions.answers(labels))
    targets = np.concatenate([_targets(example, model) for example in examples])
    return inputs.T @ inputs, np.tensordot(inputs.T, targets, 1)


class Regression(Trainer):
    """Ridge regression, W = (XᵀX + λI)⁻¹XᵀY, for the `linear` acoustic model."""

    name = "linear"
    Options = RegressionOptions
    needs = (ALIGNMENT,)
    provides = ("acoustic.linear",)

    def train(self, data: TrainingSet) -> Trained:
        batches = data.map(_moments, self.model, label="regression")
        gram, cross = next(batches)
        for more_gram, more_cross in batches:
            gram, cross = gram + more_gram, cross + more_cross
        # The constant is not penalised.
        penalty = np.diag(self.options.ridge * (np.arange(len(gram)) > 0))
        weights = np.linalg.solve(gram + penalty, cross.reshape(len(gram), -1)).reshape(cross.shape)
        streams = self.model.layout.streams
        pieces = np.split(weights, np.cumsum([s.dims + 1 for s in streams])[:-1], axis=2)
        arrays = {s.name: w.astype(np.float32) for s, w in zip(streams, pieces, strict=True)}
        return Trained({"acoustic.linear": Part(arrays)})
