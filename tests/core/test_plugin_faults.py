"""Whatever goes wrong inside a plugin is one error that names it."""

import attrs
import numpy as np
import pytest

import sonorant
from sonorant import SonorantError
from sonorant.api import ALIGNMENT, Part, PluginError, component_class
from support import QUICK

pytestmark = pytest.mark.filterwarnings("ignore:only .* minutes")

USUAL = {"frontend": "english", "duration": "diagonal", "acoustic": "hmm", "generator": "ml"}
USUAL |= {"vocoder": "mlsa", "trainer": "hsmm"}


def faulty(kind, method, change):
    """The usual component of a kind, with `change` applied to what one method returns."""
    base = component_class(kind, USUAL[kind])

    def wrapped(self, *arguments, **named):
        return change(getattr(base, method)(self, *arguments, **named))

    return type("Faulty", (base,), {"name": "faulty", method: wrapped})


def crash(_):
    return 1 // 0


def each_gaussian(change):
    return lambda gaussians: {name: change(own) for name, own in gaussians.items()}


@pytest.mark.parametrize(
    ("kind", "method", "change", "cause"),
    [
        ("frontend", "utterances", crash, r"ZeroDivisionError.*test_plugin_faults.py, line \d+"),
        ("frontend", "utterances", lambda _: ["a"], "a str, where an Utterance"),
        ("duration", "durations", crash, "ZeroDivisionError"),
        ("duration", "durations", lambda d: d.sum(axis=1), r"durations of shape \(\d+,\)"),
        ("duration", "durations", lambda d: d * 1.0, "not whole numbers"),
        ("acoustic", "__init__", crash, "ZeroDivisionError"),
        ("acoustic", "gaussians", lambda g: {"mgc": g["mgc"]}, "no Gaussian for the stream lf0"),
        (
            "acoustic", "gaussians",
            each_gaussian(lambda g: type(g)(g.means[1:], g.precisions[1:], g.windows)),
            "mgc means of shape",
        ),
        (
            "acoustic", "gaussians",
            each_gaussian(lambda g: attrs.evolve(g, means=g.means * np.nan)),
            "means that are not finite",
        ),
        ("generator", "generate", crash, "ZeroDivisionError"),
        ("generator", "generate", lambda c: c[:-1], "a trajectory for mgc of shape"),
        ("generator", "generate", lambda c: None, "NoneType"),
        ("generator", "generate", lambda c: c * np.inf, "NaN or infinity"),
        ("vocoder", "synthesize", crash, "ZeroDivisionError"),
        ("vocoder", "synthesize", lambda s: s[:, None], "samples of shape"),
    ],
)  # fmt: skip
def test_a_fault_in_speaking(registered, voice, kind, method, change, cause):
    registered(faulty(kind, method, change))
    with pytest.raises(PluginError, match=f"the {kind} 'faulty' .*{cause}"):
        voice.configured({kind: "faulty"}).say("Hello there.")


def short(trained):
    alignments = trained.alignments.items()
    cut = {name: attrs.evolve(own, durations=own.durations[1:]) for name, own in alignments}
    return attrs.evolve(trained, alignments=cut)


@pytest.mark.parametrize(
    ("kind", "method", "change", "cause"),
    [
        ("frontend", "transcript", crash, "ZeroDivisionError"),
        ("frontend", "questions", crash, "ZeroDivisionError"),
        ("vocoder", "calibrate", crash, "ZeroDivisionError"),
        ("vocoder", "analyze", lambda f: f | {"lf0": f["lf0"][:, 0]}, "lf0 features of shape"),
        ("trainer", "train", crash, "ZeroDivisionError"),
        ("trainer", "train", lambda trained: trained.parts, "a dict, where `Trained`"),
        ("trainer", "train", lambda t: attrs.evolve(t, alignments=None), f"no {ALIGNMENT!r}"),
        ("trainer", "train", short, "an alignment that does not fit"),
    ],
)
def test_a_fault_in_training(registered, two_takes, kind, method, change, cause):
    registered(faulty(kind, method, change))
    overrides = {"trainers": "faulty"} if kind == "trainer" else {kind: "faulty", **QUICK}
    with pytest.raises(PluginError, match=f"the {kind} 'faulty' .*{cause}"):
        sonorant.train(two_takes, config="hmm", overrides=overrides, jobs=1)


def test_a_plugins_own_message_gets_its_name(registered, voice):
    def refuse(_):
        raise SonorantError("too long")

    registered(faulty("generator", "generate", refuse))
    with pytest.raises(SonorantError, match=r"^the generator 'faulty' \(.*\): too long$"):
        voice.configured({"generator": "faulty"}).say("Hello.")


def test_an_error_in_the_callers_text_stays_the_callers(voice):
    def pieces():
        yield "Hello"
        raise LookupError("mine")

    for ssml in (False, True):
        with pytest.raises(LookupError, match="mine"):
            voice.say(pieces(), ssml=ssml)


def weighted(read):
    """A vocoder that learns its gain from the audio, and reads it as it is built."""

    class Weighted(component_class("vocoder", "mlsa")):
        name = "weighted"

        def __init__(self, options, model):
            super().__init__(options, model)
            self.gain = read(self.part)

        @classmethod
        def fit(cls, options, model, data):
            plain = component_class("vocoder", "mlsa")(options, model)
            pairs = [(e.audio(), plain.synthesize(e.features(), 0)) for e in data.examples]
            for heard, made in pairs:
                envelopes = [x.reshape(-1, model.layout.shift).std(axis=1) for x in (heard, made)]
                assert np.corrcoef(envelopes)[0, 1] > 0.9
            gain = np.mean([heard.std() / made.std() for heard, made in pairs]) / 4
            return Part({"gain": np.full((2, 2), gain)})

        def synthesize(self, features, seed):
            return self.gain * super().synthesize(features, seed)

    return Weighted


@pytest.mark.parametrize(
    "read", [lambda part: part.array("gain", 2, 2)[1, 1], lambda part: part.arrays["gain"][1, 1]]
)
def test_a_vocoder_learns_from_the_audio_and_keeps_its_weights(
    registered, two_takes, tmp_path, read
):
    registered(weighted(read))
    overrides, path = {"vocoder": "weighted", **QUICK}, tmp_path / "x.voice"
    assert (
        sonorant.validate(two_takes, config="hmm", overrides=overrides, jobs=1)["recordings"] == 2
    )
    sonorant.train(two_takes, path, config="hmm", overrides=overrides, jobs=1)
    for voice in (sonorant.load(path), sonorant.adapt(path, two_takes, jobs=1)):
        ours, plain = (v.say("Nine men.") for v in (voice, voice.configured({"vocoder": "mlsa"})))
        assert ours.samples.std() / plain.samples.std() == pytest.approx(0.25, rel=0.25)
