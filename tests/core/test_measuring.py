"""Pairs, measures and intervals."""

import csv
import json

import attrs
import numpy as np
import pytest
from scipy.stats import norm

import sonorant
from matrix import cells
from sonorant import SonorantError, SonorantWarning
from sonorant.maths import MODULATION_HZ, apply_windows, modulation_spectrum
from sonorant.measuring import Measure, Pair, installed_measures, paired_difference
from sonorant.measuring.timing import redivided
from sonorant_hmm.mixing import mix
from support import SENTENCES, write_corpus

NEW = "Blue ink ran down the page.", "Put the green cup on the shelf."


@pytest.fixture(scope="module")
def mixed(tmp_path_factory, voice):
    """Two new sentences, and one that `trained` has learnt, in other case and punctuation."""
    sentences = [*NEW, SENTENCES[1].lower().replace(".", "!")]
    return write_corpus(tmp_path_factory.mktemp("mixed") / "made", voice, sentences)


def test_the_measures_are_those_of_the_pairs(voice, two_takes):
    pairs = list(sonorant.paired(voice, two_takes, jobs=1))
    extra = {"frames": Measure(lambda pair: (len(pair.speech), 1))}
    found = sonorant.evaluate(voice, two_takes, measures=extra, jobs=1)
    gaps = np.vstack([(p.natural["mgc"] - p.generated["mgc"])[p.speech, 1:] for p in pairs])
    assert [pair.text for pair in pairs] == SENTENCES[:2]
    assert found["mcd_db"] == pytest.approx(
        np.mean(10 / np.log(10) * np.sqrt(2 * (gaps**2).sum(1)))
    )
    assert found["frames"] == np.mean([len(pair.natural["lf0"]) for pair in pairs])
    total = 0
    for pair in pairs:
        states = pair.gaussians["mgc"]
        observed, inside = apply_windows(pair.natural["mgc"], states.windows)
        total += norm.logpdf(observed, states.means, states.precisions**-0.5)[inside].sum()
    assert found["log_likelihood"] == pytest.approx(total / (2 * found["frames"]))
    assert found["duration_log_likelihood"] < 0


def test_a_dynamical_models_likelihood_prefers_the_order_of_the_frames():
    voice, example = cells.trained({"acoustic": "ldm"}), cells.corpus().examples[0]
    pair, measure = Pair.of(voice, example), installed_measures()["log_likelihood"]
    backwards = attrs.evolve(pair, natural={"mgc": pair.natural["mgc"][::-1]})
    assert measure.sums(pair)[0] > measure.sums(backwards)[0] + 100
    assert measure.sums(Pair.of(cells.trained({"acoustic": "mlp"}), example)) is None


def test_every_system_gets_the_first_ones_alignment(voice, trained, mixed):
    def times(own, **options):
        pairs = sonorant.paired(own, mixed, include_trained=True, jobs=1, **options)
        return np.vstack([pair.durations for pair in pairs])

    np.testing.assert_array_equal(times(trained, aligner=voice), times(voice))
    assert not np.array_equal(times(trained), times(voice))
    options = {"include_trained": True, "jobs": 1}
    both = sonorant.measure({"a": voice, "b": trained}, mixed, **options)
    assert both.means("b") == sonorant.evaluate(trained, mixed, aligner=voice, **options)
    assert both.means("b") != sonorant.evaluate(trained, mixed, **options)


def test_other_phones_cannot_share_an_alignment(voice, two_takes):
    other = sonorant.load("kerstin", language="en")
    with pytest.raises(SonorantError, match=r"other phones.*--aligner own"):
        sonorant.evaluate(other, two_takes, aligner=voice, jobs=1)
    with pytest.warns(SonorantWarning, match="its own alignment"):
        assert sonorant.measure([voice, other], two_takes, jobs=1).recordings


def test_times_carry_over_to_other_frames_and_states(voice):
    frames = np.array([[1, 1, 1, 1, 1], [2, 9, 30, 4, 5], [1, 1, 1, 1, 1]])
    layout, seconds = voice.model.layout, 0.005 * frames
    np.testing.assert_array_equal(redivided(seconds, layout, 60), frames)
    finer = redivided(seconds, attrs.evolve(layout, shift=40, states=3), 121)
    assert finer.sum(axis=1).tolist() == [10, 100, 11]
    coarser = redivided(seconds, attrs.evolve(layout, shift=160), 30)
    assert (coarser.min(), coarser.sum(), coarser.shape) == (1, 30, (3, 5))
    assert redivided(seconds, layout, 14) is None


def test_sentences_that_were_trained_on_are_named_and_left_out(voice, trained, corpus, mixed):
    with pytest.warns(SonorantWarning, match="trained on: take02.*--include-trained"):
        assert sonorant.measure([voice, trained], mixed, jobs=1).recordings == ["take00", "take01"]
    with pytest.raises(SonorantError, match="every sentence here was trained on"):
        sonorant.evaluate(mix({sonorant.load(trained): 1, voice: 1}), corpus, jobs=1)
    assert sonorant.inspect(trained)["provenance"]["sentences"] == len(SENTENCES)


def test_the_command_gives_rows_and_intervals(cli, corpus, tmp_path):
    rival, table = "slt:generator=ml", tmp_path / "each.csv"
    flags = "--against", rival, "--each", table, "--json", "-j", "1"
    report = json.loads(cli("eval", "slt", corpus, *flags)[1])
    theirs, gaps = report["against"][rival].values()
    gap = gaps["gv_ratio"]
    assert gap["value"] == pytest.approx(theirs["gv_ratio"] - report["gv_ratio"])
    assert gap["low"] < gap["value"] < gap["high"] < 0 < gaps["ms_distance_db"]["low"]
    assert gaps["duration_rmse_ms"] == {"value": 0, "low": 0, "high": 0}
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert [row["system"] for row in rows] == ["slt"] * len(SENTENCES) + [rival] * len(SENTENCES)
    own = [float(row["mcd_db"]) for row in rows[: len(SENTENCES)]]
    assert min(own) < report["mcd_db"] < max(own)


def test_the_interval_is_paired_and_as_wide_as_theory_says():
    rng = np.random.default_rng(0)
    shared, gaps = 50 * rng.normal(size=200), 0.3 + rng.normal(size=200)
    ours, theirs = (np.column_stack([x, np.ones(200)]) for x in (shared + gaps, shared))
    found = paired_difference(ours, theirs, lambda sums: sums[0] / sums[1])
    margin = 1.96 * gaps.std() / np.sqrt(200)
    np.testing.assert_allclose(found, gaps.mean() + np.array([0, -margin, margin]), atol=0.012)
    assert paired_difference(ours[:3], theirs[:3], np.sum).low is None


def test_the_modulation_spectrum_finds_a_tone_and_the_level_of_noise():
    noise = 3 * np.random.default_rng(0).normal(size=20_000)
    tone = np.sin(2 * np.pi * 11 * 0.005 * np.arange(20_000))
    found = modulation_spectrum(np.column_stack([noise, tone]), 0.005)
    np.testing.assert_allclose(found[:, 0], 10 * np.log10(9), atol=1.3)
    assert MODULATION_HZ[found[:, 1].argmax()] == 11
