"""What each component and operation claims to do to the speech, as a check on a tiny voice.

A component with no entry here fails the matrix, so a new one must say what it claims.
"""

import functools

import attrs
import numpy as np
import pytest

from matrix import cells
from sonorant import SonorantError
from sonorant.api import Marking, Phones
from sonorant.maths import most_likely, normal_equations, trajectory_log_likelihood
from sonorant.model import voicefile
from sonorant_hmm.mixing import mix

TEXT = "Sam saw me mass moss"
SEMITONE = np.log(2) / 12


def _each(voice, data):
    """Each example, its phones, and the voice as its speaker if it knows them."""
    for name, own in data.by_speaker().items():
        speaker = voice.as_speaker(name if name in voice.speakers() else None)
        for example in own.examples:
            yield example, Phones.ask(voice.model.questions, example.utterance), speaker


def _tracks(voice, data, generator="ml"):
    """The generated and the natural spectrum outside the pauses, for each example."""
    chosen = voice.configured({"generator": generator}) if generator else voice
    for example, phones, speaker in _each(chosen, data):
        speech = example.utterance.speech(example.durations)
        both = speaker.generate(phones, example.durations), example.features()
        yield [features["mgc"][speech] for features in both]


def error(voice, data):
    return np.mean([np.square(ours - theirs).mean() for ours, theirs in _tracks(voice, data)])


def variance_error(voice, data=None):
    tracks = _tracks(voice, data or cells.corpus(), None)
    return np.mean([np.abs(np.log(ours.var(0) / theirs.var(0))) for ours, theirs in tracks])


def likelihood(voice):
    total = 0
    for example, phones, speaker in _each(voice, cells.corpus()):
        own = speaker.acoustic.gaussians(phones, example.durations)["mgc"]
        matrix, vector = normal_equations(own.means, own.precisions, own.windows)
        factor = matrix.factor()
        gap = example.features()["mgc"] - factor.solve(vector)
        total += trajectory_log_likelihood(matrix, factor, gap)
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


def fits_the_corpus(voice, cell=None):
    natural = np.vstack([theirs for _, theirs in _tracks(voice, cells.corpus())])
    assert error(voice, cells.corpus()) < 0.7 * natural.var(axis=0).mean()


def tells_the_speakers_apart(voice, cell):
    fits_the_corpus(voice)
    low, high = (pitch(voice, speaker=f"speaker{number}") for number in (0, 1))
    assert high - low == pytest.approx(0.4 * 0.12, rel=0.6)


def keeps_the_pace(voice, cell):
    assert pace(voice, cells.corpus()) == pytest.approx(1, abs=0.15)
    slow, usual = (len(features(voice, speed=speed)["mgc"]) for speed in (0.5, 1))
    assert slow / usual == pytest.approx(2, rel=0.1)


def gives_the_most_likely(voice, cell):
    example, phones, speaker = next(_each(voice, cells.corpus()))
    own = speaker.acoustic.gaussians(phones, example.durations)["mgc"]
    expected = most_likely(own.means, own.precisions, own.windows)
    np.testing.assert_allclose(speaker.generate(phones, example.durations)["mgc"], expected)


def _frame_likelihood(voice, tracks=lambda speaker, example, phones: example.features()):
    total = 0
    for example, phones, speaker in _each(voice, cells.corpus()):
        own = speaker.acoustic.gaussians(phones, example.durations)["mgc"]
        total += own.posteriors(tracks(speaker, example, phones)["mgc"])[1]
    return total


def explains_the_frames_better(voice, cell):
    fits_the_corpus(voice)
    # Training through the trajectory leaves the states unfit to score single frames.
    if not {"trajectory", "mge", "gv-trajectory"} & set(cells.chain_of(cell)):
        plain = voice.configured({"acoustic": "hmm", "generator": "ml"})
        assert _frame_likelihood(voice) > _frame_likelihood(plain)


def climbs_from_the_most_likely(voice, cell):
    if "mixture" not in voice.acoustic.capabilities:
        return gives_the_most_likely(voice, cell)
    ours, plain = (
        _frame_likelihood(own, lambda speaker, e, phones: speaker.generate(phones, e.durations))
        for own in (voice, voice.configured({"generator": "ml"}))
    )
    assert ours > plain
    return None


def follows_its_notes(voice, cell):
    fits_the_corpus(voice)
    example, phones, _ = next(_each(voice, cells.corpus()))
    # The tiny corpus has no notes, so its pitch is learnt as relative to 1 Hz.
    contexts = (
        attrs.evolve(c, label=f"{c.label}/v:1/p:0/hz:32/") for c in phones.utterance.contexts
    )
    noted = attrs.evolve(phones, utterance=attrs.evolve(phones.utterance, contexts=tuple(contexts)))
    low, high = (voice.generate(own, example.durations)["lf0"] for own in (phones, noted))
    assert np.nanmean(high - low) == pytest.approx(np.log(32), abs=0.01)


def keeps_its_own_phrasing(voice, cell):
    fits_the_corpus(voice)
    weights = Marking.weights_of(voice.frontend.part)
    # Nobody in the tiny corpus pauses between words.
    assert weights["pause"]["any"] < 0


def restores_variance(voice, cell):
    # The tiny utterances are shorter than those for which `gv` asks for all of the variance.
    whole = voice.configured({"generator.short": 0}) if voice.generator.name == "gv" else voice
    target = np.mean([theirs.var(0) for _, theirs in _tracks(voice, cells.corpus())], axis=0)

    def distance(generator):
        tracks = _tracks(whole, cells.corpus(), generator)
        return np.mean([np.abs(np.log(ours.var(0) / target)) for ours, _ in tracks])

    assert distance(None) < 0.7 * distance("ml")


def sharpens(voice, cell):
    ours, plain = (features(v)["mgc"] for v in (voice, voice.configured({"generator": "ml"})))
    np.testing.assert_allclose(ours[:, 2:], 1.4 * plain[:, 2:], rtol=1e-4, atol=1e-6)


def sounds(voice, cell):
    """It follows the level of the features, and does not sound as another vocoder does."""
    (draft,) = voice.draft(TEXT)
    samples = voice.vocode(draft).samples
    for other in set(cells.LEVELS["vocoder"]) - {voice.vocoder.name}:
        assert not np.allclose(voice.configured({"vocoder": other}).vocode(draft).samples, samples)
    draft.features["mgc"][:, 0] -= np.log(2)
    assert voice.vocode(draft).samples.std() == pytest.approx(samples.std() / 2, rel=0.1)


def _before_and_after(cell, trainer):
    """The cell's voice, trained as far as `trainer` and as far as the stage before it."""
    chain, plain = cells.chain_of(cell), cell | {"generator": "ml"}
    return [cells.trained(plain, chain[: chain.index(trainer) + more]) for more in (0, 1)]


def _improves(trainer, loss):
    def claim(voice, cell):
        before, after = _before_and_after(cell, trainer)
        assert loss(after) < loss(before)
        for speaker in (None, *voice.speakers()):
            old, new = (features(own, speaker=speaker)["mgc"] for own in (before, after))
            assert old.shape != new.shape or not np.allclose(old, new, atol=1e-4)

    return claim


keeps_variance = _improves("gv-trajectory", variance_error)


def shrinks_the_file(voice, cell):
    before, after = _before_and_after(cell, "compact")
    halves = [a for part in after.model.parts.values() for a in part.arrays.values()]
    assert any(array.dtype == np.float16 for array in halves)
    sizes = [
        sum(array.nbytes for part in own.model.parts.values() for array in part.arrays.values())
        for own in (before, after)
    ]
    assert sizes[1] < sizes[0]
    assert error(after, cells.corpus()) == pytest.approx(error(before, cells.corpus()), rel=0.01)


def _moves_towards_a_newcomer(trainer):
    def claim(voice, cell):
        fits_the_corpus(voice)
        plain = voice.configured({"generator": "ml"})
        assert pitch(cells.adapted(plain, {"trainers": trainer})) < pitch(plain) - 0.1 * SEMITONE

    return claim


CLAIMS = {
    "acoustic.hmm": fits_the_corpus,
    "acoustic.ldm": fits_the_corpus,
    "acoustic.mlp": tells_the_speakers_apart,
    "acoustic.favoice": tells_the_speakers_apart,
    "acoustic.eigenvoice": tells_the_speakers_apart,
    "acoustic.mixture": explains_the_frames_better,
    "acoustic.sung": follows_its_notes,
    "duration.diagonal": keeps_the_pace,
    "duration.full": keeps_the_pace,
    "duration.hts": keeps_the_pace,
    "duration.mlp": keeps_the_pace,
    "generator.ml": gives_the_most_likely,
    "generator.em": climbs_from_the_most_likely,
    "generator.gv": restores_variance,
    "generator.hts": restores_variance,
    "generator.gv-trained": keeps_variance,
    "generator.postfilter": sharpens,
    "vocoder.learned": sounds,
    "vocoder.mlsa": sounds,
    "vocoder.world": sounds,
    **{f"trainer.{n}": fits_the_corpus for n in ("hsmm", "ldm", "mlp", "fa-em", "fa-daem", "pca")},
    "trainer.pooled": fits_the_corpus,
    "trainer.vb": fits_the_corpus,
    "trainer.timed": fits_the_corpus,
    "trainer.joint": keeps_its_own_phrasing,
    "trainer.trajectory": _improves("trajectory", lambda voice: -likelihood(voice)),
    "trainer.mge": _improves("mge", lambda voice: error(voice, cells.corpus())),
    "trainer.gv-trajectory": keeps_variance,
    "trainer.compact": shrinks_the_file,
    "trainer.mllr": _moves_towards_a_newcomer("mllr"),
    "trainer.factors": _moves_towards_a_newcomer("factors"),
}


@functools.cache
def _newcomers_own_voice():
    return cells.trained({}, data=cells.newcomer())


def adapts(voice):
    new, own, data = cells.adapted(voice), _newcomers_own_voice(), cells.newcomer()
    assert error(new, data) < (error(voice, data) + error(own, data)) / 2
    natural = np.nanmean(np.vstack([example.features()["lf0"] for example in data.examples]))
    assert pitch(new) == pytest.approx(natural, abs=SEMITONE)
    assert pace(new, data) == pytest.approx(1, abs=0.15)
    assert new.model.config.choices == voice.model.config.choices


def mixes(voice):
    other = _newcomers_own_voice()
    halfway = (pitch(voice) + pitch(other)) / 2
    assert pitch(mix({voice: 1, other: 1})) == pytest.approx(halfway, abs=SEMITONE / 2)
    plain = voice.configured({"generator": "ml"})
    alone = mix({plain: 1, other.configured({"generator": "ml"}): 0})
    np.testing.assert_allclose(features(alone)["mgc"], features(plain)["mgc"], atol=1e-4)


def exports(voice):
    """What the file cannot hold is named in a warning, and all the rest is the same."""
    theirs, notes = cells.exported(voice)
    assert ("duration model" in notes) == (voice.duration.name not in ("diagonal", "hts"))
    assert ("generator" in notes) == (voice.generator.name in ("postfilter", "em"))
    example = cells.corpus().examples[0]
    ours, theirs = (
        own.configured({"generator": "ml"}).generate(
            Phones.ask(own.model.questions, example.utterance), example.durations
        )
        for own in (voice, theirs)
    )
    np.testing.assert_allclose(theirs["mgc"][:, 1:], ours["mgc"][:, 1:], atol=1e-4)
    np.testing.assert_allclose(theirs["lf0"], ours["lf0"], atol=1e-4)


def stores(voice):
    loaded = type(voice)(voicefile.decode(voicefile.encode(voice.model)))
    np.testing.assert_array_equal(loaded.say(TEXT).samples, voice.say(TEXT).samples)


OPERATIONS = {"adapt": adapts, "mix": mixes, "export": exports}


def outcome(operation, voice):
    """None if the operation did what it claims, or the reason for which it was refused."""
    try:
        OPERATIONS[operation](voice)
    except SonorantError as refused:
        if type(refused) is not SonorantError:
            raise
        return str(refused)
    return None
