import unicodedata

import pytest

import sonorant
from sonorant import SonorantError
from support import QUICK

pytestmark = pytest.mark.filterwarnings("ignore:only .* minutes")

TONES = {"◌́": "5", "◌̀": "1"}


def read(text, table):
    overrides = {"frontend": {"name": "letters", "table": table}}
    return " | ".join(phones for _, phones in sonorant.pronounce(text, overrides=overrides))


@pytest.mark.parametrize(
    ("table", "text", "phones"),
    [
        ({}, "Kyerɛ mé", "k y e r ɛ | m é"),
        ({"ky": "tɕ", "y": "j"}, "Kyerɛ yɛn", "tɕ e r ɛ | j ɛ n"),
        ({"n": "m", "ny": "ɲ", "nyw": "ɲʷ"}, "nanyanywa", "m a ɲ a ɲʷ a"),
        ({"X": "k s", "h": ""}, "Hexe", "e k s e"),
        ({"ch": "t͡ʃ", "aa": "a:"}, "chaa", "tʃ aː"),
        ({"e$": "", "^s": "z", "e": "ɛ"}, "sese-sese, se.", "z ɛ s z ɛ s | z"),
        ({"ng'": "ŋ", "ng": "ŋ g"}, "ng’ombe ngoma ng'a", "ŋ o m b e | ŋ g o m a | ŋ a"),
        ({"e": "ɛ"}, "elé", "ɛ l é"),
        ({"ẹ": "ɛ", "e": "i"} | TONES, "ẹ́lèẹ", "ɛ5 l i1 ɛ"),
        ({"h": "ː"} | TONES, "báh ha", "b aː5 | a"),
        ({"◌́": "ˈ"}, "mamá", "m a m ˈa"),
        ({"á": "ˈa", "ā": "a ː 3"}, "mámā", "m ˈa m aː3"),
        (TONES, "a\u0301\u0303", "ã5"),
        ({"ш": "ʃ", "ь": "ʲ", "л": "l"}, "Шаль", "ʃ а lʲ"),
    ],
)
def test_a_table_gives_letters_their_phones(table, text, phones):
    for form in "NFC", "NFD":
        rows = {unicodedata.normalize(form, key): value for key, value in table.items()}
        assert read(unicodedata.normalize(form, text), rows) == phones


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"a.": "a"}, "'a.' must be letters"),
        ({"^": "a"}, "must be letters"),
        ({"a b": "a"}, "must be letters"),
        ({"sh": "SH"}, "'sh' as 'SH', which is not IPA"),
        ({"sh": "/ʃ/"}, "not IPA"),
        ({"e": "е"}, "not IPA"),
        ({"a": "a", "A": "ɑ"}, "'A' twice"),
        ({chr(0x4E00 + i): "a" for i in range(2001)}, "at most 2000 rows"),
    ],
)
def test_a_wrong_table_is_refused(table, message):
    with pytest.raises(SonorantError, match=message):
        read("a", table)


def test_a_voice_keeps_its_table(cli, corpus, tmp_path):
    config, path = tmp_path / "mine.toml", tmp_path / "mine.voice"
    config.write_text('[frontend]\nname = "letters"\n[frontend.table]\n"ş" = "s"\n', "utf-8")
    flags = [f"--set={key}={value}" for key, value in QUICK.items()]
    cli("train", corpus, "-o", path, "--config", config, *flags, "--language", "tw")
    config.unlink()
    voice = sonorant.load(path)
    assert voice.frontend.language == "tw"
    assert [phones for _, phones in voice.frontend.pronounce("şa")] == ["s a"]
    assert (voice.say("şa").samples == voice.say("sa").samples).all()
