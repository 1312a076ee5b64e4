"""The tutorial's post-filter, which learns from generated speech and is fitted onto a voice."""

import re

import numpy as np
import pytest

import sonorant
from sonorant import SonorantError
from support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::sonorant.SonorantWarning")


@pytest.fixture
def boost(registered):
    page = (ROOT / "docs/how-to/plugin.md").read_text(encoding="utf-8")
    exec(re.search(r"(?s)```python\n(# boost.py.*?)```", page)[1], names := {"__name__": "boost"})
    return registered(names["Boost"])[0]


def test_it_is_fitted_onto_a_stored_voice_and_goes_stale_with_its_model(
    boost, two_takes, tmp_path, cli
):
    path = tmp_path / "boosted.voice"
    with pytest.raises(SonorantError, match="`sonorant fit` adds it"):
        sonorant.load("slt-mlp", {"generator": "boost"})
    assert (
        cli("fit", "slt-mlp", two_takes, "--set", "generator=boost", "-o", path, "-j", "1")[0] == 0
    )
    systems = {"ml": "slt-mlp:generator=ml", "boost": path}
    results = sonorant.measure(systems, two_takes, include_trained=True, jobs=1)
    plain, boosted = (results.means(name)["ms_distance_db"] for name in systems)
    assert boosted < 0.7 * plain
    with pytest.raises(SonorantError, match=r"learnt from acoustic\.mlp, which was swapped"):
        sonorant.load(path, {"acoustic": "hmm"})
    again = sonorant.fit(path, two_takes, overrides={"acoustic": "hmm"}, jobs=1)
    before = sonorant.load(path).generator.part.array("mgc")
    assert np.abs(again.generator.part.array("mgc") - before).mean() > 0.3


@pytest.mark.parametrize(
    ("setting", "fault"),
    [
        ("generator=ml", "nothing to fit"),
        ("trainers=hsmm", "runs no trainer"),
        ("frontend=letters", "front end's labels"),
        ("acoustic=ldm", "comes from the trainer 'ldm'"),
        ("vocoder.order=24", "would have no effect"),
    ],
)
def test_what_cannot_be_fitted_is_refused_before_the_corpus_is_read(setting, fault):
    with pytest.raises(SonorantError, match=fault):
        sonorant.fit("slt", "absent", overrides=[setting])


@pytest.mark.slow
def test_it_passes_the_kit(boost):
    assert [outcome.failure for outcome in sonorant.testing.check(boost) if outcome.failure] == []


def test_a_missing_need_is_reported_once_with_its_remedy(boost, cli, monkeypatch):
    monkeypatch.setattr(boost, "needs", ())
    status, out, _ = cli("check", "boost", "-j", "1")
    assert status == 1 and "must have 'acoustic' in its `needs`" in out
    assert "The same fault breaks" in out and out.count("\n") < 60
