import attrs
import numpy as np
import pytest

import sonorant
from hts_support import debian_voice
from sonorant import SonorantError
from sonorant.api import Phones
from sonorant.context import Forest, TiedGaussians
from sonorant.interfaces.example import write_features
from sonorant.maths import STATIC
from sonorant.testing import TinyCorpus, tiny_voice
from sonorant_hmm.hsmm import Space
from sonorant_hmm.hsmm.aligner import HsmmAligner
from sonorant_hmm.mixing import mix
from sonorant_hmm.mllr import Affine, fit_transforms
from sonorant_hmm.mllr.transforms import Adapter, regress
from sonorant_hmm.parts import read_states, read_variances, write_states
from support import first_of

SPACE = Space("x", 3, False, STATIC)


def test_each_row_is_a_weighted_least_squares_fit():
    rng = np.random.default_rng(0)
    means, targets, weights = (
        rng.normal(size=(30, 3)),
        rng.normal(size=(30, 3)),
        rng.random((30, 3)),
    )
    inputs, fitted = np.column_stack([means, np.ones(30)]), regress(means, weights, targets)
    for d, roots in enumerate(np.sqrt(weights.T)):
        row = np.linalg.lstsq(inputs * roots[:, None], targets[:, d] * roots, rcond=None)[0]
        np.testing.assert_allclose(fitted[:, d], inputs @ row, atol=1e-6)


def two_classes(frames):
    """Two clusters of leaves, each with a transform of its own. Only even leaves are heard."""
    rng = np.random.default_rng(0)
    side = np.arange(200) < 100
    means = rng.normal(size=(200, 3)) + np.where(side, 5, -5)[:, None]
    moved = np.where(side[:, None], *(means @ (np.eye(3) + rng.normal(0, 0.3, (2, 3, 3))) + 1))
    leaves = 2 * rng.integers(100, size=frames)
    rows, sums = SPACE.rows({"x": rng.normal(moved[leaves], 2)}), np.zeros((200, SPACE.columns))
    np.add.at(sums, leaves, rows)
    tied = TiedGaussians(Forest.leaf(), means[:, None], np.ones((200, 1, 3)))
    adapted, transforms = Adapter(50, 2000, 1e3).states(SPACE, tied, sums)
    errors = (np.abs(t.means[1::2, 0] - moved[1::2]).mean() for t in (tied, adapted))
    return *errors, transforms, adapted.variances.mean()


def test_more_data_gives_more_transforms_and_recovers_them_for_unheard_leaves():
    before, few, one, _ = two_classes(10)
    _, many, several, variance = two_classes(20_000)
    assert one == 1 < several
    assert many < 0.1 < few < before
    assert variance == pytest.approx(4, rel=0.05)


def errors(voice, corpus):
    return sonorant.evaluate(voice, corpus, overrides={"generator": "ml"}, jobs=1)


@pytest.fixture(scope="module")
def bdl(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("bdl")
    return [
        first_of(data / f"corpora/{s}/bdl", folder / s, n) for s, n in (("train", 20), ("dev", 6))
    ]


def test_the_bundled_voice_adapts_across_sexes(voice, bdl):
    adapted = [sonorant.adapt(voice, bdl[0], max_utterances=n, jobs=1) for n in (4, 20)]
    before, few, more = (errors(each, bdl[1]) for each in (voice, *adapted))
    assert before["mcd_db"] - 2 > few["mcd_db"] > more["mcd_db"]
    assert before["f0_rmse_hz"] > 50 > 25 > few["f0_rmse_hz"]
    assert more["duration_rmse_ms"] < before["duration_rmse_ms"]
    ratios = [sonorant.evaluate(v, bdl[1], jobs=1)["gv_ratio"] for v in adapted]
    assert ratios == pytest.approx([1, 1], abs=0.2)
    assert "Carnegie Mellon" in adapted[0].model.licence
    assert not np.allclose(
        *(read_variances(v.model)["lf0"].usual for v in (voice, adapted[1])), 0.1
    )


def test_adaptation_keeps_the_trajectory_training(voice, bdl):
    """The same states, adapted with and without their trajectory training."""
    tied = HsmmAligner.from_part(voice.model.parts["aligner"], voice.model, 400, 0).tied.tied
    states = {n: (tied.get(n, own), w) for n, (own, w) in read_states(voice.model).items()}
    plain = sonorant.Voice(voice.model.with_parts(write_states(states)))
    kept, lost = (errors(sonorant.adapt(v, bdl[0], jobs=1), bdl[1]) for v in (voice, plain))
    assert kept["trajectory_log_likelihood"] > lost["trajectory_log_likelihood"] + 10


@pytest.mark.parametrize(
    "trainers", [{"trainers": "mllr"}, {"mlp.epochs": 4}, {"acoustic": "hmm", "duration": "full"}]
)
def test_the_bundled_network_adapts_across_sexes(bdl, trainers):
    adapted = sonorant.adapt("slt-mlp", bdl[0], overrides=trainers, jobs=1)
    before, after = (errors(each, bdl[1]) for each in ("slt-mlp", adapted))
    assert after["mcd_db"] < before["mcd_db"] - 1.8
    assert after["f0_rmse_hz"] < 25 < before["f0_rmse_hz"]


def test_an_htsvoice_adapts_though_it_has_no_aligner(bdl, tmp_path):
    sonorant.adapt(debian_voice("slt"), bdl[0], tmp_path / "x.voice", max_utterances=8, jobs=1)
    assert errors(tmp_path / "x.voice", bdl[1])["f0_rmse_hz"] < 25


def test_a_model_that_no_trainer_adapts_is_refused(corpus):
    with pytest.raises(SonorantError, match="no trainer adapts the acoustic model 'mix'"):
        sonorant.adapt(mix({"slt": 1}), corpus)


def test_a_transform_of_any_models_output_is_recovered(tmp_path, monkeypatch):
    voice, rng = tiny_voice({"generator": "ml"}), np.random.default_rng(0)
    true = Affine(np.eye(4) + rng.normal(0, 0.2, (4, 4)), rng.normal(size=4))
    monkeypatch.setattr("sonorant_hmm.mllr.outputs._PRIOR_FRAMES_A_DIMENSION", 0)
    data, examples = TinyCorpus(20).training_set(voice.model), []
    for example in data.examples:
        own = voice.generate(
            Phones.ask(voice.model.questions, example.utterance), example.durations
        )
        own = {**own, "mgc": true(own["mgc"]), "lf0": own["lf0"] * np.nan}
        write_features(path := tmp_path / f"{example.name}.npz", own, example.span)
        examples.append(attrs.evolve(example, path=path))
    found = fit_transforms(voice.acoustic, data.only(examples), ["mgc", "lf0"])
    assert list(found) == ["mgc"]
    np.testing.assert_allclose(found["mgc"].matrix, true.matrix, atol=1e-3)
    np.testing.assert_allclose(found["mgc"].offset, true.offset, atol=1e-3)
    points = rng.normal(size=(5, 4))
    np.testing.assert_allclose(true.after(found["mgc"])(points), true(found["mgc"](points)))
