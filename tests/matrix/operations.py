"""What adapting, mixing, exporting and storing claim to do, as checks on a tiny voice."""

import functools

import numpy as np
import pytest

from matrix import cells
from matrix.claims import SEMITONE, TEXT, error, features, pace, pitch, plainly
from sonorant import SonorantError
from sonorant.api import Phones
from sonorant.model import voicefile
from sonorant_hmm.mixing import mix


@functools.cache
def newcomers_voice():
    return cells.trained({}, data=cells.newcomer())


def adapts(voice):
    new, best, data = cells.adapted(voice), newcomers_voice(), cells.newcomer()
    assert error(new, data) < (error(voice, data) + error(best, data)) / 2
    natural = np.nanmean(np.vstack([example.features()["lf0"] for example in data.examples]))
    assert pitch(new) == pytest.approx(natural, abs=SEMITONE)
    assert pace(new, data) == pytest.approx(1, abs=0.15)
    assert new.model.config.choices == voice.model.config.choices


def mixes(voice):
    other = newcomers_voice()
    halfway = (pitch(voice) + pitch(other)) / 2
    assert pitch(mix({voice: 1, other: 1})) == pytest.approx(halfway, abs=SEMITONE / 2)
    plain = plainly(voice)
    alone = mix({plain: 1, plainly(other): 0})
    np.testing.assert_allclose(features(alone)["mgc"], features(plain)["mgc"], atol=1e-4)


def exports(voice):
    """What the file cannot hold is named in a warning, and all the rest is the same."""
    theirs, notes = cells.exported(voice)
    assert ("duration model" in notes) == (voice.duration.name not in ("diagonal", "hts"))
    assert ("generator" in notes) == (voice.generator.name in ("postfilter", "em", "sample"))
    example = cells.corpus().examples[0]
    ours, theirs = (
        plainly(v).generate(Phones.ask(v.model.questions, example.utterance), example.durations)
        for v in (voice, theirs)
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
