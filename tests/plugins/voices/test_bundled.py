import json

import numpy as np
import pytest
import soxr

import sonorant
from sonorant.plugging.registry import installed
from sonorant_espeak import library
from sonorant_serve.catalogue import Catalogue
from support import snr

# The language, the rate, a sentence, and the least and most that its median F0 may be.
VOICES = {
    "lark": ("en-US", 24_000, "The moon is low.", 160, 230),
    "base": ("en-US", 16_000, "The moon is low.", 120, 190),
    "bdl": ("en-US", 16_000, "The moon is low.", 105, 150),
    "dora": ("es", 24_000, "La luna está baja.", 150, 240),
    "flemishguy": ("nl", 24_000, "De maan staat laag.", 80, 160),
    "heron": ("en-US", 24_000, "The moon is low.", 85, 140),
    "kathleen": ("en-US", 24_000, "The moon is low.", 140, 220),
    "kerstin": ("de", 16_000, "Der Mond steht niedrig.", 140, 240),
    "nsh": ("ru", 16_000, "Луна стоит низко.", 90, 170),
    "polyglot": ("en-us", 24_000, "The moon is low.", 120, 190),
    "sara": ("it", 24_000, "La luna è bassa.", 170, 270),
    "siwis": ("fr-fr", 24_000, "La lune est très basse.", 170, 270),
    "slt": ("en-US", 16_000, "The moon is low.", 160, 210),
    "slt-mlp": ("en-US", 16_000, "The moon is low.", 160, 210),
    "swift": ("en-US", 16_000, "The moon is low.", 160, 230),
}


@pytest.mark.parametrize("name", VOICES)
def test_each_speaks_at_its_pitch_and_carries_its_notice(name):
    language, rate, text, lowest, highest = VOICES[name]
    voice = sonorant.load(name)
    speech = voice.say(text)
    assert (voice.frontend.language, voice.rate) == (language, rate)
    assert 0.8 < speech.seconds < 2.8 and 0.01 < speech.samples.std() < 0.3
    assert lowest < np.median(speech.f0[speech.f0 > 0]) < highest
    assert "holds no audio" in " ".join(voice.model.licence.split()).replace("holding", "holds")
    assert installed().voice(name).stat().st_size <= 6e6


def test_the_command_lists_them_with_the_default_first(cli):
    status, out, _ = cli("voices")
    lines = out.splitlines()
    assert status == 0 and [line.split()[0] for line in lines[1:]] == list(VOICES)
    assert lines[1].split()[:5] == ["lark", "(default)", "en-US", "24000", "1"]
    assert all("distilled from Kokoro" in line for line in lines if line[:5] in ("lark ", "heron"))
    listed = {own["name"]: own for own in json.loads(cli("voices", "--json")[1])}
    assert listed["base"]["speakers"] == 37 and "CC0" in listed["kerstin"]["licence"]
    assert not any(own["problem"] for own in listed.values())


def test_a_server_offers_them_by_language():
    catalogue = Catalogue()
    chosen = map(catalogue.for_language, ("de_AT", "nl-BE", "ru", "en-GB", "fr", "pl"))
    expected = ["kerstin", "flemishguy", "nsh", "lark", "siwis", "lark"]
    assert [names[0] for names in chosen] == expected


def test_without_espeak_its_voices_are_listed_with_the_remedy_and_not_offered(cli, monkeypatch):
    monkeypatch.setattr(library, "_load", lambda: None)
    monkeypatch.setattr("sonorant_espeak.espeak._read", lambda *_: library._library())
    assert "kerstin cannot speak here: eSpeak NG is not installed" in cli("voices")[1]
    assert list(Catalogue().voices) == [
        "lark",
        "base",
        "bdl",
        "heron",
        "kathleen",
        "slt",
        "slt-mlp",
        "swift",
    ]


@pytest.mark.parametrize(
    ("given", "element", "chosen"),
    [
        ("slt", 'gender="male"', "heron"),
        ("bdl", 'gender="female"', "lark"),
        ("slt", 'languages="de"', "kerstin"),
    ],
)
def test_ssml_finds_a_voice_and_keeps_the_language_unless_asked(given, element, chosen):
    speech = sonorant.load(given).say(f"<voice {element}>Morgen</voice>", ssml=True)
    own = sonorant.load(chosen).say("Morgen")
    assert snr(soxr.resample(own.samples, own.rate, speech.rate), speech.samples) > 40
