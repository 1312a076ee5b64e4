"""The homograph model's learner, and its labelled sentences."""

import numpy as np
from click.testing import CliRunner
from scipy import sparse

from recipes.homographs import corpus, train
from sonorant_english.homographs import model


def test_the_gradient_matches_finite_differences():
    random = np.random.default_rng(0)
    design = sparse.csr_array((random.random((30, 8)) < 0.4).astype(float))
    rest = design, random.choice([-1.0, 1.0], 30), random.random(30), random.random(8) + 0.1
    weights = random.normal(size=8)
    slopes = [
        train.loss_and_gradient(weights + step, *rest)[0]
        - train.loss_and_gradient(weights - step, *rest)[0]
        for step in 1e-6 * np.eye(8)
    ]
    gradient = train.loss_and_gradient(weights, *rest)[1]
    np.testing.assert_allclose(np.array(slopes) / 2e-6, gradient, rtol=1e-5)


def test_planted_weights_are_recovered_and_noise_is_pruned(tmp_path):
    random = np.random.default_rng(0)
    planted = np.array([2.0, -1.5, 1.0] + [0.0] * 9)
    names = np.array([f"bias|{i}" for i in range(len(planted))])
    present = random.random((6000, len(planted))) < 0.4
    second = random.random(6000) < 1 / (1 + np.exp(-(present @ planted)))
    cases = [
        train.Case(names[row].tolist(), y, 1.0) for row, y in zip(present, second, strict=True)
    ]
    train.fit(cases, most=3).save(tmp_path / "model")
    found = [model.load(tmp_path / "model").log_odds([name]) for name in names]
    np.testing.assert_allclose(found[:3], planted[:3], atol=0.15)
    assert found[3:] == [0] * 9


def test_marks_give_the_word_its_place_and_its_reading(tmp_path):
    (tmp_path / "marked").write_text("# word/1\nRecord/2 a record/1.\n")
    assert list(corpus.marked(tmp_path / "marked")) == [
        ("Record a record.", "record", 0, "2"),
        ("Record a record.", "record", 1, "1"),
    ]
    assert all(train.labelled(example, 1.0) for example in corpus.marked(corpus.EVERYDAY))


def test_training_reads_byte_offsets_and_is_repeatable(tmp_path, monkeypatch):
    monkeypatch.setattr(corpus, "_FILLINGS", 1)
    folder = tmp_path / "data" / "train"
    folder.mkdir(parents=True)
    sentence = "Éééééé's record is to record it."
    start = sentence.encode().rindex(b"record")
    (folder / "record.tsv").write_text(
        f"homograph\twordid\tsentence\tstart\nrecord\trecord_vrb\t{sentence}\t{start}\n", "utf-8"
    )
    assert [*corpus.numbered(corpus.wikipedia(tmp_path, "train"))] == [(sentence, "record", 1, "2")]
    for name in "ab":
        result = CliRunner().invoke(train.main, [str(tmp_path), "--model", str(tmp_path / name)])
        assert result.exit_code == 0
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert "no examples" in CliRunner().invoke(train.main, [str(folder)]).output
