import pytest

import sonorant
from sonorant import SonorantError


@pytest.mark.parametrize(("tag", "name"), [("de-AT", "kerstin"), ("RU", "nsh"), ("en-GB", "lark")])
def test_a_language_picks_a_bundled_voice(tag, name):
    assert sonorant.load(language=tag).model.provenance == sonorant.load(name).model.provenance


def test_a_named_voice_reads_the_language_if_it_can(cli, tmp_path):
    french = sonorant.load("kerstin", language="fr")
    assert [word.text for word in french.say("21 km").timings.words] == [
        "vingt-et-un",
        "kilomètres",
    ]
    status, _, errors = cli("say", "Ja", "-v", "slt", "--language", "de", "-o", tmp_path / "a.wav")
    assert status == 1
    assert "reads only en-US, not 'de'. Name no voice" in errors
    with pytest.raises(SonorantError, match=r"no bundled voice speaks 'pl'\. They speak de, en-US"):
        sonorant.load(language="pl")


def test_phones_reads_any_language(cli):
    assert cli("phones", "--language", "it", "2")[1].startswith("due\t")
    assert cli("phones", "--language", "en-GB", "2")[1] == "two\tT UW1\n"


def test_a_few_foreign_words_of_ssml_keep_the_voice_and_the_sentence():
    voice = sonorant.load("kerstin")
    text = 'Sie sagt <lang xml:lang="fr">2 fois, merci</lang> zu uns.'
    (draft,) = voice.draft(text, ssml=True)
    assert draft.utterance.words == ("Sie", "sagt", "deux", "fois", "merci", "zu", "uns")
    phones = [c.phone for c in draft.utterance.contexts]
    assert "f w a pau m" in " ".join(phones)


def test_a_sentence_of_ssml_is_read_by_the_voice_if_no_other_speaks_its_language():
    speech = sonorant.load("kerstin").say('<s xml:lang="it">3</s><s>3</s>', ssml=True)
    assert [word.text for word in speech.timings.words] == ["tre", "drei"]
