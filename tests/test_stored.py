"""Files that a release wrote. They are never made again: each later release must open them.

`voices.json` has what each voice spoke when it was new: the number of samples, their standard
deviation, and their `sketch`.
"""

import hashlib
import json
import zipfile

import numpy as np
import pytest

import sonorant
from sonorant.api import APERIODICITY, LOG_F0, MEL_CEPSTRUM
from sonorant.model import voicefile
from sonorant.plugging.assembly import read_config
from sonorant.plugging.registry import installed
from support import ROOT

STORED = ROOT / "tests/stored"
EXPECTED = json.loads((STORED / "voices.json").read_text())
KINDS = ("frontend", "duration", "acoustic", "generator", "vocoder")

# 60 dB under the speech. Other vector instructions and another BLAS move the samples by 1e-7, but
# an error in the last place of a network's F0 adds up along the phase.
ROUNDING = 1e-3


def manifest(path):
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("manifest.json"))


def sketch(samples):
    """Project the samples on eight fixed sequences of ±1.

    Two sketches differ by about the root mean square of the difference of their samples, wherever
    that lies. The signs come from a hash, since NumPy does not promise its random numbers.
    """
    octets = np.frombuffer(hashlib.shake_128(b"sonorant").digest(len(samples)), np.uint8)
    signs = 2.0 * np.unpackbits(octets[None], axis=0) - 1
    return signs @ samples / np.sqrt(len(samples))


def distance(samples, name):
    """Estimate how far samples are from those that the voice spoke, as a share of their level."""
    gaps = sketch(samples) - EXPECTED[name]["sketch"]
    return np.sqrt(np.mean(gaps**2)) / EXPECTED[name]["deviation"]


def spoken(name, overrides=(), **controls):
    voice, expected = sonorant.load(STORED / name, overrides), EXPECTED[name]
    controls = {"speaker": expected.get("speaker"), **controls}
    if "labels" in expected:
        return voice.say_labels(expected["labels"], **controls).samples
    # Speaking now adds exact silence at either end, if the voice has too little of its own.
    return np.trim_zeros(voice.say(expected.get("text", "See me."), **controls).samples)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_stored_voice_opens_whole_and_speaks_the_same_samples(name):
    parts = sonorant.load(STORED / name).model.parts
    assert parts.keys() == manifest(STORED / name)["parts"].keys()
    samples = spoken(name)
    assert len(samples) == EXPECTED[name]["samples"]
    assert distance(samples, name) < ROUNDING


@pytest.mark.parametrize("name", ["format-1-favoice.voice", "format-2-speakers.voice"])
def test_the_sketch_allows_rounding_and_nothing_else(name):
    samples, rng = spoken(name), np.random.default_rng(0)
    assert distance(samples * rng.normal(1, 1e-5, len(samples)), name) < ROUNDING
    wrong = {
        "noise": rng.normal(0, samples.std(), len(samples)),
        "seed": spoken(name, {"seed": 1}),
        "a cent higher": spoken(name, pitch=0.01),
        "speaker": np.resize(spoken(name, speaker="speaker0"), len(samples)),
        "a tenth of a decibel": 1.012 * samples,
        "one sample lost": np.where(samples == samples.max(), 0, samples),
    }
    for fault, other in wrong.items():
        assert len(other) == len(samples), fault
        assert distance(other, name) > 2 * ROUNDING, fault


def roles(name):
    streams = sonorant.load(STORED / name).model.layout.streams
    return [(stream.kind, stream.scored, stream.has_gv) for stream in streams]


@pytest.mark.parametrize("name", [name for name in EXPECTED if name < "format-3"])
def test_a_voice_from_before_roles_were_stored_gets_the_usual_ones(name):
    assert "scored" not in json.dumps(manifest(STORED / name)["layout"])
    for kind, scored, has_gv in roles(name):
        assert scored == has_gv == (kind != APERIODICITY)


def test_unusual_roles_are_read_and_obeyed():
    name = "format-3-roles.voice"
    assert roles(name) == [
        (MEL_CEPSTRUM, True, True),
        (LOG_F0, True, False),
        (APERIODICITY, True, False),
    ]
    assert distance(spoken(name, {"generator.streams.lf0": 0}), name) < ROUNDING
    assert distance(spoken(name, {"generator.streams.lf0": 1}), name) > 2 * ROUNDING


def test_each_format_version_and_each_component_is_in_one():
    versions = {manifest(STORED / name)["version"] for name in EXPECTED}
    assert versions == set(range(1, voicefile.FORMAT_VERSION + 1))
    configs = [sonorant.load(STORED / name).model.config for name in EXPECTED]
    for kind in KINDS:
        assert {config.choices[kind].name for config in configs} == set(installed().names(kind))


def test_each_trainer_since_the_first_release_has_made_one():
    parts = (
        part for name in EXPECTED for part in sonorant.load(STORED / name).model.parts.values()
    )
    made = {step for part in parts if part.origin for step in part.origin.steps}
    first = "compact fa-daem fa-em factors gv-trajectory mge pca trajectory"
    assert {f"trainer.{n}" for n in installed().names("trainer") if n not in first.split()} <= made


def test_a_stored_config_opens():
    config = read_config(STORED / "format-1.toml")
    assert (config.settings.states, config.choices["generator"].options["weight"]) == (3, 0.7)
    assert [trainer.name for trainer in config.trainers] == ["hsmm", "trajectory"]


def test_a_voice_keeps_its_speakers_its_languages_and_its_table():
    voice = sonorant.load(STORED / "format-3-languages.voice")
    assert (set(voice.speakers()), voice.frontend.languages) == ({"low", "high"}, ("de", "it"))
    assert list(voice.frontend.pronounce("Schami")) == [("Schami", "ʃ a m i")]
