"""Transcripts in capitals with no punctuation, and swapped ones in a small corpus."""

import re
import warnings

import numpy as np
import pytest
import soundfile

import sonorant
from sonorant.plugging.assembly import read_config
from sonorant.training.plan import Plan
from support import QUICK, SENTENCES, first_of, peer


def frontend_of(**overrides):
    plan = Plan.of(read_config("hmm", overrides))
    return plan.speaking["frontend"].build(plan.blank_model(16_000))


def words(frontend, text):
    return frontend.transcript(text, "take").slots[1::2]


def in_capitals(text):
    return re.sub(r"[^\w' ]", "", text).upper()


@pytest.mark.parametrize("name", ["english", "espeak"])
@pytest.mark.parametrize(
    "text",
    ["Tell us it is a man", "It", "Who am I", "Mister Zbarg sat", "It's de Vrij", "I led us"],
)
def test_capitals_are_read_as_words(name, text):
    if name == "espeak":
        peer("espeak-ng")
    frontend = frontend_of(frontend=name)
    assert words(frontend, text.upper()) == words(frontend, text)


def test_capitals_among_small_letters_are_still_spelt():
    english = frontend_of()
    assert len(words(english, "She works in IT")) == 5
    assert words(english, "IT GIVES 5 MW") == words(english, "It gives 5 MW")


def test_turkish_capitals_keep_their_dots():
    peer("espeak-ng")
    turkish = frontend_of(frontend="espeak", **{"frontend.language": "tr"})
    assert words(turkish, "KIZ İÇİN") == words(turkish, "kız için")


@pytest.mark.slow
def test_a_voice_from_capitals_pauses_at_commas(voice, tmp_path):
    for index in range(0, len(SENTENCES), 2):
        text = f"{SENTENCES[index][:-1]}, {SENTENCES[index + 1]}"
        soundfile.write(tmp_path / f"{index}.wav", voice.say(text).samples, 16_000)
        (tmp_path / f"{index}.txt").write_text(in_capitals(text))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sonorant.SonorantWarning)
        trained = sonorant.train(tmp_path, config="hmm", overrides=QUICK, jobs=1)
    (timings, *_) = sonorant.align(trained, tmp_path, jobs=1).values()
    ends = {word.end: word.text for word in timings.words}
    assert "sea" in [ends.get(phone.start) for phone in timings.phones if phone.text == "pau"]
    speech = trained.say("Tell me a tale, and then sleep.")
    (pause,) = (phone for phone in speech.timings.phones[1:-1] if phone.text == "pau")
    quiet = speech.samples[int(pause.start * 16_000) : int(pause.end * 16_000)]
    assert pause.end - pause.start >= 0.08
    assert np.median(np.abs(quiet)) < 0.1 * speech.samples.std()


@pytest.mark.slow
def test_two_swapped_transcripts_among_sixteen_are_both_found(data, tmp_path):
    listing = first_of(data / "corpora/train/bdl", tmp_path, 16) / "etc/txt.done.data"
    rows = [line.split(maxsplit=2) for line in listing.read_text().splitlines()]
    rows[2][2], rows[9][2] = rows[9][2], rows[2][2]
    listing.write_text("\n".join(map(" ".join, rows)))
    with pytest.warns(sonorant.SonorantWarning) as caught:
        sonorant.train(tmp_path, config="hmm", overrides={"hsmm.tied_passes": 0}, jobs=1)
    named = re.findall(r"(\w+)\.flac: its text does not", "".join(str(w.message) for w in caught))
    assert named == [rows[2][1], rows[9][1]]
