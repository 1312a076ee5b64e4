"""Each pair of parts either changes the speech as it claims, or is refused with its reason."""

import os

import attrs
import numpy as np
import pytest

import sonorant
from matrix import cells, claims, operations, page
from sonorant import SonorantError
from support import ROOT

# The cells share their first stages, which one process trains once.
pytestmark = pytest.mark.xdist_group("matrix")

ROWS = cells.rows()
STEP = int(os.environ.get("SONORANT_TEST_MATRIX_STEP", "1"))
REFUSED = [pair for pair, cell in cells.pairs() if cell is None]


def name(cell):
    return " ".join(f"{kind}={value}" for kind, value in cell.items())


def sampled(rows):
    """Take every STEP-th row, and then one for each component that those lack."""
    chosen = rows[::STEP]
    for row in rows:
        if not all(any(part in other.items() for other in chosen) for part in row.items()):
            chosen.append(row)
    return chosen


def _is_operated_on(cell):
    alike = (row for row in ROWS if row.get("vocoder") == "learned")
    firsts = {row.get("acoustic"): row for row in reversed([*alike])}
    return cell.get("vocoder") != "learned" or cell in firsts.values()


@pytest.mark.parametrize(
    "cell",
    [
        pytest.param(row, marks=[pytest.mark.slow] * (i % 25 != 1))
        for i, row in enumerate(sampled(ROWS))
    ],
    ids=name,
)
def test_each_part_does_what_it_claims(cell):
    voice = cells.trained(cell)
    claims.check(voice, cell)
    operations.stores(voice)
    # Adapting trains the learned vocoder again, which is slow and does not depend on the trainer.
    for operation in operations.OPERATIONS if _is_operated_on(cell) else ():
        refused = page.reason(operations.outcome(operation, voice))
        assert refused == page.reason(page.operation_refusal(operation, voice.acoustic.name))


# Where the plain voice will not do as one that lacks a part, the cell that will.
WITHOUT = {
    "acoustic.hmm": {"acoustic": "ldm"},
    "duration.diagonal": {"duration": "full"},
    "generator.ml": {"generator": "gv"},
    "generator.em": {"generator": "gv"},
    "vocoder.mlsa": {"vocoder": "world"},
    "trainer.factors": {"acoustic": "favoice"},
}


@pytest.mark.parametrize("key", claims.CLAIMS)
def test_a_claim_fails_for_a_voice_that_lacks_the_part(key, monkeypatch):
    voice = cells.trained({"generator": "ml"} | WITHOUT.get(key, {}))
    if key == "trainer.hsmm":
        voice = operations.newcomers_voice()
    # An adapter is lacking if `adapt` gives the voice back.
    monkeypatch.setattr(cells, "adapted", lambda voice, *_: voice)
    with pytest.raises((AssertionError, SonorantError)):
        claims.CLAIMS[key](voice, dict([key.split(".")]))


def _shuffled(values):
    return np.random.default_rng(0).permutation(values)


def _hiss(samples):
    """Noise with the same level and tilt."""
    envelope = np.convolve(np.abs(np.fft.rfft(samples)) ** 2, np.ones(200) / 200, "same") ** 0.5
    noise = np.fft.rfft(np.random.default_rng(0).normal(size=len(samples)))
    return np.fft.irfft(envelope * noise, len(samples)) / np.sqrt(len(samples))


def _dealt(durations):
    """As many frames, dealt out at random."""
    shares = np.random.default_rng(0).dirichlet(np.ones(durations.size))
    spare = np.random.default_rng(0).multinomial(durations.sum() - durations.size, shares)
    return 1 + spare.reshape(durations.shape)


NOISES = {
    "acoustic": (
        "gaussians",
        lambda streams: {k: attrs.evolve(g, means=_shuffled(g.means)) for k, g in streams.items()},
    ),
    "generator": ("generate", _shuffled),
    "duration": ("durations", _dealt),
    "vocoder": ("synthesize", _hiss),
}


@pytest.mark.parametrize("key", [key for key in claims.CLAIMS if not key.startswith("trainer")])
def test_a_cell_fails_when_a_part_gives_noise_of_the_same_level(key, monkeypatch):
    kind, part = key.split(".")
    cell, (method, noise) = {kind: part}, NOISES[kind]
    voice = cells.trained({}).configured(cell) if kind == "vocoder" else cells.trained(cell)
    real = getattr(cls := type(getattr(voice, kind)), method)
    monkeypatch.setattr(cls, method, lambda *given, **named: noise(real(*given, **named)))
    with pytest.raises(AssertionError):
        claims.check(voice, cell)


@pytest.mark.parametrize("operation", operations.OPERATIONS)
def test_an_operation_fails_if_it_gives_another_voice(operation, monkeypatch):
    voice, other = cells.trained({}), cells.trained({"trainer": "vb"})
    monkeypatch.setattr(cells, "adapted", lambda _: other)
    monkeypatch.setattr(cells, "exported", lambda _: (other, ""))
    monkeypatch.setattr(operations, "mix", lambda _: other)
    with pytest.raises(AssertionError):
        operations.OPERATIONS[operation](voice)


def test_the_rows_hold_every_pair_that_is_not_refused():
    for pair, _ in cells.pairs():
        assert any(pair.items() <= row.items() for row in ROWS) == (pair not in REFUSED)


def test_a_refusal_comes_before_any_work_and_names_a_part_of_the_pair(tmp_path):
    assert REFUSED
    for pair in REFUSED:
        with pytest.raises(SonorantError) as caught:
            sonorant.train(tmp_path / "absent", config="hmm", overrides=cells.overrides_of(pair))
        assert page.reason(str(caught.value))
        assert any(repr(part) in str(caught.value) for part in pair.values()), caught.value


@pytest.mark.parametrize("trainer", ["trajectory", "mge", "gv-trajectory"])
@pytest.mark.parametrize(
    "acoustic", sorted(set(cells.LEVELS["acoustic"]) - {"arhmm", "ldm", "mix"})
)
def test_the_trajectory_trainers_are_not_refused(acoustic, trainer):
    assert cells.refusal({"acoustic": acoustic, "trainer": trainer}) is None


def test_the_docs_have_the_same_table():
    stored = (ROOT / "docs/reference/combinations.md").read_text(encoding="utf-8")
    assert page.page() == stored, page.__doc__
