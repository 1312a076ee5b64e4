"""The base for all languages: what it says, and the voices that are made from it."""

import subprocess

import attrs
import numpy as np
import pytest

import sonorant
from sonorant import SonorantError
from sonorant.api import Phones
from sonorant.context import Transcript
from sonorant.corpus import read_corpus
from sonorant.maths import log_amplitude
from sonorant.phonetics import FEATURES, vector
from sonorant.plugging.assembly import select
from sonorant.speaking.voice import with_same_origins
from sonorant.training.adaptation_plan import AdaptationPlan
from sonorant.training.languages import for_adapting
from sonorant_hmm.hsmm.sentences import Inventory
from support import peer, snr

pytestmark = pytest.mark.filterwarnings("ignore::sonorant.SonorantWarning")

POLISH = "Szczęście sprzyja śmiałym.", "Źródło bije w lesie.", "Dziś będzie ciepło i sucho."
BRIEF = {"conv.epochs": 1, "vocoder": "mlsa", "mllr.passes": 1}
TABLE = {"sz": "ʃ", "cz": "tʃ", "rz": "ʒ", "ś": "ɕ", "ź": "ʑ", "ł": "w", "w": "v", "ó": "u"}


@pytest.fixture(scope="module")
def polish(tmp_path_factory):
    folder = tmp_path_factory.mktemp("polish")
    for number, text in enumerate(POLISH):
        command = [peer("espeak-ng"), "-v", "pl", "-w", folder / f"{number}.wav", text]
        subprocess.run(command, check=True)
        (folder / f"{number}.txt").write_text(text, "utf-8")
    return folder


@pytest.fixture(scope="module")
def spelt(polish):
    pytest.importorskip("torch")
    table = {"preset": "auto", "frontend": {"name": "letters", "table": TABLE}}
    return sonorant.train(polish, config=table, overrides=BRIEF, language="pl", jobs=1)


def phones(voice, text):
    (utterance,) = voice.frontend.utterances(text)
    return Phones.ask(voice.model.questions, utterance)


def spoken(voice, text):
    return [context.phone for context in phones(voice, text).utterance.contexts[1:-1]]


def test_the_models_read_the_features_of_a_phone_that_they_never_heard():
    voice = sonorant.load("polyglot", language="hi")
    asked = phones(voice, "ठंडा घर")
    names = [question.name for question in voice.model.questions.binary]
    heard = voice.model.parts["frontend.espeak"].meta["phones"]
    vectors = np.array([vector(context.phone) for context in asked.utterance.contexts])
    assert {context.phone for context in asked.utterance.contexts} - set(heard)
    for side, shift in zip("LCR", (1, 0, -1), strict=True):
        answers = asked.answers[:, [names.index(f"{side}-{name.title()}") for name in FEATURES]]
        np.testing.assert_array_equal(answers[1:-1], np.roll(vectors, shift, axis=0)[1:-1])


@pytest.mark.parametrize(("language", "learnt"), [("de", "de"), ("en-gb", "en-us"), ("pl", None)])
def test_a_language_has_its_own_vector_or_none(language, learnt):
    voice = sonorant.load("polyglot", language=language)
    pairs = zip(voice.model.questions.binary, phones(voice, "Anna").answers[1], strict=True)
    found = [q.name for q, answer in pairs if answer and q.name.startswith("Language")]
    assert found == [f"Language=={learnt}"] * bool(learnt)


def test_the_aligner_gives_a_new_phone_the_states_of_the_nearest():
    slots = tuple(((phone,),) for phone in ("ʂ", "ɨ", "b", "A1"))
    sentence = Inventory(("a", "b", "i", "ʃ"), 1).sentence(Transcript("", slots, ()))
    assert [np.flatnonzero(row).tolist() for row in sentence.answers] == [[3], [2], [1], []]


def test_at_a_lower_rate_the_spectrum_is_the_same_under_the_new_edge():
    wide = sonorant.load("polyglot", {"generator": "ml", "vocoder": "mlsa"}).as_speaker("lark")
    layout = select("vocoder", wide.model.config.choices["vocoder"]).layout(16_000, 5)
    parts = wide.acoustic.for_layout(layout)
    narrow = sonorant.Voice(with_same_origins(attrs.evolve(wide.model, layout=layout), parts))
    durations, tracks = wide.duration.durations(phones(wide, "See the moon.")), []
    for voice, bins in ((wide, 97), (narrow, 65)):
        features = voice.generate(phones(voice, "See the moon."), durations)
        alpha = voice.model.layout.streams[0].settings["alpha"]
        tracks.append(
            (8.686 * log_amplitude(features["mgc"], alpha, bins)[:, :57], features["lf0"])
        )
    (before, pitch), (after, same) = tracks
    assert np.sqrt(np.mean((before - after) ** 2)) < 0.3 < 10 < before.std()
    np.testing.assert_allclose(pitch, same, atol=0.01)


def test_auto_adapts_it_to_a_table_of_letters_at_the_rate_of_the_recordings(spelt, tmp_path):
    spelt.save(tmp_path / "new.voice")
    voice = sonorant.load(tmp_path / "new.voice")
    assert "kerstin" in voice.model.provenance["adapted from"]["speakers"]
    assert (voice.frontend.name, voice.frontend.language, voice.speakers()) == ("letters", "pl", {})
    assert (spoken(voice, "Szał"), voice.model.provenance["utterances"]) == (["ʃ", "a", "w"], 3)
    speech = voice.say(POLISH[0])
    assert voice.rate < 24_000 and 75 < np.median(speech.f0[speech.f0 > 0]) < 125


def test_a_voice_of_letters_reads_other_languages_by_their_own_rules(spelt, tmp_path):
    spelt.save(path := tmp_path / "new.voice")
    german = sonorant.load(path, language="de")
    assert spoken(german, "Schuhe") == spoken(sonorant.load("kerstin"), "Schuhe")
    assert german.say("Schuhe").samples.std() > 0.01
    for language in ("pl-PL", "tw"):
        assert spoken(sonorant.load(path, language=language), "Szał") == ["ʃ", "a", "w"]


def test_a_voice_that_names_its_phones_keeps_its_front_end():
    with pytest.raises(SonorantError, match=r"needs 'frontend\.letters'"):
        sonorant.load("slt", {"frontend": "letters"})


def test_adapting_it_needs_the_language(polish, tmp_path, cli):
    with pytest.raises(SonorantError, match="give that of the recordings with --language"):
        sonorant.adapt("polyglot", polish, jobs=1)
    with pytest.raises(SonorantError, match="reads only en-US, not 'pl'"):
        sonorant.adapt("slt", polish, language="pl", jobs=1)
    settings = "--set", "trainers=mllr", "--set", "vocoder=mlsa", "-j", "1"
    output = tmp_path / "new.voice"
    assert cli("adapt", "polyglot", polish, "-o", output, "--language", "pl", *settings)[0] == 0
    assert spoken(sonorant.load(output), "Szał") == ["ʃ", "a", "w"]


def test_a_speaker_of_it_serves_as_a_voice(tmp_path):
    alone = sonorant.load(language="es")
    among = sonorant.load("polyglot", language="es").as_speaker("dora")
    assert alone.speakers() == {}
    theirs, ours = (voice.say("Hola.").samples for voice in (among, alone))
    assert snr(theirs / theirs.std(), ours / ours.std()) > 20
    (path := tmp_path / "mine.speaker").write_text('voice = "../../other"')
    with pytest.raises(SonorantError, match="use `export --speaker`"):
        sonorant.load(path)


def test_a_voice_that_was_made_from_it_keeps_its_language_when_adapted(polish):
    plan = AdaptationPlan.of(sonorant.load("kerstin").model)
    assert for_adapting(plan, read_corpus(polish), None)[1] == []
