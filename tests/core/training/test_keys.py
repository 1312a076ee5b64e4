"""An entry of the cache is used again only if all that made it is the same."""

import importlib.metadata
import logging
import os
import shutil
import subprocess
import sys

import pytest
import soundfile

import sonorant
from sonorant import SonorantError
from sonorant.api import ALIGNMENT, Part, Trained, Trainer, component_class
from sonorant.running import keys
from support import QUICK

pytestmark = pytest.mark.filterwarnings("ignore::sonorant.SonorantWarning")

TRAINER = """

from sonorant.api import ALIGNMENT, Part, Trained, Trainer

class Lossy(Trainer):
    name, needs, provides = "lossy", (ALIGNMENT,), ("loss",)

    def train(self, data):
        import my_loss
        return Trained({"loss": Part(meta={"value": my_loss.VALUE})})
"""


def train(corpus, work, **overrides):
    return sonorant.train(corpus, config="hmm", overrides=QUICK | overrides, jobs=1, work=work)


def entries(work, kind):
    return {path.name for path in (work / kind).iterdir()}


@pytest.fixture(scope="module")
def filled(two_takes, tmp_path_factory):
    train(two_takes, folder := tmp_path_factory.mktemp("filled"))
    return folder


@pytest.fixture
def used(filled, tmp_path):
    """A work folder that holds the features and the stages of the `hmm` preset."""
    return shutil.copytree(filled, tmp_path / "work")


@pytest.fixture
def restart(monkeypatch):
    """Returns a function that makes the keys forget all, as a new process has."""

    def forget():
        keys._scanned.cache_clear()
        keys._library_key.cache_clear()
        importlib.invalidate_caches()
        monkeypatch.setattr(keys, "STARTED", float("inf"))

    yield forget
    forget()


@pytest.fixture
def plugin(tmp_path, monkeypatch, restart):
    """The class of a trainer whose loss is in a sibling module."""
    (tmp_path / "my_trainer.py").write_text(TRAINER)
    (tmp_path / "my_loss.py").write_text("VALUE = 1")
    monkeypatch.syspath_prepend(tmp_path)
    restart()
    yield importlib.import_module("my_trainer").Lossy
    for name in ("my_trainer", "my_loss"):
        sys.modules.pop(name, None)


def test_a_change_to_a_sibling_module_trains_again(
    plugin, restart, registered, two_takes, used, tmp_path, caplog
):
    registered(plugin)
    for value, cached in ((1, False), (1, True), (22, False)):
        (tmp_path / "my_loss.py").write_text(f"VALUE = {value}")
        sys.modules.pop("my_loss", None)
        restart()
        caplog.clear()
        with caplog.at_level(logging.INFO, "sonorant"):
            voice = train(two_takes, used, trainers="hsmm,lossy")
        assert voice.model.parts["loss"].meta["value"] == value
        assert ("trainer.lossy: taken" in caplog.text) == cached
        assert "trainer.hsmm: taken" in caplog.text


def test_a_file_that_changed_under_the_process_has_no_key(plugin, tmp_path, monkeypatch):
    assert keys.code_key(plugin)
    monkeypatch.setattr(keys, "STARTED", started := os.path.getctime(tmp_path / "my_loss.py") + 60)
    assert keys.code_key(plugin)
    os.utime(tmp_path / "my_loss.py", (started + 1, started + 1))
    assert keys.code_key(plugin) is None


def test_a_method_that_a_notebook_replaced_has_no_key(plugin):
    exec("def train(self, data): ...", cell := {"__name__": "__main__"})
    plugin.train = cell["train"]
    assert keys.code_key(plugin) is None


def test_a_class_that_is_made_again_is_trained_again(registered, two_takes, used):
    stages = entries(used, "stages")
    for value in (1, 2):

        class Constant(Trainer):
            name, needs, provides, result = "constant", (ALIGNMENT,), ("constant",), value

            def train(self, data):
                return Trained({"constant": Part(meta={"value": self.result})})

        registered(Constant)
        voice = train(two_takes, used, trainers="hsmm,constant")
        assert voice.model.parts["constant"].meta["value"] == value
    assert entries(used, "stages") == stages


def test_a_class_from_a_script_has_no_key(tmp_path):
    script = TRAINER + "from sonorant.running import keys\nprint(keys.code_key(Lossy))"
    (path := tmp_path / "script.py").write_text(script)
    assert subprocess.check_output([sys.executable, path], text=True) == "None\n"


@pytest.mark.parametrize(
    ("edited", "kept"),
    [
        ("sonorant_serve/http.py", "features stages"),
        ("sonorant/cli/say.py", "features stages"),
        ("sonorant_hmm/hsmm/model.py", "features"),
        ("sonorant_vocoders/pitch.py", ""),
        ("sonorant/audio/reading.py", ""),
    ],
)
def test_an_edit_spoils_only_what_that_code_makes(restart, monkeypatch, edited, kept):
    def both():
        restart()
        features = keys.code_key(component_class("vocoder", "mlsa"))
        stages = features and keys.code_key(component_class("trainer", "hsmm"))
        return {"features": features, "stages": (features, stages)}

    before, unedited = both(), keys.file_digest
    monkeypatch.setattr(keys, "file_digest", lambda p: unedited(p) + "x" * p.match(edited))
    assert [kind for kind, key in both().items() if key == before[kind]] == kept.split()


@pytest.mark.parametrize("library", ["pyworld", "pysptk", "numpy", "soundfile"])
def test_an_upgraded_library_makes_the_features_again(
    restart, monkeypatch, two_takes, used, library
):
    def version(self):
        return "99" if self.name == library else self.metadata["Version"]

    before = entries(used, "features")
    # Once Dask has imported the backport of importlib.metadata, the class is the backport's.
    kind = type(importlib.metadata.distribution(library))
    monkeypatch.setattr(kind, "version", property(version))
    restart()
    sonorant.align("slt", two_takes, jobs=1, work=used)
    assert len(entries(used, "features") - before) == 2


def test_vocoders_with_one_analysis_share_features_and_stages(two_takes, used):
    before = entries(used, "features"), entries(used, "stages")
    sonorant.align(train(two_takes, used, vocoder="world"), two_takes, jobs=1, work=used)
    assert (entries(used, "features"), entries(used, "stages")) == before


def test_adapting_with_another_vocoder_keeps_the_stages(two_takes, used):
    sonorant.adapt("slt", two_takes, jobs=1, work=used)
    stages = entries(used, "stages")
    voice = sonorant.adapt("slt", two_takes, overrides={"vocoder": "world"}, jobs=1, work=used)
    assert (voice.vocoder.name, entries(used, "stages")) == ("world", stages)
    sonorant.adapt("slt", two_takes, overrides={"mllr.passes": 1}, jobs=1, work=used)
    assert entries(used, "stages") > stages


class Stiff(component_class("acoustic", "hmm")):
    name = "stiff"

    def refine(self, refinement):
        return Trained({"acoustic.hmm": self.model.parts["acoustic.hmm"]})


def test_a_trainer_that_runs_the_acoustic_model_is_kept_for_that_model_alone(
    registered, two_takes, used, restart
):
    registered(Stiff)
    restart()
    chain = {"trainers": "hsmm,trajectory", "trajectory.iterations": 1}
    plain, refined, stiff = (
        train(two_takes, used, **settings).model.parts["acoustic.hmm"].arrays["mgc.means"]
        for settings in ({}, chain, chain | {"acoustic": "stiff"})
    )
    assert (stiff == plain).all() and (refined != plain).any()


class Loudness(component_class("vocoder", "mlsa")):
    """Learns the level of the recordings, after `meanwhile` has run."""

    name, meanwhile = "loudness", []

    @classmethod
    def fit(cls, options, model, data):
        for action in cls.meanwhile:
            action()
        return Part(meta={"level": min(float(e.audio().std()) for e in data.examples)})


def test_a_recording_that_changes_during_a_run_spoils_nothing(
    registered, two_takes, used, tmp_path, monkeypatch, restart
):
    registered(Loudness)
    restart()
    take = shutil.copytree(two_takes, tmp_path / "made") / "take00.wav"
    samples, rate = soundfile.read(take)
    with monkeypatch.context() as patch:
        patch.setattr(Loudness, "meanwhile", [lambda: soundfile.write(take, samples / 9, rate)])
        with pytest.raises(SonorantError, match=r"take00\.wav.*changed during the run"):
            train(take.parent, used, vocoder="loudness")
    shutil.copyfile(two_takes / take.name, take)
    level = train(take.parent, used, vocoder="loudness").vocoder.part.meta["level"]
    # Takes are brought to about 0.07, and the spoiled one would be a ninth of that.
    assert level > 0.04
