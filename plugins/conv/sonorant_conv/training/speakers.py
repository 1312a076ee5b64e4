"""A network made ready for training on one speaker or on several."""

from collections.abc import Iterable, Mapping

import numpy as np

from sonorant.api import Floats, Model
from sonorant.training import Example, TrainingSet, in_content_order
from sonorant_conv.shapes import PACE, Parameters, Units
from sonorant_conv.training.batches import MOST_MEASURED, measure_units
from sonorant_hmm.hsmm import mean_global_variance
from sonorant_nn import Speakers


def _own_units(data: TrainingSet, overall: Mapping[str, Units]) -> dict[str, Floats]:
    """Measure a speaker's units. The ratios between the windows stay those that the loss uses."""
    examples = in_content_order(data.examples)[:MOST_MEASURED]
    rows = {}
    for name, own in measure_units(examples, overall).items():
        ratios = overall[name].scales / overall[name].scales[0]
        rows[name] = Units(own.centre, own.scales[0] * ratios).rows()
    usual = np.vstack([example.durations for example in examples]).mean(axis=0)
    return rows | {PACE: Units(np.zeros_like(usual), usual[None]).rows()}


def new_speakers(data: TrainingSet, model: Model, start: Parameters) -> Speakers | None:
    """Measure the speakers of a corpus, if it has several."""
    if len(speakers := data.by_speaker()) < 2:
        return None
    usual = mean_global_variance(data)
    return Speakers.new(
        list(speakers),
        (1, start.sizes.speakers_width(model.layout.states)),
        [_own_units(own, start.units) for own in speakers.values()],
        [{**usual, **mean_global_variance(own)} for own in speakers.values()],
    )


def to_go_on_from(model: Model, examples: Iterable[Example]) -> Parameters:
    """Read the voice's network. It keeps its speakers if the examples are of several of them."""
    stored, heard = Parameters.of(model), {example.speaker for example in examples}
    return stored if stored.speakers and stored.speakers.are_kept_for(heard) else stored.as_one()
