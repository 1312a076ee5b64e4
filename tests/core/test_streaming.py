import io
import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soundfile
import threadpoolctl
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import resample_poly

import sonorant
from sonorant import SonorantError
from sonorant.audio.encoding import Encoder
from sonorant.context import cut_passages
from support import SENTENCES, snr

TEXT = 'Dr. Lee paid $3.50 at 5 p.m. today. "Was it far?" No.\n\n1. See St. Ann. It is *so. Near*.'
BITS = ["Dr", "No", "cat", "It", "5", ".", "?", " ", " ", "\n", '"', "*", "<b>", "。"]


def cut(text, places):
    return [text[a:b] for a, b in itertools.pairwise([0, *sorted(places), len(text)])]


@given(st.lists(st.sampled_from(BITS), max_size=60), st.lists(st.integers(0, 99), max_size=20))
def test_passages_do_not_depend_on_the_pieces(voice, bits, places):
    text = "".join(bits)
    for passages in (cut_passages, voice.frontend.passages):
        whole = list(passages([text]))
        assert "".join(whole) == text
        assert list(passages(cut(text, places))) == whole


def test_cutting_into_passages_changes_no_word(voice):
    passages = list(voice.frontend.passages([TEXT]))
    assert len(passages) > 3
    apart = [word for passage in passages for word in voice.frontend.pronounce(passage)]
    assert apart == list(voice.frontend.pronounce(TEXT))


@pytest.mark.parametrize("name", [None, "slt"])
def test_chunks_join_to_what_say_gives(name):
    voice = sonorant.load(name)
    whole, chunks = voice.say(TEXT, speed=1.2), list(voice.stream(iter(TEXT), speed=1.2))
    assert len(chunks) > 3
    np.testing.assert_array_equal(np.concatenate([c.samples for c in chunks]), whole.samples)
    assert sum((chunk.timings.words for chunk in chunks), ()) == whole.timings.words
    ends = np.cumsum([chunk.seconds for chunk in chunks])
    np.testing.assert_allclose([chunk.timings.phones[-1].end for chunk in chunks], ends)


@pytest.mark.parametrize("ssml", [False, True])
@pytest.mark.parametrize(("piece", "most"), [("Go on. ", 3), ("on and ", 4000)])
def test_endless_text_is_read_lazily_and_closing_stops_it(voice, piece, most, ssml):
    count = itertools.count()
    stream = voice.stream((piece for _ in count), ssml=ssml)
    assert next(stream).seconds > 0.3
    stream.close()
    assert list(stream) == []
    assert next(count) <= most


def test_threads_share_a_voice():
    voice = sonorant.load()
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda text: voice.say(text).pcm(), SENTENCES))
    assert together == [voice.say(text).pcm() for text in SENTENCES]


@pytest.mark.parametrize("format", ["wav", "flac", "ogg", "opus", "mp3"])
@pytest.mark.parametrize("rate", [None, 48_000])
def test_each_format_reads_back_whole_or_streamed(voice, format, rate):
    speech, encoder = voice.say(TEXT), Encoder(format, voice.rate, rate)
    pieces = [encoder.add(chunk.samples) for chunk in voice.stream(TEXT)]
    assert any(pieces[:2])
    streamed = io.BytesIO(b"".join(pieces) + encoder.finish())
    encoder.patch(streamed)
    expected = resample_poly(speech.samples, 3 if rate else 1, 1)
    for data in (speech.encode(format, rate), streamed.getvalue()):
        samples, found = soundfile.read(io.BytesIO(data))
        assert (found, len(samples)) == (rate or voice.rate, len(expected))
        assert snr(expected, samples) > (30 if format in ("wav", "flac") else 8)


@pytest.mark.parametrize("rate", [8000, 44_100])
def test_a_stream_at_another_rate_has_the_samples_of_the_whole(rate):
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, 16_000)
    encoder = Encoder("raw", 16_000, rate)
    pieces = [encoder.add(block) for block in np.split(noise, [0, 1, 3200, 3277, 9000])]
    whole = sonorant.Speech(noise, 16_000).encode("raw", rate)
    assert (b"".join(pieces) + encoder.finish(), len(whole)) == (whole, 2 * rate)


def test_a_wav_stream_of_unknown_length_is_read_to_its_end():
    encoder, ramp = Encoder("wav", 16_000), np.arange(100) / 32767
    data = encoder.add(ramp) + encoder.add(ramp) + encoder.finish()
    assert data[36:44] == b"data\x00\xf0\xff\x7f"
    assert soundfile.read(io.BytesIO(data), dtype="int16")[0].tolist() == [*range(100)] * 2


@pytest.mark.parametrize("rate", [8000, 22_050, 44_100])
def test_a_rate_keeps_a_tone_and_drops_what_it_cannot_hold(rate):
    def tones(rate, *hertz):
        times = np.arange(rate) / rate
        return 0.3 * np.sin(np.pi * times) ** 2 * sum(np.sin(2 * np.pi * f * times) for f in hertz)

    data = sonorant.Speech(tones(16_000, 440, 6000), 16_000).encode("raw", rate)
    expected = tones(rate, *(f for f in (440, 6000) if f < rate / 2))
    assert snr(expected, np.frombuffer(data, "<i2") / 32767) > 60


@pytest.mark.parametrize(
    ("format", "rate", "cause"),
    [("wma", None, "format"), ("mp3", 17_000, "has the rates"), ("wav", 1, "from 4000")],
)
def test_what_cannot_be_encoded_is_refused(voice, format, rate, cause):
    with pytest.raises(SonorantError, match=cause):
        voice.say("No.").encode(format, rate)


def test_blas_has_one_thread_while_a_voice_works_and_its_own_between_chunks(voice, monkeypatch):
    def threads():
        return {pool["num_threads"] for pool in controller.info()}

    monkeypatch.delenv("OPENBLAS_NUM_THREADS")
    sonorant.speaking.threads._pools.cache_clear()
    controller, seen = threadpoolctl.ThreadpoolController().select(user_api="blas"), []
    synthesize = type(voice.vocoder).synthesize
    monkeypatch.setattr(
        type(voice.vocoder),
        "synthesize",
        lambda *given: seen.append(threads()) or synthesize(*given),
    )
    with controller.limit(limits=2):
        between = [threads() for _ in voice.stream("One. Two.")]
        voice.vocode(voice.draft("Three."))
        assert (seen, [*between, threads()]) == ([{1}] * 3, [{2}] * 3)
