import asyncio
import itertools
import json
import socket

import numpy as np
import pytest
import soxr
from wyoming import tts
from wyoming.client import AsyncTcpClient
from wyoming.info import Describe, Info

import sonorant
from serving_support import LONG, NOTHING_TO_SAY, counting_server, post, serving
from sonorant_serve.wyoming import wait_before_speaking
from support import in_blocks

TEXT = "See the moon. It is far."

pytestmark = pytest.mark.xdist_group("wyoming")


@pytest.fixture(scope="module")
def server():
    with serving() as server:
        yield server


@pytest.fixture(scope="module")
def limited():
    with serving("slt", "slt-mlp", "--max-characters=4096") as server:
        yield server


def talk(server, *turns):
    """Each turn is messages to send, and the type of event to wait for. Gives all the events."""

    async def run():
        events = []
        async with AsyncTcpClient("127.0.0.1", server.wyoming) as client, asyncio.timeout(60):
            for *messages, last in turns:
                for message in messages:
                    await client.write_event(message.event())
                events.append(await client.read_event())
                while events[-1].type != last:
                    assert events[-1].type != "error", events[-1].data
                    events.append(await client.read_event())
        return events

    return asyncio.run(run())


def audio(events):
    return b"".join(event.payload for event in events if event.type == "audio-chunk")


def test_the_bundled_voices_are_described_with_the_default_first(server):
    (program,) = Info.from_event(talk(server, (Describe(), "info"))[0]).tts
    assert [(v.name, v.languages) for v in program.voices] == [
        ("lark", ["en-US"]), ("base", ["en-US"]), ("bdl", ["en-US"]), ("dora", ["es"]),
        ("flemishguy", ["nl"]), ("heron", ["en-US"]), ("kathleen", ["en-US"]), ("kerstin", ["de"]),
        ("nsh", ["ru"]), ("polyglot", ["en-us"]), ("sara", ["it"]), ("siwis", ["fr-fr"]),
        ("slt", ["en-US"]), ("slt-mlp", ["en-US"]), ("swift", ["en-US"]),
    ]  # fmt: skip
    assert program.supports_synthesize_streaming


def test_one_connection_speaks_twice(server, voice):
    turn = tts.Synthesize(TEXT, tts.SynthesizeVoice("slt")), "audio-stop"
    events = talk(server, turn, turn)
    assert (events[0].type, events[0].data["rate"]) == ("audio-start", voice.rate)
    assert audio(events) == in_blocks(voice, TEXT).pcm() * 2


def test_streamed_text_is_spoken_before_it_ends(server, voice):
    start = tts.SynthesizeStart(tts.SynthesizeVoice("slt"))
    first, rest = tts.SynthesizeChunk(TEXT[:16]), tts.SynthesizeChunk(TEXT[16:])
    events = talk(
        server,
        (start, first, "audio-chunk"),
        (rest, tts.Synthesize(TEXT), tts.SynthesizeStop(), "synthesize-stopped"),
    )
    assert audio(events) == in_blocks(voice, TEXT).pcm()
    assert [e.type for e in events].count("audio-start") == 1


def in_chunks(text):
    return [tts.SynthesizeChunk(text[at : at + 7]) for at in range(0, len(text), 7)]


def test_the_limit_is_on_unspoken_text(limited, voice):
    server = limited
    start = tts.SynthesizeStart(tts.SynthesizeVoice("slt"))
    # Spaces make the text long, and keep its speech short.
    sentence = "See the" + " " * 427 + "moon. "
    ending = tts.Synthesize(sentence * 10), tts.SynthesizeStop(), "synthesize-stopped"
    events = talk(server, (start, *in_chunks(sentence * 10), *ending))
    assert audio(events) == in_blocks(voice, sentence * 10).pcm()
    refused = talk(server, (start, *in_chunks("on and " * 586), "error"))
    assert "4,096 characters" in refused[-1].data["text"]


@pytest.mark.parametrize("end", [". ", " "], ids=["sentences", "no punctuation"])
def test_a_long_text_is_spoken_whether_it_comes_whole_or_as_one_chunk(server, voice, end):
    text, slt = f"See the{' ' * 2200}moon{end}" * 2, tts.SynthesizeVoice("slt")
    whole = tts.Synthesize(text, slt)
    # Home Assistant sends these four events for a text that it has whole.
    stream = tts.SynthesizeStart(slt), tts.SynthesizeChunk(text), whole, tts.SynthesizeStop()
    events = talk(server, (whole, "audio-stop"), (*stream, "synthesize-stopped"))
    assert audio(events) == in_blocks(voice, text).pcm() * 2


def test_a_voice_of_another_rate_is_as_if_resampled_whole(server):
    ssml = '<voice name="kathleen">See the moon.</voice>'
    request = tts.Synthesize(ssml, tts.SynthesizeVoice("slt"), text_format="ssml")
    events = talk(server, (request, "audio-stop"))
    whole = sonorant.load("kathleen").say("See the moon.")
    assert (whole.rate, {e.data["rate"] for e in events[:-1]}) == (24_000, {16_000})
    expected = soxr.resample(whole.samples, 24_000, 16_000) * 32767
    assert np.abs(np.frombuffer(audio(events), "<i2") - expected).max() <= 1


@pytest.mark.parametrize("first", ["See the moon. ", "See the moon."])
def test_a_finished_sentence_is_spoken_though_nothing_follows(server, voice, first):
    start = tts.SynthesizeStart(tts.SynthesizeVoice("slt"))
    events = talk(
        server,
        (start, tts.SynthesizeChunk(first), "audio-chunk"),
        (tts.SynthesizeChunk(" It is far."), tts.SynthesizeStop(), "synthesize-stopped"),
    )
    assert audio(events) == in_blocks(voice, TEXT).pcm()
    assert [e.type for e in events].count("audio-start") == 1


def test_an_end_that_is_in_doubt_is_waited_for_longer(voice):
    def wait(held):
        return wait_before_speaking(held, voice.frontend)

    assert wait("It is far. ") == wait("Is it? ") < wait("Ask Dr. ") == wait("Open example.")
    assert [wait(held) for held in ("It is ", "It is 3.", "Well, ", "\n")] == [None] * 4


@pytest.mark.parametrize("text", NOTHING_TO_SAY)
def test_nothing_to_say_is_a_short_silence(server, text):
    stream = tts.SynthesizeStart(), tts.SynthesizeChunk(text), tts.SynthesizeStop()
    events = talk(server, (tts.Synthesize(text), "audio-stop"), (*stream, "audio-stop"))
    kinds = [kind for kind, _ in itertools.groupby(e.type for e in events)]
    assert kinds == ["audio-start", "audio-chunk", "audio-stop"] * 2
    assert audio(events) == bytes(9600) * 2


def test_a_client_that_leaves_cancels_its_work(tmp_path):
    with counting_server(tmp_path) as server:
        talk(server, (tts.Synthesize(LONG), "audio-chunk"))
        assert 0 < server.spoken() < 100


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ({"type": "synthesize", "data": {"text": "a" * 5000}}, "4,096 characters"),
        ({"type": "synthesize", "data": {"text": "a", "voice": {"name": "x.voice"}}}, "slt-mlp"),
        ({"type": "synthesize", "payload_length": 10**9}, "over the limit"),
        ([], "not a Wyoming event"),
        ({"type": "synthesize", "data": {"text": "a" * 66_000}}, "over the limit"),
    ],
)
def test_a_fault_is_an_error_event(limited, event, cause):
    server = limited
    with socket.create_connection(("127.0.0.1", server.wyoming), timeout=30) as client:
        client.sendall(json.dumps(event).encode() + b"\n")
        answer = client.makefile().read()
    assert '"error"' in answer
    assert cause in answer
    assert server.log()[-1].startswith("refused a request over Wyoming")
    assert cause in server.log()[-1]


def test_the_servers_defaults_reach_both_protocols_and_a_request_overrules_them(voice):
    text = "See the moon. It is far.\n\nGo."
    usual = {"speed": 1.5, "sentence_pause": 0.9, "paragraph_pause": 2}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in usual.items()]
    with serving("slt", *flags) as server:
        chunks = (tts.SynthesizeChunk(text[at : at + 5]) for at in range(0, len(text), 5))
        turn = tts.SynthesizeStart(), *chunks, tts.SynthesizeStop(), "synthesize-stopped"
        audio = b"".join(event.payload or b"" for event in talk(server, turn))
        assert audio == in_blocks(voice, text, **usual).pcm()
        for own in ({}, {"speed": 1, "sentence_pause": 0}):
            answer = post(server, {"input": text, "response_format": "wav", **own})[1]
            assert answer == voice.say(text, **usual | own).encode()
