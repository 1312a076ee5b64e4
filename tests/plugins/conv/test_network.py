"""The network that speaks, against its PyTorch twin, and the twin's gradients."""

import attrs
import numpy as np
import pytest

from sonorant import SonorantError, SonorantWarning, Voice
from sonorant.api import Phones
from sonorant.maths import DELTAS, most_likely
from sonorant.testing import TinyCorpus
from sonorant.testing.tiny import LAYOUTS, blank_model
from sonorant_conv import trainer
from sonorant_conv.components import ConvDurations, ConvOptions, ConvStreams
from sonorant_conv.inputs import Timeline
from sonorant_conv.network import Network
from sonorant_conv.options import TrainingOptions
from sonorant_conv.shapes import PART, Parameters
from sonorant_hmm.trajectory import Criterion, GvPenalty

torch = pytest.importorskip("torch")

from matrix import cells  # noqa: E402
from sonorant_conv.training import fitting, refining  # noqa: E402
from sonorant_conv.training.batches import Batch, Item  # noqa: E402
from sonorant_conv.training.muon import orthogonalised  # noqa: E402
from sonorant_conv.training.twin import Dropout, Layers, Twin  # noqa: E402

OPTIONS = TrainingOptions(width=24, phone_blocks=3, pitch_blocks=2, spectrum_blocks=3, bits=16)
CELL = {"acoustic": "conv", "duration": "conv", "generator": "ml"}


@pytest.fixture(scope="module")
def data():
    return cells.corpus()


@pytest.fixture(scope="module")
def model(data):
    """A network of random weights, in which every layer counts."""
    blank = blank_model(LAYOUTS[0])
    start, random = fitting.untrained(blank, OPTIONS, data.examples), np.random.default_rng(0)
    weights = {
        k: w + random.normal(0, 0.05, w.shape).astype("f4") for k, w in start.weights.items()
    }
    return blank.with_parts({PART: attrs.evolve(start, weights=weights).to_part()})


def asked(model, example):
    return Phones.ask(model.questions, example.utterance), example.durations


def test_a_batch_in_pytorch_gives_what_each_utterance_gives_in_numpy(model, data):
    parameters = Parameters.of(model)
    items = [Item.of(example, model, parameters) for example in data.examples[:3]]
    batch, network = (
        Batch.of(items, np.zeros(3, int)),
        Network(parameters.sizes, parameters.weights),
    )
    masks = map(torch.tensor, (batch.phone_mask, batch.frame_mask))
    twin = Twin(parameters.sizes, Layers(parameters.weights).by_name(), *masks, Dropout(0))
    inputs = map(torch.tensor, (batch.owners, batch.places))
    theirs = twin.frames("pitch", twin.encoded(torch.tensor(batch.vectors)), *inputs)
    ours = []
    for item in items:
        line = Timeline.of(item.durations).steps(0, 10_000)
        encoded = network.encoded(item.vectors.astype("f4"))
        ours.append(network.frames("pitch", encoded, line.owners, line.places))
    np.testing.assert_allclose(theirs.detach()[batch.frame_mask > 0], np.vstack(ours), atol=1e-4)


def test_any_span_is_that_part_of_the_whole(model, data):
    acoustic, (phones, durations) = (
        ConvStreams(ConvOptions(), model),
        asked(model, data.examples[0]),
    )
    durations = 4 * durations
    whole, between = acoustic.gaussians(phones, durations), acoustic.spans(phones, durations)
    total = int(durations.sum())
    assert total > 250
    for start, stop in [(0, 1), (0, 37), (total // 2, total // 2 + 9), (total - 3, total)]:
        for name, part in between(start, stop).items():
            np.testing.assert_allclose(part.means, whole[name].means[start:stop], atol=1e-4)
            np.testing.assert_allclose(part.precisions, whole[name].precisions[start:stop], 1e-3)


def test_the_most_likely_trajectory_is_the_networks_own(model, data):
    gaussian = ConvStreams(ConvOptions(), model).gaussians(*asked(model, data.examples[0]))["mgc"]
    track = most_likely(gaussian.means, gaussian.precisions, DELTAS)
    np.testing.assert_allclose(track, gaussian.means[:, 0], atol=1e-4)


def test_the_spectrum_depends_on_the_pitch(model, data):
    parameters = Parameters.of(model)
    higher = parameters.weights["mean.lf0.bias"] + np.float32([1, 0])
    moved = attrs.evolve(parameters, weights={**parameters.weights, "mean.lf0.bias": higher})
    before, after = (
        ConvStreams(ConvOptions(), each).gaussians(*asked(model, data.examples[0]))["mgc"].means
        for each in (model, model.with_parts({PART: moved.to_part()}))
    )
    assert np.abs(after - before).max() > 0.01


@pytest.mark.parametrize("name", ["mgc", "lf0"])
def test_a_criterions_gradient_agrees_with_finite_differences(model, data, name):
    (stream,) = (stream for stream in model.layout.streams if stream.name == name)
    criterion = Criterion(True, (GvPenalty(0.5, 10 * np.eye(stream.dims)),))
    example, units = data.examples[0], Parameters.of(model).units[name]
    loss = refining.Refined(criterion, stream, [units], [example], [2])
    random = np.random.default_rng(0)
    shapes = [(example.frames + 5, windows * stream.dims) for windows in (1, 3)]
    values, ways = ([torch.tensor(random.normal(0, 0.3, s)) for s in shapes] for _ in range(2))
    loss(*(value.requires_grad_() for value in values)).backward()
    up, down = (
        loss(*(value + step * way for value, way in zip(values, ways, strict=True))).item()
        for step in (1e-5, -1e-5)
    )
    slope = sum((value.grad * way).sum() for value, way in zip(values, ways, strict=True))
    assert slope.item() == pytest.approx((up - down) / 2e-5, rel=1e-4)


@pytest.mark.parametrize("shape", [(8, 24), (24, 8)])
def test_orthogonalising_keeps_the_singular_vectors_and_evens_the_values(shape):
    matrix = np.random.default_rng(0).normal(size=shape) * np.linspace(0.2, 5, shape[1])
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    middle = left.T @ orthogonalised(torch.tensor(matrix)).numpy() @ right.T
    np.testing.assert_allclose(middle, np.eye(8) * middle.diagonal(), atol=1e-9)
    assert 0.6 < middle.diagonal().min() < middle.diagonal().max() < 1.25


def test_a_killed_run_goes_on_to_the_same_weights(data, tmp_path, monkeypatch):
    blank, options = blank_model(LAYOUTS[0]), attrs.evolve(OPTIONS, epochs=3)
    whole, save = fitting.fit(blank, options, data), fitting.Learner.save

    def killed_after_two(learner, checkpoint, losses):
        save(learner, checkpoint, losses)
        if len(losses) == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(fitting.Learner, "save", killed_after_two)
    kept = attrs.evolve(data, checkpoint=tmp_path / "checkpoint")
    with pytest.raises(KeyboardInterrupt):
        fitting.fit(blank, options, kept)
    resumed = fitting.fit(blank, options, kept)
    assert resumed.losses == whole.losses
    for name, values in resumed.parts[PART].arrays.items():
        np.testing.assert_array_equal(values, whole.parts[PART].arrays[name])


def test_the_network_learns_durations_that_depend_on_the_phone():
    blank = blank_model(LAYOUTS[0])
    data, examples = TinyCorpus(24).training_set(blank), []
    for example in data.examples:
        utterance, alignment = example.aligned
        lengths = np.array([[1 if c.phone[0] in "aeiou" else 0] for c in utterance.contexts])
        durations = np.broadcast_to(1 + lengths, example.durations.shape).copy()
        durations[-1, -1] += example.frames - durations.sum()
        aligned = utterance, attrs.evolve(alignment, durations=durations)
        examples.append(attrs.evolve(example, aligned=aligned))
    options = attrs.evolve(OPTIONS, epochs=15, rate=0.02, dropout=0)
    model = blank.with_parts(fitting.fit(blank, options, data.only(examples[4:])).parts)
    for example in examples[:4]:
        phones, durations = asked(model, example)
        found = ConvDurations(None, model).durations(phones)
        assert np.abs(found - durations)[:-1].mean() < 0.2


def test_without_pytorch_it_speaks_and_adapts_and_refuses_to_start(monkeypatch):
    voice = cells.trained(CELL)
    monkeypatch.setattr(trainer, "has_torch", lambda: False)
    with pytest.raises(SonorantError, match="PyTorch is not installed"):
        cells.trained(CELL)
    with pytest.warns(SonorantWarning, match="only moved towards the recordings"):
        adapted = cells.adapted(voice)
    old, new = (np.nanmean(v.draft("See me.")[0].features["lf0"]) for v in (voice, adapted))
    assert new - old == pytest.approx(-5 * np.log(2) / 12, abs=0.06)


@pytest.mark.parametrize("meta", [{"width": 25}, {"phone_blocks": 10**9}])
def test_a_damaged_network_is_refused(meta):
    model = cells.trained(CELL).model
    part = attrs.evolve(model.parts[PART], meta={**model.parts[PART].meta, **meta})
    with pytest.raises(SonorantError):
        Voice(model.with_parts({PART: part}))
