"""The recipes of the bundled voices."""

import shutil

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.signal import welch
from soxr import resample

import sonorant
from recipes.voices import bands, rebuild
from sonorant.plugging.registry import installed
from support import QUICK

pytestmark = pytest.mark.filterwarnings("ignore::sonorant.SonorantWarning")


def test_each_bundled_voice_has_a_recipe_with_its_notice_and_its_place():
    trained = {n for n in installed().names("voice") if installed().voice(n).suffix == ".voice"}
    assert rebuild.VOICES.keys() == trained - {"default"}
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


def test_an_empty_band_is_filled_from_the_level_under_it():
    narrow = resample(np.random.default_rng(0).normal(size=64_000), 16_000, 24_000)
    both = np.array([narrow, bands.filled(narrow, 24_000, 8000)])
    hertz, (before, after) = welch(both, 24_000, nperseg=48)
    gains = dict(zip(hertz, 10 * np.log10(after / before[4]), strict=True))
    np.testing.assert_allclose(after[hertz < 6500], before[hertz < 6500], rtol=0.01)
    assert [gains[9500], gains[10_500]] == pytest.approx([-6.2, -9.2], abs=1.5)
