"""Speech that comes in blocks, inside a sentence."""

import numpy as np
import pytest

import sonorant
from sonorant import Timings
from sonorant.api import component_class
from sonorant.speaking import blocks
from support import snr

LONG = (
    "The old man walked slowly along the narrow road toward the village where his two young "
    "daughters had lived since the end of the long war."
)
SSML = '<speak>One <mark name="a"/>two <prosody pitch="+3st">three</prosody>. <break time="1s"/>'
SSML += '<prosody volume="-6dB">Four</prosody> five.<mark name="b"/></speak>'


def joined(chunks):
    return np.concatenate([chunk.samples for chunk in chunks])


@pytest.mark.parametrize("name", ["slt", "slt-mlp", "kathleen", "lark"])
@pytest.mark.parametrize(
    ("text", "controls"),
    [(f"{LONG} Is it far?", {}), (LONG, {"speed": 3, "pitch": 2}), (SSML, {"ssml": True})],
)
def test_blocks_have_the_timings_the_level_and_the_pitch_of_the_whole(name, text, controls):
    voice = sonorant.load(name)
    whole, chunks = voice.say(text, **controls), list(voice.stream(text, chunk=0.2, **controls))
    assert Timings.joined([chunk.timings for chunk in chunks]) == whole.timings
    assert max(chunk.seconds for chunk in chunks) <= 0.3
    assert np.median([chunk.seconds for chunk in chunks]) >= 0.15
    samples, f0 = joined(chunks), np.concatenate([chunk.f0 for chunk in chunks])
    assert len(samples) == len(whole.samples)
    assert samples.std() == pytest.approx(whole.samples.std(), rel=0.1)
    np.testing.assert_array_equal(f0 > 0, whole.f0 > 0)
    assert np.abs(np.log(f0[f0 > 0] / whole.f0[f0 > 0])).mean() < 0.03
    starts = np.cumsum([0, *(chunk.seconds for chunk in chunks)])
    for chunk, start, end in zip(chunks, starts, starts[1:], strict=False):
        assert all(start - 1e-6 <= word.start < end for word in chunk.timings.words)


@pytest.mark.parametrize("vocoder", ["mlsa", "learned", "world"])
@pytest.mark.parametrize("chunk", [0.005, 0.2, 60])
def test_with_a_lookahead_the_joins_leave_no_trace(voice, vocoder, chunk):
    own = voice.configured({"generator": "ml", "generator.lookahead": 10, "vocoder": vocoder})
    assert snr(own.say(LONG).samples, joined(own.stream(LONG, chunk=chunk))) > 50


def test_windows_with_their_own_gv_are_faded_together(voice):
    (take,) = sonorant.speaking.steps.pace(sonorant.speaking.steps.read(voice, [LONG]), None, None)
    features, ends, total = blocks._Trajectories(take, take.pace, 0), [1], take.pace.lengths.sum()
    while ends[-1] < total:
        ends.append(len(features(ends[-1] + 1)["mgc"]))
    assert len(ends) > 3
    tracks = features(total)["mgc"], voice.draft(LONG)[0].features["mgc"]
    ours, whole = (np.linalg.norm(np.diff(track, axis=0), axis=1) for track in tracks)
    for end in ends[1:-1]:
        assert ours[end - 1 : end + 7].max() < 1.3 * whole[end - 1 : end + 7].max() + 0.1


@pytest.mark.parametrize(("settings", "most"), [({}, 80), ({"generator.lookahead": 10}, 60)])
def test_the_first_block_needs_few_frames_and_closing_stops_the_rest(
    voice, monkeypatch, settings, most
):
    cls, asked = component_class("generator", "ml"), []
    plain = cls.generate
    monkeypatch.setattr(
        cls, "generate", lambda g, x, s: asked.append(len(x.means)) or plain(g, x, s)
    )
    stream = voice.configured({"generator": "ml", **settings}).stream(LONG, chunk=0.2)
    next(stream)
    stream.close()
    assert 0 < len(asked) <= 3
    assert max(asked) <= most


def test_loud_speech_is_turned_down_from_its_first_peak_and_never_clips(voice, monkeypatch):
    quiet, cls = joined(voice.stream(LONG, chunk=0.2)), type(voice.vocoder)
    plain = cls.stream
    monkeypatch.setattr(cls, "stream", lambda *given: (20 * block for block in plain(*given)))
    loud = joined(voice.stream(LONG, chunk=0.2))
    gains = loud[quiet != 0] / quiet[quiet != 0]
    assert np.abs(loud).max() == 1
    assert gains[0] == pytest.approx(20)
    assert np.diff(gains).max() < 1e-4


@pytest.mark.parametrize("chunk", [0, -1, float("nan"), float("inf")])
def test_a_chunk_must_have_a_length(voice, chunk):
    with pytest.raises(sonorant.SonorantError, match="a chunk must be"):
        voice.stream("Hello.", chunk=chunk)
