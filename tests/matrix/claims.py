"""What each component claims to do to the speech, as a check on a tiny voice.

A component with no entry here fails the matrix, so a new one must say what it claims. A claim
must fail for a voice that lacks the part, and `check` for one that speaks noise.
"""

import functools

import attrs
import numpy as np
import pytest

from matrix import cells
from sonorant.api import ALIGNER, Marking, Phones
from sonorant_hmm.parts import read_durations, read_states
from support import dense_system

TEXT = "Sam saw me mass moss"
SEMITONE = np.log(2) / 12


def _each(voice, data):
    """Yield each example, its phones, and the voice as its speaker if it knows them."""
    for name, spoken in data.by_speaker().items():
        speaker = voice.as_speaker(name if name in voice.speakers() else None)
        for example in spoken.examples:
            yield example, Phones.ask(voice.model.questions, example.utterance), speaker


def plainly(voice, **more):
    """Return the voice with the generator `ml`."""
    return voice.configured({"generator": "ml", **more})


def _tracks(voice, data):
    """Yield the generated and the natural spectrum outside the pauses, for each example."""
    for example, phones, speaker in _each(voice, data):
        speech = example.utterance.speech(example.durations)
        both = speaker.generate(phones, example.durations), example.features()
        yield [features["mgc"][speech] for features in both]


def error(voice, data):
    tracks = _tracks(plainly(voice), data)
    return np.mean([np.square(ours - theirs).mean() for ours, theirs in tracks])


def variance_error(voice, data=None):
    tracks = _tracks(voice, data or cells.corpus())
    return np.mean([np.abs(np.log(ours.var(0) / theirs.var(0))) for ours, theirs in tracks])


def likelihood(voice):
    total = 0
    for example, phones, speaker in _each(voice, cells.corpus()):
        gaussian = speaker.acoustic.gaussians(phones, example.durations)["mgc"]
        total += gaussian.log_density(example.features()["mgc"])
    return total


def features(voice, **controls):
    (draft,) = voice.draft(TEXT, **controls)
    return draft.features


def pitch(voice, **controls):
    return np.nanmean(features(voice, **controls)["lf0"])


def pace(voice, data):
    """Predicted over natural frames, outside the pauses."""
    ours = theirs = 0
    for example in data.examples:
        phones = Phones.ask(voice.model.questions, example.utterance)
        ours += example.utterance.speech(voice.duration.durations(phones)).sum()
        theirs += example.utterance.speech(example.durations).sum()
    return ours / theirs


def _first(voice):
    """Return the Gaussian of the first example's spectrum, and the track generated from it."""
    example, phones, speaker = next(_each(voice, cells.corpus()))
    both = speaker.acoustic.gaussians, speaker.generate
    return [function(phones, example.durations)["mgc"] for function in both]


def _assert_other_speech(voice, other):
    for speaker in (None, *(name for name in voice.speakers() if name in other.speakers())):
        ours, theirs = (features(plainly(v), speaker=speaker)["mgc"] for v in (voice, other))
        assert ours.shape != theirs.shape or not np.allclose(ours, theirs, atol=1e-3)


def speaks_the_corpus(voice):
    """Every voice's claim: with its own generator, it follows the natural spectrum."""
    if voice.generator.name == "sample":
        # A draw has as much noise again as the recordings.
        voice = voice.configured({"generator.temperature": 0.3})
    tracks = zip(*_tracks(voice, cells.corpus()), strict=True)
    ours, theirs = (np.vstack(side) for side in tracks)
    assert np.mean([np.corrcoef(pair)[0, 1] for pair in zip(ours.T, theirs.T, strict=True)]) > 0.55


def fits_the_corpus(voice, cell=None):
    ours, theirs = map(np.vstack, zip(*_tracks(plainly(voice), cells.corpus()), strict=True))
    assert np.square(ours - theirs).mean() < 0.7 * theirs.var(axis=0).mean()


# Acoustic models


def _moves_within_states(voice):
    durations = cells.corpus().examples[0].durations.ravel()
    states = np.repeat(np.arange(len(durations)), durations)
    return np.diff(_first(voice)[0].means, axis=0)[np.diff(states) == 0].any()


def holds_each_state(voice, cell):
    fits_the_corpus(voice)
    assert not _moves_within_states(voice)


def glides_with_no_dynamic_features(voice, cell):
    fits_the_corpus(voice)
    assert _moves_within_states(voice)
    assert len(_first(voice)[0].windows) == 1


def is_likelier_as_a_trajectory(voice, cell):
    glides_with_no_dynamic_features(voice, cell)
    assert likelihood(voice) > likelihood(plainly(voice, acoustic="hmm"))


def gives_the_slopes_of_its_own_trajectory(voice, cell):
    fits_the_corpus(voice)
    means = _first(voice)[0].means
    assert means[:, 1].any()
    np.testing.assert_allclose(means[1:-1, 1], (means[2:, 0] - means[:-2, 0]) / 2, atol=1e-5)


def tells_the_speakers_apart(voice, cell):
    fits_the_corpus(voice)
    low, high, gaps = voice.as_speaker("speaker0"), voice.as_speaker("speaker1"), []
    for example in cells.corpus().examples[:6]:
        asked = Phones.ask(voice.model.questions, example.utterance), example.durations
        gaps.append(high.generate(*asked)["lf0"] - low.generate(*asked)["lf0"])
    assert np.nanmean(np.vstack(gaps)) == pytest.approx(0.4 * 0.12, rel=0.6)


def _frame_likelihood(voice, tracks=lambda speaker, example, phones: example.features()):
    total = 0
    for example, phones, speaker in _each(voice, cells.corpus()):
        gaussian = speaker.acoustic.gaussians(phones, example.durations)["mgc"]
        total += gaussian.posteriors(tracks(speaker, example, phones)["mgc"])[1]
    return total


def explains_the_frames_better(voice, cell):
    fits_the_corpus(voice)
    _assert_other_speech(voice, plain := plainly(voice, acoustic="hmm"))
    # Training through the trajectory leaves the states unfit to score single frames.
    if not {"trajectory", "mge", "gv-trajectory"} & set(cells.chain_of(cell)):
        assert _frame_likelihood(voice) > _frame_likelihood(plain)


def follows_its_notes(voice, cell):
    fits_the_corpus(voice)
    example, phones, _ = next(_each(voice, cells.corpus()))
    # The tiny corpus has no notes, so its pitch is learnt as relative to 1 Hz.
    contexts = (
        attrs.evolve(c, label=f"{c.label}/v:1/p:0/hz:32/") for c in phones.utterance.contexts
    )
    noted = attrs.evolve(phones, utterance=attrs.evolve(phones.utterance, contexts=tuple(contexts)))
    low, high = (voice.generate(asked, example.durations)["lf0"] for asked in (phones, noted))
    assert np.nanmean(high - low) == pytest.approx(np.log(32), abs=0.01)


# Duration models


def _durations(voice, speed=1.0):
    """Return the durations `(phones, states)` of the corpus, and the tree's μ and σ² for them."""
    each = [Phones.ask(voice.model.questions, e.utterance) for e in cells.corpus().examples]
    tied = read_durations(voice.model)
    leaves = [tied.forest.find(phones.answers)[:, 0] for phones in each]
    found = (voice.duration.durations(phones, speed) for phones in each)
    return [(d, tied.means[k], tied.variances[k]) for d, k in zip(found, leaves, strict=True)]


def keeps_the_pace(voice):
    assert pace(voice, cells.corpus()) == pytest.approx(1, abs=0.15)
    slow, usual = (len(features(voice, speed=speed)["mgc"]) for speed in (0.5, 1))
    assert slow / usual == pytest.approx(2, rel=0.1)
    # The tiny corpus's durations are random, so no model is much nearer to them than their mean.
    natural = np.concatenate([e.durations.sum(axis=1) for e in cells.corpus().examples])
    ours = np.concatenate([durations.sum(axis=1) for durations, _, _ in _durations(voice)])
    assert np.square(ours - natural).mean() < 1.4 * natural.var()


def _stretches_by_variance(voice, speed, frames=1.1):
    """Tell whether slow speech has d = μ + ρσ² of the HMM's tree, to within `frames`."""
    return all(
        np.abs(d - means - variances * (d.sum() - means.sum()) / variances.sum()).max() < frames
        for d, means, variances in _durations(voice, speed)
    )


def stretches_each_state_by_its_variance(voice, cell):
    keeps_the_pace(voice)
    assert _stretches_by_variance(voice, 0.5)


def stretches_in_a_way_of_its_own(voice, cell):
    keeps_the_pace(voice)
    # The tiny corpus's states are nearly independent, so it takes a long stretch to show.
    assert not _stretches_by_variance(voice, 0.1)


def rounds_each_state_alone(voice, cell):
    keeps_the_pace(voice)
    # hts_engine rounds, and may then give the same state one more frame.
    assert _stretches_by_variance(voice, 0.5, 1.5)
    for durations, means, _ in _durations(voice):
        np.testing.assert_array_equal(durations, np.maximum(np.floor(means + 0.5), 1))


# Generators


def gives_the_most_likely(voice, cell):
    gaussian, track = _first(voice)
    for d, ours in enumerate(track.T):
        system = dense_system(gaussian.means[..., d], gaussian.precisions[..., d], gaussian.windows)
        np.testing.assert_allclose(ours, np.linalg.solve(*system), atol=1e-5)


def climbs_from_the_most_likely(voice, cell):
    if "mixture" not in voice.acoustic.capabilities:
        return gives_the_most_likely(voice, cell)
    ours, plain = (
        _frame_likelihood(v, lambda speaker, e, phones: speaker.generate(phones, e.durations))
        for v in (voice, plainly(voice))
    )
    assert ours > plain
    return None


def restores_variance(voice, cell):
    # The tiny utterances are shorter than those for which `gv` asks for all of the variance.
    whole = voice.configured({"generator.short": 0}) if voice.generator.name == "gv" else voice

    def distance(generating):
        tracks = _tracks(generating, cells.corpus())
        ours, theirs = np.swapaxes([[track.var(axis=0) for track in pair] for pair in tracks], 0, 1)
        return np.abs(np.log(ours / theirs.mean(axis=0))).mean()

    assert distance(whole) < 0.7 * distance(plainly(voice))


def strays_by_its_seed(voice, cell):
    plain = features(plainly(voice))["mgc"]
    cold, first, second = (
        features(voice.configured(settings))["mgc"] - plain
        for settings in ({"generator.temperature": 0}, {"seed": 0}, {"seed": 1})
    )
    assert np.abs(cold).max() < 1e-4 < first.std()
    assert abs(np.corrcoef(*((x / x.std(axis=0)).ravel() for x in (first, second)))[0, 1]) < 0.5


def sharpens(voice, cell):
    ours, plain = (features(v)["mgc"] for v in (voice, plainly(voice)))
    np.testing.assert_allclose(ours[:, 2:], 1.4 * plain[:, 2:], rtol=1e-4, atol=1e-6)


def needs_no_search_for_the_variance(voice, cell):
    gives_the_most_likely(voice, cell)
    keeps_variance(voice, cell)


# Vocoders


def sounds(voice, cell):
    """It follows the pitch, the level and the tilt, and does not sound as another vocoder does."""

    def vowel(vocoding=voice, hz=125, level=-4.5, tilt=0.5):
        frame = {"mgc": [level, tilt, 0, 0], "lf0": [np.log(hz)], "bap": [-30.0]}
        samples = vocoding.vocode({k: np.tile(v, (30, 1)) for k, v in frame.items()}).samples
        return samples[400:-400]

    def likeness(samples, lag):
        return np.corrcoef(samples[lag:], samples[:-lag])[0, 1]

    usual = vowel()
    for samples, period in ((usual, 128), (vowel(hz=160), 100)):
        assert max(range(70, 190), key=functools.partial(likeness, samples)) == period
        assert likeness(samples, period) > 0.6
    assert vowel(level=-4.5 - np.log(2)).std() == pytest.approx(usual.std() / 2, rel=0.1)
    assert likeness(usual, 1) > likeness(vowel(tilt=-0.5), 1) + 0.3
    for other in set(cells.LEVELS["vocoder"]) - {cell["vocoder"]}:
        assert not np.allclose(vowel(voice.configured({"vocoder": other})), usual)


# Trainers


@functools.cache
def _trained_as_far_as(acoustic, *chain):
    return cells.trained({"acoustic": acoustic, "generator": "ml"}, chain)


def _without_and_with(trainer, voice, cell):
    """Return the cell's voice before a trainer, and after it. `hsmm` stands in for a first one.

    The second is `voice` itself, unless later trainers have changed it.
    """
    chain, acoustic = cells.chain_of(cell), cell.get("acoustic", "hmm")
    place = chain.index(trainer)
    if not place or cells.relabels(trainer):
        acoustic = "hmm"
    before = _trained_as_far_as(acoustic, *chain[:place] or ["hsmm"])
    if trainer == chain[-1] and acoustic == voice.acoustic.name:
        return before, plainly(voice)
    assert any(f"trainer.{trainer}" in p.origin.steps for p in voice.model.parts.values())
    return before, _trained_as_far_as(acoustic, *chain[: place + 1])


def _improves(trainer, loss):
    def claim(voice, cell):
        before, after = _without_and_with(trainer, voice, cell)
        assert loss(after) < loss(before)
        _assert_other_speech(after, before)

    return claim


keeps_variance = _improves("gv-trajectory", variance_error)


def _spread_within_states(voice):
    return np.log(read_states(voice.model)["mgc"][0].variances[:, 0]).mean()


def _gives_other_states(trainer):
    def claim(voice, cell):
        before, after = _without_and_with(trainer, voice, cell)
        fits_the_corpus(after)
        _assert_other_speech(after, before)

    return claim


def keeps_its_own_phrasing(voice, cell):
    _gives_other_states("joint")(voice, cell)
    # Nobody in the tiny corpus pauses between words.
    assert Marking.weights_of(voice.frontend.part)["pause"]["any"] < 0


def _trains(acoustic):
    """Claim that a voice which speaks with another model can swap to this one."""

    def claim(voice, cell):
        if voice.acoustic.name != acoustic:
            # A later trainer of the states leaves stale a space that the voice does not speak with.
            if cells.chain_of(cell)[-1] != cell["trainer"]:
                _, voice = _without_and_with(cell["trainer"], voice, cell)
            CLAIMS[f"acoustic.{acoustic}"](plainly(voice, acoustic=acoustic), cell)

    return claim


def shrinks_the_file(voice, cell):
    before, after = _without_and_with("compact", voice, cell)
    for key in (ALIGNER, "acoustic.hmm"):
        old, new = (v.model.parts[key].arrays.values() for v in (before, after))
        assert sum(array.nbytes for array in new) < 0.9 * sum(array.nbytes for array in old)
    assert error(after, cells.corpus()) == pytest.approx(error(before, cells.corpus()), rel=0.01)


def moves_to_a_newcomer(voice, cell):
    plain, data = plainly(voice, vocoder="mlsa"), cells.newcomer()
    moved = cells.adapted(plain, {"trainers": "mllr"})
    assert pitch(moved) < pitch(plain) - 3 * SEMITONE
    assert error(moved, data) < error(plain, data)


def finds_a_known_speaker(voice, cell):
    plain, data = plainly(voice, vocoder="mlsa"), cells.corpus().by_speaker()["speaker1"]
    unnamed = data.only([attrs.evolve(example, speaker="new") for example in data.examples[:4]])
    moved = cells.adapted(plain, {"trainers": "factors"}, unnamed)
    expected = pitch(plain, speaker="speaker1") - pitch(plain)
    assert pitch(moved) - pitch(plain) == pytest.approx(expected, rel=0.4)


CLAIMS = {
    "acoustic.hmm": holds_each_state,
    "acoustic.arhmm": is_likelier_as_a_trajectory,
    "acoustic.conv": gives_the_slopes_of_its_own_trajectory,
    "acoustic.ldm": glides_with_no_dynamic_features,
    "acoustic.mlp": tells_the_speakers_apart,
    "acoustic.favoice": tells_the_speakers_apart,
    "acoustic.eigenvoice": tells_the_speakers_apart,
    "acoustic.mixture": explains_the_frames_better,
    "acoustic.sung": follows_its_notes,
    "duration.diagonal": stretches_each_state_by_its_variance,
    "duration.conv": stretches_in_a_way_of_its_own,
    "duration.full": stretches_in_a_way_of_its_own,
    "duration.hts": rounds_each_state_alone,
    "duration.mlp": stretches_in_a_way_of_its_own,
    "generator.ml": gives_the_most_likely,
    "generator.em": climbs_from_the_most_likely,
    "generator.gv": restores_variance,
    "generator.hts": restores_variance,
    "generator.gv-trained": needs_no_search_for_the_variance,
    "generator.postfilter": sharpens,
    "generator.sample": strays_by_its_seed,
    "vocoder.learned": sounds,
    "vocoder.mlsa": sounds,
    "vocoder.world": sounds,
    "trainer.hsmm": fits_the_corpus,
    "trainer.conv": _trains("conv"),
    "trainer.ldm": _trains("ldm"),
    "trainer.mlp": _trains("mlp"),
    "trainer.fa-em": _trains("favoice"),
    "trainer.fa-daem": _trains("favoice"),
    "trainer.pca": _trains("eigenvoice"),
    "trainer.pooled": _improves("pooled", _spread_within_states),
    "trainer.vb": _gives_other_states("vb"),
    "trainer.timed": _gives_other_states("timed"),
    "trainer.joint": keeps_its_own_phrasing,
    "trainer.trajectory": _improves("trajectory", lambda voice: -likelihood(voice)),
    "trainer.mge": _improves("mge", lambda voice: error(voice, cells.corpus())),
    "trainer.gv-trajectory": keeps_variance,
    "trainer.compact": shrinks_the_file,
    "trainer.mllr": moves_to_a_newcomer,
    "trainer.factors": finds_a_known_speaker,
}


def check(voice, cell):
    """Hold a cell's voice to the claim of each of its parts."""
    speaks_the_corpus(voice)
    for kind, name in cell.items():
        CLAIMS[f"{kind}.{name}"](voice, cell)
