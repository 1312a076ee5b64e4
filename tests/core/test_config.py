import pytest

from sonorant import SonorantError
from sonorant.model.config import Choice, Config
from sonorant.plugging.assembly import read_config
from sonorant.training.plan import Plan


def test_a_file_starts_from_the_default_preset_and_overrides_win(tmp_path):
    path = tmp_path / "recipe.toml"
    path.write_text('vocoder = "world"\r\ntrainers = [{name = "hsmm", mdl = 2}]', "utf-16")
    config = read_config(path, ["hsmm.beam=90", "generator.weight=0.7", "states=3"])
    assert config.choices["frontend"].name == "english"
    assert config.choices["vocoder"] == Choice("world")
    assert config.choices["generator"] == Choice("gv", {"weight": 0.7})
    assert config.trainers == (Choice("hsmm", {"mdl": 2, "beam": 90}),)
    assert config.settings.states == 3
    assert Config().updated(config.to_json()) == config


def test_options_go_with_their_component():
    config = read_config("hmm", {"generator.weight": 0.7})
    assert config.overridden(["generator=gv"]).choices["generator"].options == {"weight": 0.7}
    assert config.overridden(["generator=ml"]).choices["generator"].options == {}


def test_a_plan_writes_out_every_option():
    assert Plan.of(read_config()).config.choices["vocoder"].options["order"] == 39


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("generatr=ml", "Did you mean 'generator'"),
        ("generator=mll", "Choices: .*ml"),
        ("generator.wieght=1", "Did you mean 'weight'"),
        ("generator.weight=heavy", "must be a number, not 'heavy'"),
        ("generator.weight=nan", "must be finite"),
        ("generator.weight=-1", "at least 0"),
        ("trainers.hsm.mdl=1", "Did you mean 'hsmm'"),
        ("hsmm.tied_passes=true", "whole number"),
        ("trainers=[]", "trainer 'hsmm'.*missing"),
        ("also=gv", "KIND.NAME"),
        ("generator=3", "needs a name"),
        ("generator", "KEY=VALUE"),
    ],
)
def test_a_mistake_is_named_with_the_choices(setting, message):
    with pytest.raises(SonorantError, match=message):
        Plan.of(read_config(None, [setting]))


def test_a_bad_preset_or_file(tmp_path):
    with pytest.raises(SonorantError, match="Did you mean 'hmm'"):
        read_config("hmmm")
    (tmp_path / "a.toml").write_text("generator = ml")
    with pytest.raises(SonorantError, match=r"a\.toml: this is not valid TOML"):
        read_config(tmp_path / "a.toml")
