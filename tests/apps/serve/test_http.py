import base64
import http.client
import io
import json
import os
import socket
import subprocess
import sys

import av
import numpy as np
import pytest
import soundfile
import soxr

from serving_support import (
    FAILING_LATE,
    NOTHING_TO_SAY,
    counting_server,
    eventually,
    post,
    serving,
    stalled,
)
from sonorant_serve.catalogue import Catalogue
from support import SONORANT, in_blocks

TEXT = "See the moon. It is far."
SLOW = {"ssml": True, "speed": 0.1}

pytestmark = pytest.mark.xdist_group("http")


@pytest.fixture(scope="module")
def server():
    with serving("slt", "slt-mlp") as server:
        yield server


@pytest.fixture
def openai():
    return pytest.importorskip("openai")


def client_of(openai, server, key="none"):
    direct = openai.DefaultHttpxClient(trust_env=False)
    return openai.OpenAI(base_url=f"{server.url}/v1", api_key=key, http_client=direct)


@pytest.mark.parametrize("format", ["mp3", "opus", "flac", "wav"])
def test_the_official_client_gets_each_format(openai, server, voice, format):
    asked = {"model": "tts-1", "voice": "alloy", "input": TEXT, "speed": 1.5}
    answer = client_of(openai, server).audio.speech.create(**asked, response_format=format)
    samples, rate = soundfile.read(io.BytesIO(answer.content))
    assert len(samples) / rate == pytest.approx(voice.say(TEXT, speed=1.5).seconds, abs=0.2)
    assert samples.std() > 0.01


def test_pcm_is_streamed_at_openais_rate(openai, server, voice):
    speech = client_of(openai, server).audio.speech.with_streaming_response
    with speech.create(model="x", voice="slt", input=TEXT, response_format="pcm") as answer:
        assert answer.headers["transfer-encoding"] == "chunked"
        assert len(answer.read()) == len(voice.say(TEXT).encode("raw", 24_000))


@pytest.mark.parametrize("rate", [None, 8000, 22_050])
def test_a_stream_at_another_rate_is_as_if_resampled_whole(openai, server, voice, rate):
    asked = {"model": "x", "voice": "slt", "input": TEXT, "response_format": "pcm"}
    speech = client_of(openai, server).audio.speech
    data = speech.create(**asked, extra_body={"sample_rate": rate}).content
    expected = soxr.resample(in_blocks(voice, TEXT).samples, voice.rate, rate or 24_000) * 32767
    assert np.abs(np.frombuffer(data, "<i2") - expected).max() <= 1


def test_a_language_with_no_voice_is_reported_to_the_client_and_once_in_the_log(openai, server):
    asked = {"model": "x", "voice": "slt", "input": '<lang xml:lang="de">Tag</lang>'}
    answer = client_of(openai, server).audio.speech.create(**asked, extra_body={"ssml": True})
    warning = answer.response.headers["sonorant-warning"]
    assert "language 'de'" in warning
    assert server.log().count(warning) == 1


def test_voices_and_models_are_listed(openai, server):
    client = client_of(openai, server)
    voices = client.get("/audio/voices", cast_to=object)["voices"]
    assert [(v["name"], v["language"]) for v in voices] == [("slt", "en-US"), ("slt-mlp", "en-US")]
    assert [model.id for model in client.models.list()] == ["sonorant"]


def test_open_webui_finds_the_voices_and_the_model(openai, server):
    client = client_of(openai, server)
    voices = client.get("/audio/voices", cast_to=object)["voices"]
    assert {v["id"]: v["name"] for v in voices} == {"slt": "slt", "slt-mlp": "slt-mlp"}
    assert [m["id"] for m in client.get("/audio/models", cast_to=object)["models"]] == ["sonorant"]


def decoded(data, format):
    """The samples and their rate, as FFmpeg reads them."""
    if format == "pcm":
        return np.frombuffer(data, "<i2") / 32767, 24_000
    headerless = {"ulaw": "mulaw", "alaw": "alaw"}.get(format)
    options = {"sample_rate": "8000"} if headerless else {}
    with av.open(io.BytesIO(data), format=headerless, options=options) as file:
        frames = list(file.decode(audio=0))
    samples = np.concatenate([frame.to_ndarray()[0] for frame in frames])
    return samples / (32767 if samples.dtype == np.int16 else 1), frames[0].sample_rate


def events_of(data):
    return [json.loads(line.removeprefix(b"data: ")) for line in data.splitlines() if line]


def test_the_official_client_gets_aac(openai, server, voice):
    speech = client_of(openai, server).audio.speech
    answer = speech.create(model="tts-1", voice="slt", input=TEXT, response_format="aac")
    samples, rate = decoded(answer.content, "aac")
    assert answer.response.headers["content-type"] == "audio/aac"
    assert len(samples) / rate == pytest.approx(voice.say(TEXT).seconds, abs=0.2)
    assert samples.std() > 0.01


@pytest.mark.parametrize("stream", ["audio", "sse"])
@pytest.mark.parametrize(
    "format", ["mp3", "opus", "ogg", "flac", "wav", "pcm", "aac", "ulaw", "alaw"]
)
def test_nothing_to_say_is_a_short_silence(openai, server, format, stream):
    speech = client_of(openai, server).audio.speech
    for text in NOTHING_TO_SAY:
        asked = {"model": "x", "voice": "slt", "response_format": format, "stream_format": stream}
        data = speech.create(input=text, **asked).content
        if stream == "sse":
            data = b"".join(base64.b64decode(e.get("audio", "")) for e in events_of(data))
        samples, rate = decoded(data, format)
        assert 0.1 < len(samples) / rate < 0.5
        assert np.abs(samples).max() < 0.001


@pytest.mark.parametrize("order", [{"input": "---"}, {"input": '<mark name="a"/>', "ssml": True}])
def test_nothing_to_say_is_a_timed_line_of_silence(server, order):
    line = events_of(post(server, order | {"stream_format": "timed"})[1])[-1]
    assert (base64.b64decode(line["audio"]), line["words"]) == (bytes(6400), [])


def test_a_short_wav_has_its_true_length_and_a_long_one_streams(server, voice):
    assert post(server, {"input": TEXT, "response_format": "wav"})[1] == voice.say(TEXT).encode()
    long = post(server, {"input": TEXT * 20, "response_format": "wav"})[1]
    assert int.from_bytes(long[40:44], "little") > len(long) > 20 * 2 * voice.rate


def test_the_last_event_has_the_usage(openai, server, voice):
    speech = client_of(openai, server).audio.speech
    answer = speech.create(model="x", voice="slt", input=TEXT, stream_format="sse")
    frames = len(voice.say(TEXT).f0)
    usage = {"input_tokens": len(TEXT), "output_tokens": frames, "total_tokens": len(TEXT) + frames}
    assert events_of(answer.content)[-1] == {"type": "speech.audio.done", "usage": usage}


def test_a_fault_after_the_audio_has_begun_is_the_last_event():
    with serving("slt", program=FAILING_LATE) as server:
        for stream in ("sse", "timed"):
            order = {"input": TEXT, "response_format": "pcm", "stream_format": stream}
            first, last = events_of(post(server, order)[1])
            assert (bool(first["audio"]), last["error"]["message"]) == (True, "a late fault")
        with pytest.raises(http.client.IncompleteRead):
            post(server, {"input": TEXT, "response_format": "pcm"})


def test_a_refusal_is_logged_as_one_plain_line(server):
    post(server, {"input": "private words", "voice": "a\n\x1b[2J"})
    assert server.log()[-1].startswith(r"refused a request over HTTP: unknown voice 'a\n\x1b[2J'")
    assert "private" not in "".join(server.log())


def test_a_voice_is_described_with_the_options_of_each_generator(voice):
    described = Catalogue({"her": voice.configured({"generator.weight": 0.25})}).descriptions["her"]
    assert list(described["options"]) == described["choices"]["generator"]
    assert described["options"]["gv"]["weight"] == 0.25
    assert "weight" not in described["options"]["ml"]


def test_swaps_and_events_give_what_python_does(server, voice):
    order = {"input": TEXT, "response_format": "pcm", "sample_rate": 16_000, "pitch": 2}
    order |= {"duration": "full", "weight": 0.5}
    swapped = voice.configured({"duration": "full", "generator.weight": 0.5})
    blocks, whole = in_blocks(swapped, TEXT, pitch=2), swapped.say(TEXT, pitch=2)
    assert post(server, order) == (200, blocks.pcm())
    for stream, expected in (("sse", blocks), ("timed", whole)):
        lines = post(server, order | {"stream_format": stream})[1].splitlines()
        events = [json.loads(line.removeprefix(b"data: ")) for line in lines if line]
        assert b"".join(base64.b64decode(e.get("audio", "")) for e in events) == expected.pcm()
    starts = [word["start"] for event in events for word in event["words"]]
    assert starts == [word.start for word in whole.timings.words]


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (b"{", 400, "not JSON"),
        ([], 400, "must be an object"),
        ({"input": 5}, 400, "input must be text"),
        ({"input": "Go on. " * 200 + "</s>", "ssml": True}, 400, "SSML, line 1"),
        ({"input": "a", "speed": 99}, 400, "speed must be"),
        ({"input": "a", "response_format": "wma"}, 400, "mp3"),
        ({"input": "a", "generator": "\ud800"}, 400, "generator"),
        ({"input": "a", "speaker": [1]}, 400, "speaker"),
        ({"input": "<s>", "ssml": True}, 400, "SSML, line 1"),
        ({"input": f'<prosody duration="60s">{"moon " * 18}</prosody>', **SLOW}, 413, "300 s"),
        ({"input": "a" * 4097}, 413, "4,096 characters"),
        (b" " * 70_000, 413, "bytes"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_bad_request_is_told_its_fault(server, body, status, cause):
    answer = post(server, body)
    assert answer[0] == status
    assert cause in answer[1]


def test_no_request_names_a_path(server, trained):
    status, message = post(server, {"input": "a", "voice": str(trained)})
    assert (status, "slt-mlp" in message) == (400, True)


def test_a_token_guards_the_routes_and_an_address_guards_wyoming(openai):
    with serving("slt", "--token", "sesame", allow="127.0.0.2") as server:
        with socket.create_connection(("127.0.0.1", server.wyoming), timeout=30) as client:
            assert "127.0.0.1 is not among the addresses" in client.makefile().read()
        assert [post(server, {"input": "a"}, t)[0] for t in (None, "x", "sesame")] == [
            401,
            401,
            200,
        ]
        with pytest.raises(openai.AuthenticationError):
            client_of(openai, server).get("/audio/voices", cast_to=object)


def test_slow_clients_hold_up_nobody_and_cancel_their_work_on_leaving(tmp_path):
    with counting_server(tmp_path, "--max-requests=6", "--timeout=600") as server:
        clients = [stalled(server) for _ in range(5)]
        assert post(server, {"input": TEXT})[0] == 200
        clients.append(stalled(server))
        assert post(server, {"input": TEXT}) == (429, "the limit is 6 requests at once")
        for client in clients:
            client.close()
        assert eventually(lambda: post(server, {"input": TEXT})[0] == 200)
        assert server.spoken() < 600
        with stalled(server):
            server.process.terminate()
            server.process.wait(30)
        assert server.log()[-1] == "stopping, with 1 of the requests unfinished"


def test_a_client_that_stalls_is_dropped(tmp_path):
    with counting_server(tmp_path, "--max-requests=1", "--timeout=1") as server:
        with stalled(server):
            assert eventually(lambda: post(server, {"input": TEXT})[0] == 200)
        assert server.spoken() < 100
        assert server.log().count("dropped a client over HTTP: it read nothing for 1 s") == 1


def test_a_port_in_use_is_named(server):
    command = [*SONORANT, "serve", "slt", f"--port={server.http}"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (done.returncode, f"port {server.http}" in done.stderr) == (1, True)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_voice_is_served_though_its_file_name_is_not_utf8(voice, tmp_path):
    voice.save(path := tmp_path / os.fsdecode(b"Zo\xeb.voice"))
    assert list(Catalogue([path]).voices) == ["Zo\ufffd"]


def test_timed_lines_tell_the_client_alone_what_is_left_out_and_give_cepstra(server, voice):
    status, data = post(server, {"input": "See 月 it.", "stream_format": "timed", "cepstra": 3})
    (line,) = map(json.loads, data.splitlines())
    assert status == 200 and line["warnings"] == ["left out what cannot be spoken: '月'"]
    assert not any("月" in row for row in server.log())
    cepstra, (draft,) = np.array(line["cepstra"], float).T, voice.draft("See it.")
    assert len(cepstra) == len(line["f0"])
    spoken = cepstra[~np.isnan(cepstra[:, 0])]
    np.testing.assert_allclose(spoken, draft.features["mgc"][:, :3], atol=0.001)
