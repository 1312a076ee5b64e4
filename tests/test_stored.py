"""Files that a release wrote. They are never made again: each later release must open them."""

import json
import zipfile

import pytest

import sonorant
from sonorant.model import voicefile
from sonorant.plugging.assembly import read_config
from sonorant.plugging.registry import installed
from support import ROOT

STORED = ROOT / "tests/stored"
EXPECTED = json.loads((STORED / "voices.json").read_text())
KINDS = ("frontend", "duration", "acoustic", "generator", "vocoder")


def manifest(path):
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("manifest.json"))


@pytest.mark.parametrize("name", EXPECTED)
def test_a_stored_voice_opens_whole_and_speaks(name):
    voice, expected = sonorant.load(STORED / name), EXPECTED[name]
    assert voice.model.parts.keys() == manifest(STORED / name)["parts"].keys()
    if "labels" in expected:
        speech = voice.say_labels(expected["labels"])
    else:
        speech = voice.say(expected.get("text", "See me."), speaker=expected.get("speaker"))
    assert len(speech.samples) == expected["samples"]
    assert speech.samples.std() == pytest.approx(expected["deviation"], rel=0.05)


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
