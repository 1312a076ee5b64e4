"""The recipes of the bundled voices."""

import shutil

import pytest
from click.testing import CliRunner

import sonorant
from recipes.voices import rebuild
from sonorant.plugging.registry import installed
from support import QUICK

pytestmark = pytest.mark.filterwarnings("ignore::sonorant.SonorantWarning")


def test_each_bundled_voice_has_a_recipe_with_its_notice_and_its_place():
    assert rebuild.VOICES.keys() == set(installed().names("voice")) - {"default"}
    for name, recipe in rebuild.VOICES.items():
        assert installed().voice(name).parents[1].name == f"sonorant_{recipe.plugin}"
        assert recipe.notice.strip() == sonorant.load(name).model.licence.strip()


def test_the_base_gets_every_option_of_the_vocoder_that_adapting_trains():
    base = sonorant.load("base")
    stored = base.model.config.choices["vocoder"]
    written = rebuild.finished("base", base.configured({"vocoder": "mlsa"})).model.config
    assert written.choices["vocoder"].name == "learned"
    assert written.choices["vocoder"].options.items() >= stored.options.items()


def test_a_voice_is_rebuilt_without_the_test_sentences(corpus, tmp_path, monkeypatch):
    for number, audio in enumerate(sorted(corpus.glob("*.wav"))[:3], 406):
        for path in (audio, audio.with_suffix(".txt")):
            shutil.copy(path, tmp_path / f"arctic_b0{number}{path.suffix}")
    monkeypatch.setitem(rebuild.VOICES, "slt", rebuild.Bundled("Terms.", "hmm", QUICK))
    arguments = ["slt", str(tmp_path), "-o", str(tmp_path / "new.voice"), "-j", "1"]
    assert CliRunner().invoke(rebuild.main, arguments, catch_exceptions=False).exit_code == 0
    model = sonorant.load(tmp_path / "new.voice").model
    assert model.licence == "Terms."
    assert (model.provenance["speakers"], model.provenance["utterances"]) == (["slt"], 2)
