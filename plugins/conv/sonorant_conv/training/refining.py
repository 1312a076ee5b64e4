"""Training the network under the criteria of the trajectory trainers.

A criterion gives its gradients in NumPy. They reach the network through a stand-in loss: the sum
of each output times its gradient, which has the same gradient.
"""

import logging
from collections.abc import Mapping, Sequence

import attrs
import numpy as np
import torch
from torch import Tensor

from sonorant.api import Gaussian, Model, Stream
from sonorant.maths import DELTAS
from sonorant.training import Example, in_content_order
from sonorant_conv.options import TrainingOptions
from sonorant_conv.shapes import LARGEST_LOG, Parameters, Units
from sonorant_conv.training.batches import Batch, Item
from sonorant_conv.training.fitting import Learner
from sonorant_conv.training.losses import Fit
from sonorant_conv.training.speakers import to_go_on_from
from sonorant_conv.training.twin import Dropout
from sonorant_hmm.trajectory import Criterion, Refinement
from sonorant_nn.training import repeatable

log = logging.getLogger("sonorant")

_BATCH, _RATE, _DROPOUT = 4, 5e-4, 0.05
_ITERATIONS_A_PASS = 3


@attrs.frozen(eq=False)
class Refined:
    """Minus a stream's criterion, for each frame and dimension of a batch of these examples.

    `units` has those of each example's speaker.
    """

    criterion: Criterion
    stream: Stream
    units: Sequence[Units]
    examples: Sequence[Example]
    starts: Sequence[int]

    def _of_example(self, example: Example, units: Units, standard: Tensor, logs: Tensor) -> Tensor:
        statics = standard * standard.new_tensor(units.scales[0]) + standard.new_tensor(
            units.centre
        )
        natural = example.features()[self.stream.name]
        if not (voiced := ~np.isnan(natural[:, 0])).any():
            return 0 * statics.sum()
        before = torch.cat([statics[:1], statics[:-1]])
        after = torch.cat([statics[1:], statics[-1:]])
        means = torch.stack([statics, (after - before) / 2, before + after - 2 * statics], dim=1)
        logs = logs.reshape(means.shape)
        own_means, own_logs = (x.detach().cpu().double().numpy() for x in (means, logs))
        gaussian = Gaussian(own_means, np.exp(own_logs) / units.scales**2, DELTAS, voiced)
        joined, speech = gaussian.joined(), example.utterance.speech(example.durations)
        value, *gradients = self.criterion.for_example(example)(
            joined.means, joined.precisions, DELTAS, natural[voiced].astype(float), speech[voiced]
        )
        rows = torch.as_tensor(voiced, device=means.device)
        pairs = zip((means, logs), gradients, strict=True)
        stand_in = torch.stack([(x[rows] * x.new_tensor(g)).sum() for x, g in pairs]).sum()
        return -(value + (stand_in - stand_in.detach()))

    def __call__(self, standard: Tensor, logs: Tensor) -> Tensor:
        outputs = standard, logs.clamp(-LARGEST_LOG, LARGEST_LOG)
        losses = [
            self._of_example(example, units, *(x[start : start + example.frames] for x in outputs))
            for example, units, start in zip(self.examples, self.units, self.starts, strict=True)
        ]
        return torch.stack(losses).sum() / (self.stream.dims * sum(e.frames for e in self.examples))


def _batch(
    examples: Sequence[Example], model: Model, start: Parameters, criteria: Mapping[str, Criterion]
) -> tuple[Batch, dict[str, Fit]]:
    items = [Item.of(example, model, start) for example in examples]
    units = [start.of_speaker(example.speaker)[1] for example in examples]
    batch = Batch.of(items, np.zeros(len(items), int))
    starts = np.flatnonzero(np.diff(batch.frame_mask, prepend=0) > 0).tolist()
    return batch, {
        stream.name: Refined(criterion, stream, [u[stream.name] for u in units], examples, starts)
        for stream in model.layout.streams
        if (criterion := criteria.get(stream.name))
    }


def refine(model: Model, refinement: Refinement) -> Parameters:
    """Train the network under each stream's criterion, and keep its best pass.

    Durations, voicing and the other streams keep their own losses, since all share the layers.
    """
    options, seed = refinement.options, model.config.settings.seed
    training, judging = (
        in_content_order(data.examples) for data in (refinement.training, refinement.judging)
    )
    start = to_go_on_from(model, [*training, *judging])
    learner = Learner(model, start, TrainingOptions(decay=0))
    random, losses, best = np.random.default_rng(seed), list[float](), start
    passes, batches = -(-options.iterations // _ITERATIONS_A_PASS), -(-len(training) // _BATCH)

    @torch.no_grad()
    def judged(example: Example) -> float:
        batch, fits = _batch([example], model, start, refinement.criteria)
        terms = learner.loss(learner.layers.by_name(), batch, Dropout(0), fits)
        return float(sum(terms.values())) * example.frames

    with repeatable(seed):
        dropout = Dropout(_DROPOUT)
        for number in range(passes):
            for index, some in enumerate(
                np.array_split(random.permutation(len(training)), batches)
            ):
                batch, fits = _batch([training[i] for i in some], model, start, refinement.criteria)
                learner.step(
                    batch, _RATE * (1 - (number + index / batches) / passes), dropout, fits
                )
            # With nothing held out, the latest is the best.
            losses.append(sum(map(judged, judging)) if judging else -number)
            log.info("%s: pass %d of at most %d", refinement.name, number + 1, passes)
            if (since_best := number - np.argmin(losses)) == 0:
                best = learner.parameters()
            elif since_best >= options.patience:
                break
    return best
