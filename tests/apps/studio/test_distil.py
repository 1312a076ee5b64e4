"""`distil`, with a bundled voice as the teacher."""

import contextlib
import http.server
import io
import json
import shlex
import sys
import threading

import numpy as np
import pytest
import soundfile

import sonorant
from sonorant import SonorantError
from sonorant.corpus import read_corpus
from support import QUICK, SENTENCES

HISS = np.random.default_rng(0).normal(0, 0.01, 16_000)


def wav(samples, rate=16_000):
    soundfile.write(buffer := io.BytesIO(), samples, rate, format="WAV")
    return buffer.getvalue()


@contextlib.contextmanager
def teacher(answer):
    """Serve `answer(text)`, which gives audio or a status. Yield the URL and the requests."""
    requests = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            order = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            requests.append({**order, "path": self.path, "key": self.headers["Authorization"]})
            result = answer(order["input"])
            status, body = (result, b"no") if isinstance(result, int) else (200, result)
            self.send_response(status)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", requests
        finally:
            server.shutdown()


@pytest.fixture
def text(tmp_path):
    (path := tmp_path / "text.txt").write_text("\n".join(SENTENCES))
    return path


@pytest.fixture
def reads(voice):
    return lambda sentence: wav(voice.say(sentence).samples)


def texts(folder):
    return {recording.text for recording in read_corpus(folder).recordings}


@pytest.mark.filterwarnings("ignore::sonorant.SonorantWarning")
def test_a_servers_speech_becomes_a_voice_that_names_it(cli, reads, text, tmp_path, monkeypatch):
    monkeypatch.setenv("SONORANT_TEACHER_KEY", "sesame")
    (terms := tmp_path / "terms.txt").write_text("Free for all.")
    with teacher(reads) as (url, requests):
        names = "--teacher-voice", "ann", "--teacher-model", "big", "--licence", terms
        assert cli("distil", "--teacher", url, "--text", text, "-o", tmp_path / "c", *names)[0] == 0
    assert texts(tmp_path / "c") == set(SENTENCES)
    asked = {(r["path"], r["voice"], r["model"], r["key"]) for r in requests}
    assert asked == {("/v1/audio/speech", "ann", "big", "Bearer sesame")}
    assert not any(b"sesame" in p.read_bytes() for p in tmp_path.rglob("*") if p.is_file())
    voice = sonorant.train(tmp_path / "c", config="hmm", overrides=QUICK, jobs=1, licence="Mine.")
    adapted = sonorant.adapt(voice, tmp_path / "c", jobs=1)
    for notice in (voice.model.licence, adapted.model.licence):
        for part in ("Mine.", "the voice ann of the model big", "Free for all."):
            assert notice.count(part) == 1


def test_it_stops_at_the_goal_and_goes_on_with_no_sentence_twice(reads, text, tmp_path):
    with teacher(reads) as (url, requests):
        first = sonorant.distil(url, text, tmp_path / "c", minutes=0.1)
        assert 0.1 <= first.minutes < 0.16
        second = sonorant.distil(url, text, tmp_path / "c", minutes=0.25)
    assert first.takes < second.takes == len(requests) == len(texts(tmp_path / "c"))


def test_sentences_with_new_sounds_come_first(reads, tmp_path):
    dull = [f"{'No, ' * count}no." for count in range(1, 9)]
    (text := tmp_path / "text.txt").write_text("\n".join([*dull, *SENTENCES[:3]]))
    with teacher(reads) as (url, _):
        sonorant.distil(url, text, tmp_path / "c", minutes=0.1)
    assert len(texts(tmp_path / "c") & set(SENTENCES)) >= 2


def test_takes_that_do_not_say_their_text_are_left_out_for_good(voice, reads, text, tmp_path):
    spoilt = {
        9: lambda _: wav(HISS),
        11: lambda sentence: wav(voice.say(sentence).samples[:12_000]),
        13: lambda sentence: reads(f"{sentence} And then it went on, and on, and would not stop."),
        15: lambda _: reads("Judge the budget, you buffoon."),
    }
    with teacher(lambda words: spoilt.get(len(requests), reads)(words)) as (url, requests):
        result = sonorant.distil(url, text, tmp_path / "c")
        wrong = {requests[number - 1]["input"] for number in spoilt}
        assert result.left_out.keys() == wrong
        assert texts(tmp_path / "c") == set(SENTENCES) - wrong
        sonorant.distil(url, text, tmp_path / "c")
    assert len(requests) == len(SENTENCES)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (401, "answered 401.*SONORANT_TEACHER_KEY"),
        (b"<html>Hello</html>", "could not read"),
        (wav(HISS), "do not say their sentences"),
    ],
    ids=["status", "page", "hiss"],
)
def test_a_broken_teacher_is_an_error_and_costs_no_sentence(reads, text, tmp_path, answer, cause):
    with teacher(lambda _: answer) as (url, _), pytest.raises(SonorantError, match=cause):
        sonorant.distil(url, text, tmp_path / "c")
    with teacher(reads) as (url, _):
        assert sonorant.distil(url, text, tmp_path / "c").takes == len(SENTENCES)


def test_two_teachers_do_not_share_a_corpus(reads, text, tmp_path):
    with teacher(reads) as (url, _):
        sonorant.distil(url, text, tmp_path / "c", minutes=0.02, teacher_voice="ann")
        with pytest.raises(SonorantError, match="another teacher"):
            sonorant.distil(url, text, tmp_path / "c", teacher_voice="bob")


@pytest.mark.parametrize("tail", ["-o - --format wav", "-o {output} {text}"])
def test_a_command_gets_the_text_as_text(tmp_path, tail, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sentence = 'Don\'t say; touch made & then "stop".'
    (text := tmp_path / "text.txt").write_text(sentence)
    command = f"{shlex.quote(sys.executable)} -m sonorant say -v slt {tail}"
    assert sonorant.distil(command, text, "c").takes == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["c", "text.txt"]
    assert sys.executable not in (tmp_path / "c/VOICE_NOTICE").read_text()


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("no-such-teacher", "neither a program nor"),
        ("sh -c 'echo {text}'", "an argument of its own"),
        ("http://me:secret@127.0.0.1", "no password"),
    ],
)
def test_a_wrong_teacher_is_refused_before_anything_is_written(text, tmp_path, given, cause):
    with pytest.raises(SonorantError, match=cause):
        sonorant.distil(given, text, tmp_path / "c")
    assert not (tmp_path / "c").exists()
