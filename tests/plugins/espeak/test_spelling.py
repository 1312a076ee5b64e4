import pytest

import sonorant


@pytest.mark.parametrize(
    ("name", "text", "names"),
    [
        ("nsh", "свет?.", "ɛs vɛ je tɛ vʌpros totʃʲka"),
        ("kerstin", "Zu?.€", "tsɛt uː frɑɡətsaɪçən pʊŋkt ɔøroː"),
        ("flemishguy", "Kat?.", "kaː aː teː vraːxteːkən pɵnt"),
    ],
)
def test_letters_and_signs_have_the_languages_own_names(name, text, names):
    frontend = sonorant.load(name).frontend
    words, phones = zip(*frontend.pronounce(frontend.say_as(text, "characters", "")), strict=True)
    assert "".join(words) == text
    assert ["".join(c for c in word if c not in " ˈˌ") for word in phones] == names.split()


def test_the_words_around_a_spelling_are_read_as_words():
    frontend = sonorant.load("kerstin").frontend
    text = f"Schreib {frontend.say_as('q!', 'characters', '')} hin, Uwe."
    (utterance,) = frontend.utterances(text)
    assert utterance.words == ("Schreib", "q", "!", "hin", "Uwe")
    assert dict(frontend.pronounce(text))["hin"].replace("ˈ", "").split() == ["h", "ɪ", "n"]


def test_what_is_spelt_passes_by_the_markup_and_the_rules_for_numbers():
    text = '<say-as interpret-as="characters">*5*&lt;b&gt;</say-as>'
    (draft,) = sonorant.load("kerstin").draft(text, ssml=True)
    assert draft.utterance.words == tuple("*5*<b>")
    assert " f ʏ n f " in " ".join(context.phone for context in draft.utterance.contexts)
