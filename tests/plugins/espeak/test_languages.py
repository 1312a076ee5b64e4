import json
import os
import subprocess
from pathlib import Path

import espeakng_loader
import numpy as np
import pytest

import sonorant
from sonorant import SonorantError, SonorantWarning
from sonorant_espeak import library
from sonorant_espeak.phrases import phrases
from sonorant_espeak.sounds import from_lexicon, syllables, written
from support import QUICK, SENTENCES, SONORANT, peer

pytestmark = pytest.mark.filterwarnings("ignore:only .* minutes")

# Each corpus is its words in many orders. The last text has sounds that the corpus lacks.
LANGUAGES = {
    "de": ("de", " ", "der Mann sieht eine schöne Sonne und Anna malt sieben Schafe", "Pfütze 25?"),
    "ru": ("ru", " ", "мама мыла раму и Саша несла синий шар на улицу", "Жёлтый фрукт, hello!"),
    "cmn": ("cmn-latn-pinyin", "", "妈 妈 骂 马 你 好 我 是 三 山 水 来", "绿色的女裙。"),
}


def frontend(language):
    return {"frontend": "espeak", "frontend.language": language}


def read(text, language):
    return sonorant.pronounce(text, overrides=frontend(language))


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.slow
def test_train_and_say(cli, tmp_path, language):
    speaker, space, words, unseen = LANGUAGES[language]
    rng = np.random.default_rng(0)
    for index in range(22):
        (folder := tmp_path / ("dev" if index < 2 else "train")).mkdir(exist_ok=True)
        (text := folder / f"{index}.txt").write_text(space.join(rng.permutation(words.split())[:7]))
        flags = "-v", speaker, "-f", text, "-w", text.with_suffix(".wav")
        subprocess.run([peer("espeak-ng"), *flags], check=True)
    settings = {**frontend(language), **QUICK, "vocoder.rate": 16_000}
    flags, path = [f"--set={key}={value}" for key, value in settings.items()], tmp_path / "x.voice"
    assert cli("train", tmp_path / "train", "-o", path, "-j", 1, *flags)[0] == 0
    assert cli("say", unseen, "-v", path, "-o", tmp_path / "x.wav")[0] == 0

    voice = sonorant.load(path, {"generator": "ml"})
    blind = sonorant.train(tmp_path / "train", overrides=settings | {"hsmm.mdl": 1e9}, jobs=1)
    ours, flat = (sonorant.evaluate(v, tmp_path / "dev", jobs=1)["mcd_db"] for v in (voice, blind))
    assert ours < 0.6 * flat
    heard = set(voice.frontend.part.meta["phones"])
    contexts = [c for utterance in voice.frontend.utterances(unseen) for c in utterance.contexts]
    assert {c.phone for c in contexts} - heard
    assert {c.label.partition("-")[2].partition("+")[0] for c in contexts} <= heard
    assert voice.say(unseen).samples.std() > 0.01


def test_phones_stress_and_tone():
    assert read("Zeit", "de") == [("Zeit", "ts ˈaɪ t")]
    tones = [phones[-2:] for _, phones in read("妈，麻，马，骂", "cmn")]
    assert tones == ["55", "35", "14", "51"]


def test_words_keep_their_own_sounds_where_espeak_joins_or_splits_them():
    words = dict(read("out of the 21 boxes", "en-us"))
    assert (words["of"][-1], words["the"][0], words["boxes"][0]) == ("v", "ð", "b")
    assert words["21"].endswith("w ˈʌ n")


def test_a_switch_of_language_leaves_no_mark():
    assert read("это world", "ru")[1] == ("world", "w ˈɜː l d")


def test_text_is_only_text(tmp_path):
    hostile = f"-w {tmp_path}/a; $(touch {tmp_path}/b) [[h@l'oU]] \x0110S <break/>"
    assert read(hostile, "en-us")
    assert list(tmp_path.iterdir()) == []
    with pytest.raises(SonorantError, match="unknown language"):
        read("a", "../../etc/passwd")


def test_a_missing_espeak_gives_the_command(monkeypatch):
    monkeypatch.setattr(library, "_load", lambda: None)
    with pytest.raises(SonorantError, match="apt-get install espeak-ng"):
        read("never read before", "de")


def phones_with_loader_in(folder, *files):
    """Runs `sonorant phones` with these files of espeakng-loader installed under `folder`."""
    (package := folder / "espeakng_loader").mkdir(parents=True)
    for name in ("__init__.py", "libespeak-ng.so", *files):
        (package / name).symlink_to(Path(espeakng_loader.__file__).with_name(name))
    (package / "espeak-ng-data").mkdir(exist_ok=True)
    command = [*SONORANT, "phones", "Zeit", "--set=frontend=espeak", "--set=frontend.language=de"]
    environment = os.environ | {"PYTHONPATH": str(folder)}
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def test_espeak_works_under_a_long_path(tmp_path):
    done = phones_with_loader_in(tmp_path / ("long" * 60), "espeak-ng-data")
    assert (done.stdout, done.stderr) == ("Zeit\tts ˈaɪ t\n", "")


def test_espeak_without_its_data_names_the_cause(tmp_path):
    assert f"cannot read its data in {tmp_path}" in phones_with_loader_in(tmp_path).stderr


@pytest.mark.parametrize(
    ("language", "bare", "full"),
    [
        ("en-us", "Take .5 mg", "Take 0.5 mg"),
        ("en-us", "It fell (-.25) today", "It fell (-0.25) today"),
        ("de", "Nimm .5 mg", "Nimm 0.5 mg"),
        ("fr", "Prends ,5 mg", "Prends 0,5 mg"),
        ("en-us", "Wait ...5 more", "Wait 5 more"),
    ],
)
def test_a_point_before_a_number_is_kept(language, bare, full):
    assert [p for _, p in read(bare, language)] == [p for _, p in read(full, language)]


@pytest.mark.parametrize(
    ("text", "endings"),
    [
        ("Τι κάνεις\u037e Καλά.", "question stop"),
        ("Τι κάνεις; Καλά· εσύ;", "question on question"),
        ("Έχεις iPhone; Είναι 5;", "question question"),
        ("Ναι. We wait; they go.", "stop on stop"),
        ("Take the angle α; then the word λόγος; stop.", "on on stop"),
    ],
)
def test_a_semicolon_is_a_question_mark_in_greek(text, endings):
    assert [phrase.ending for phrase in phrases(text)] == endings.split()


def test_a_voice_refuses_a_front_end_that_it_was_not_trained_with():
    with pytest.raises(SonorantError, match=r"needs 'frontend\.espeak'"):
        sonorant.load("slt", frontend("de"))


def test_phrases():
    found = [(p.words, p.ending) for p in phrases("«Dr. Li», z.B. -3?\n\nJa\n\n好，吗？ Nun... so")]
    assert found == [
        (("Dr", "Li"), "on"), (("z.B", "-3"), "question"), (("Ja",), "stop"), (("好",), "on"),
        (("吗",), "question"), (("Nun",), "on"), (("so",), "stop"),
    ]  # fmt: skip


def test_syllables_from_a_lexicons_ipa():
    assert [written(s) for s in syllables(from_lexicon("ɛkˈstɹɑːnt͡ʃə"))] == [
        "ɛ k s",
        "t ɹ ˈɑː n",
        "tʃ ə",
    ]


def test_plain_letters_and_a_lexicon(cli, corpus, tmp_path):
    (lexicon := tmp_path / "words.txt").write_text("the  ð ə\nshe  ʃ ˈi\nshe  ʃ ə\n")
    settings = {**QUICK, "frontend": "letters", "lexicon": str(lexicon)}
    sonorant.train(corpus, path := tmp_path / "x.voice", overrides=settings, jobs=1)
    lexicon.unlink()
    status, output, _ = cli("phones", "She señor", "-v", path, "--json")
    assert [row["phones"] for row in json.loads(output)] == [["ʃ", "ˈi"], list("señor")]
    assert (
        sonorant.evaluate(
            path, corpus, overrides={"generator": "ml"}, include_trained=True, jobs=1
        )["mcd_db"]
        < 8
    )
    with pytest.warns(SonorantWarning, match="'12'"):
        assert sonorant.load(path).say(f"{SENTENCES[0]} 12").samples.std() > 0.01
    assert status == 0
