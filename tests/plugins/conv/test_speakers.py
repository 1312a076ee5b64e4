"""A `conv` network of several speakers."""

import attrs
import numpy as np
import pytest

from sonorant import SonorantError, Voice
from sonorant.model import voicefile
from sonorant_conv.options import TrainingOptions
from sonorant_conv.shapes import PART, Parameters

torch = pytest.importorskip("torch")

from matrix import cells  # noqa: E402
from matrix.claims import features, pitch  # noqa: E402
from sonorant_conv.training.batches import Batch, Item  # noqa: E402
from sonorant_conv.training.fitting import Learner  # noqa: E402
from sonorant_conv.training.speakers import to_go_on_from  # noqa: E402
from sonorant_conv.training.twin import Dropout  # noqa: E402

CELL = {"acoustic": "conv", "duration": "conv", "generator": "ml"}


@pytest.fixture(scope="module")
def two():
    return cells.trained(CELL)


def losses(model, parameters, examples):
    batch = Batch.of(
        [Item.of(e, model, parameters) for e in examples], np.zeros(len(examples), int)
    )
    learner = Learner(model, parameters, TrainingOptions())
    loss = attrs.evolve(learner.loss, units=Parameters.of(model).units, dtype=torch.float32)
    return np.array(
        [x.item() for x in loss(learner.layers.by_name(), batch, Dropout(0), {}).values()]
    )


def test_a_speaker_speaks_with_the_network_that_was_trained_for_them(two):
    speakers = cells.corpus().by_speaker()
    for (name, own), other in zip(speakers.items(), reversed(speakers), strict=True):
        among_all = losses(two.model, Parameters.of(two.model), own.examples)
        alone, wrong = (Parameters.of(two.as_speaker(who).model).as_one() for who in (name, other))
        np.testing.assert_allclose(losses(two.model, alone, own.examples), among_all, rtol=1e-3)
        # With the right units, only the biases are wrong.
        wrong = attrs.evolve(wrong, units=alone.units)
        assert losses(two.model, wrong, own.examples).sum() > 1.005 * among_all.sum()


def test_speakers_differ_as_their_recordings_do_and_mix():
    usual = [attrs.evolve(e, name=f"usual-{e.name}") for e in cells.corpus().examples[::2]]
    data = cells.corpus().only([*usual, *cells.newcomer().examples])
    stored = Voice(voicefile.decode(voicefile.encode(cells.trained(CELL, data=data).model)))
    low, high = (pitch(stored, speaker=name) for name in ("new", "speaker0"))
    assert 12 * (high - low) / np.log(2) == pytest.approx(5, abs=0.7)
    slow, quick = (len(features(stored, speaker=n)["lf0"]) for n in ("new", "speaker0"))
    assert slow / quick == pytest.approx(1.5, abs=0.15)
    mixed = pitch(stored, speaker="new:1,speaker0:3")
    assert (mixed - low) / (high - low) == pytest.approx(0.75, abs=0.15)
    assert pitch(stored.as_speaker("speaker0").as_speaker("new")) == pytest.approx(low)


def test_training_goes_on_with_its_speakers_only_if_it_hears_several_of_them(two):
    examples = cells.corpus().examples
    strangers = [attrs.evolve(e, speaker=f"new-{e.speaker}") for e in examples]
    assert to_go_on_from(two.model, examples).speakers.names == ["speaker0", "speaker1"]
    assert to_go_on_from(two.model, examples[:1]).speakers is None
    assert to_go_on_from(two.model, strangers).speakers is None
    assert cells.adapted(two).speakers() == {}


@pytest.mark.parametrize("name", ["space.biases", "space.units.mgc", "space.units.pace"])
def test_damaged_speakers_are_refused(two, name):
    part = two.model.parts[PART]
    part = attrs.evolve(part, arrays={**part.arrays, name: part.arrays[name][..., 1:]})
    with pytest.raises(SonorantError):
        Voice(two.model.with_parts({PART: part}))
