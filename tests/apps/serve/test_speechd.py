"""The module under a Speech Dispatcher of the test's own, which plays into a file."""

import io
import os
import re
import socket
import string
import subprocess
import tempfile
import types
from pathlib import Path

import numpy as np
import psutil
import pytest
from scipy.signal import correlate

from serving_support import LONG, eventually
from sonorant.speaking import steps
from sonorant_serve.catalogue import Catalogue
from sonorant_serve.speechd.markup import CAPITAL_MARK
from sonorant_serve.speechd.messages import Message
from sonorant_serve.speechd.module import Module
from support import SONORANT, in_blocks, peer

TEXT = "Nine men made a fine meal at noon."

pytestmark = pytest.mark.xdist_group("speechd")


@pytest.fixture(scope="module")
def dispatcher():
    # The path of a socket must be short.
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        heard, address = home / "heard.raw", home / "socket"
        environment = {k: v for k, v in os.environ.items() if not k.startswith("XDG_")}
        environment |= {"HOME": name, "XDG_RUNTIME_DIR": name}
        environment |= {"ALSA_CONFIG_PATH": f"{name}/alsa.conf"}
        environment |= {"SPEECHD_ADDRESS": f"unix_socket:{address}"}
        (home / "alsa.conf").write_text(
            f'pcm.default {{ type file slave.pcm {{ type null }} file "{heard}" truncate false }}'
        )
        (config := home / ".config/speech-dispatcher").mkdir(parents=True)
        (config / "speechd.conf").write_text('AudioOutputMethod "alsa"\nDefaultVolume 100\n')
        (home / "none").mkdir()
        flags = "-s", "-t", "0", "-S", address, "-c", "unix_socket", "-m", home / "none"
        command = [peer("speech-dispatcher"), *flags]
        subprocess.run([*SONORANT, "speechd", "--install", "slt"], env=environment, check=True)
        with subprocess.Popen(command, env=environment) as process:
            try:
                assert eventually(address.exists)
                yield types.SimpleNamespace(
                    environment=environment, heard=heard, address=address, pid=process.pid
                )
            finally:
                process.terminate()


def played(dispatcher):
    # ALSA starts a numbered file each time that the device is opened.
    return b"".join(map(Path.read_bytes, sorted(dispatcher.heard.parent.glob("heard*"))))


def likeness(samples, speech):
    ours, expected = samples.astype(float), np.frombuffer(speech.pcm(), "<i2").astype(float)
    return correlate(ours, expected).max() / np.linalg.norm(ours) / np.linalg.norm(expected)


def spd_say(dispatcher, *arguments):
    """What it prints, and the samples that were played."""
    before, command = len(played(dispatcher)), [peer("spd-say"), "-w", "-o", "sonorant", *arguments]
    printed = subprocess.check_output(command, env=dispatcher.environment, text=True, timeout=60)
    return printed, np.frombuffer(played(dispatcher)[before:], "<i2").astype(float)


def period(samples):
    correlation = np.fft.irfft(np.abs(np.fft.rfft(samples)) ** 2)
    return 40 + correlation[40:200].argmax()


def test_spd_say_speaks_with_rate_and_pitch_from_one_process(dispatcher, voice):
    plain = spd_say(dispatcher, TEXT)[1]
    modules = psutil.Process(dispatcher.pid).children()
    assert likeness(plain, in_blocks(voice, TEXT)) > 0.99
    assert len(spd_say(dispatcher, "-r", "50", TEXT)[1]) < 0.6 * len(plain)
    lower = spd_say(dispatcher, "-p", "-50", TEXT)[1]
    assert period(lower) / period(plain) == pytest.approx(2 ** (4 / 12), rel=0.05)
    assert psutil.Process(dispatcher.pid).children() == modules


def test_the_voices_are_listed(dispatcher):
    assert "slt en-US" in " ".join(spd_say(dispatcher, "-L")[0].split())


@pytest.mark.parametrize(
    "arguments",
    [["-c", "?"], ["-k", "shift_a"], ["-s", "cat"], ["-x", "<speak>a <b>c</speak>"], ["a\n.\n< &"]],
)
def test_keys_and_awkward_text_are_heard(dispatcher, arguments):
    assert spd_say(dispatcher, *arguments)[1].std() > 100


def said(voice, kind, text, **settings):
    """The words that the module makes of a message."""
    ssml = Message(kind, text, settings)._ssml(voice)
    takes = steps.read(voice, [ssml], ssml=True)
    return " ".join(word for take in takes for word in take.phones.utterance.words)


def test_characters_and_keys_are_named_and_no_two_alike(dispatcher, voice):
    characters = [*"ЖД中文éèe€", *string.punctuation, "\u00a0", "\u200b", " "]
    keys = ["kp--", "kp-*", "kp-.", "kp-+", "kp-/", "kp-1", "kp-enter", "f11", "shift_kp--"]
    names = [*(said(voice, "CHAR", c) for c in characters), *(said(voice, "KEY", k) for k in keys)]
    assert all(names)
    assert len(set(names)) == len(names)
    heard = [spd_say(dispatcher, "-k", key)[1] for key in ("kp-*", "kp-.")]
    assert min(samples.std() for samples in heard) > 100
    assert len(heard[0]) != len(heard[1])


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, "it's five million dollars ann see (underscore )?b"),
        ({"punctuation_mode": "some"}, "it's five million dollars ann see underscore b"),
        (
            {"punctuation_mode": "most"},
            "it's five million dollars .* paren.* ann .* paren.* see underscore b",
        ),
        (
            {"punctuation_mode": "all"},
            "it's five million dollars comma .* underscore b (dot|period)",
        ),
        (
            {"cap_let_recogn": "spell"},
            "capital it's five million dollars capital ann see (underscore )?b",
        ),
    ],
)
def test_punctuation_and_capital_modes(voice, settings, expected):
    text = "<speak>It&apos;s $5 <mark name='a.b'/>million, (Ann) see_b.</speak>"
    words = said(voice, "SPEAK", text, **settings)
    assert re.fullmatch(expected, words), words


def test_marks_stay_in_their_places_while_spelling(voice):
    text = '<speak>a<mark name="x"/>b &amp; <emphasis>c</emphasis><mark name="y"></mark></speak>'
    timings = voice.say(
        Message("SPEAK", text, {"spelling_mode": "on"})._ssml(voice), ssml=True
    ).timings
    assert len(timings.words) == 4
    expected = [("x", timings.words[1].start), ("y", timings.phones[-1].end)]
    assert [(mark.text, mark.start) for mark in timings.marks] == expected


@pytest.fixture(scope="module")
def catalogue():
    return Catalogue(["slt", "bdl", "kathleen", "kerstin"])


@pytest.mark.parametrize(
    ("request_", "names"),
    [("", "slt bdl kathleen kerstin"), (" DE", "kerstin"), (" en", "slt bdl kathleen"),
     (" en-us none", "slt bdl kathleen"), (" en-GB", ""), (" de whisper", "")],
)  # fmt: skip
def test_the_list_of_voices_is_filtered(catalogue, request_, names):
    commands, answers = io.BytesIO(f"INIT\nLIST VOICES{request_}\n".encode()), io.BytesIO()
    Module(lambda: catalogue, commands, answers).run()
    text = answers.getvalue().decode()
    assert re.findall(r"200-(\w+)\t", text) == names.split()
    assert text.endswith("200 OK VOICE LIST SENT\n" if names else "304 CANT LIST VOICES\n")


@pytest.mark.parametrize(
    ("settings", "name"),
    [
        ({"voice": "male1", "language": "en"}, "bdl"),
        ({"voice": "male3", "language": "NULL"}, "bdl"),
        ({"voice": "child_female", "language": "en-US"}, "slt"),
        ({"voice": "female2", "language": "en-US"}, "kathleen"),
        ({"voice": "male1", "language": "de"}, "kerstin"),
        ({"voice": "male1", "synthesis_voice": "slt"}, "slt"),
    ],
)
def test_the_voice_type_chooses_within_the_language(catalogue, settings, name):
    assert Message("SPEAK", "a", settings)._voice(catalogue).model is catalogue.voices[name].model


def test_pitch_range_scales_the_tune(catalogue, monkeypatch):
    def spread(level):
        f0, f0_of = [], steps.f0_of
        with monkeypatch.context() as patch:
            patch.setattr(steps, "f0_of", lambda *given: f0.append(f0_of(*given)) or f0[-1])
            text = '<?xml version="1.0"?><speak>Nine men.</speak>'
            list(Message("SPEAK", text, {"pitch_range": level}).events(catalogue))
        return np.log((track := np.concatenate(f0))[track > 0]).std()

    assert spread("100") / spread("0") == pytest.approx(2, rel=0.1)
    assert spread("-100") < 0.1 * spread("0")


@pytest.mark.parametrize(("text", "phones"), [("space", "leːɾtsaɪçən"), ("B", "ɡɾoːsbeː")])
def test_a_space_and_a_capital_are_named_in_the_voices_language(catalogue, text, phones):
    german = catalogue.voices["kerstin"]
    ssml = Message("CHAR", text, {"cap_let_recogn": "spell"})._ssml(german)
    (take,) = steps.read(german, [ssml], ssml=True)
    assert "".join(c.phone for c in take.phones.utterance.contexts if not c.pause) == phones


def test_the_modes_reach_the_module(dispatcher, ssip):
    def heard(setting):
        ssip(f"SET self {setting}", "205" if "PUNCT" in setting else "206")
        before = len(played(dispatcher))
        ssip("SPEAK", 230)
        lines = ssip("<speak>Go, Ann.</speak>\r\n.", 702)
        assert not any(CAPITAL_MARK in line for line in lines)
        return len(played(dispatcher)) - before

    plain, named = heard("PUNCTUATION none"), heard("PUNCTUATION all")
    assert named > 1.2 * plain
    heard("PUNCTUATION none")
    assert heard("CAP_LET_RECOGN spell") > heard("CAP_LET_RECOGN icon") > plain


def test_a_mark_before_every_word_changes_no_sound(dispatcher, ssip, voice):
    text = "It cost $5 million at 9 am."
    marked = " ".join(f'<mark name="w{index}"/>{word}' for index, word in enumerate(text.split()))
    before = len(played(dispatcher))
    ssip("SPEAK", 230)
    lines = ssip(f"<speak>{marked}</speak>\r\n.", 702)
    assert [line for line in lines if line.startswith("700-w")] == [f"700-w{n}" for n in range(7)]
    assert (
        likeness(np.frombuffer(played(dispatcher)[before:], "<i2"), in_blocks(voice, text)) > 0.99
    )


def test_text_reaches_no_shell(dispatcher):
    made = dispatcher.heard.with_name("made")
    assert spd_say(dispatcher, f"'\"; $(touch {made}) `touch {made}`")[1].std() > 100
    assert not made.exists()


@pytest.fixture
def ssip(dispatcher):
    """Sends lines as a screen reader does, and gives the lines that come back up to a code."""
    with socket.socket(socket.AF_UNIX) as client:
        client.settimeout(60)
        client.connect(str(dispatcher.address))
        replies = client.makefile()

        def send(text, code):
            client.sendall(f"{text}\r\n".encode())
            lines = [next(replies).strip()]
            while not lines[-1].startswith(f"{code} "):
                lines.append(next(replies).strip())
            return lines

        send("SET self OUTPUT_MODULE sonorant", 216)
        send("SET self NOTIFICATION all on", 220)
        send("SET self SSML_MODE on", 219)
        yield send


def test_index_marks_are_reported_in_order(ssip):
    ssip("SPEAK", 230)
    lines = ssip('<speak>One <mark name="a"/>two. Three <mark name="b"/>four.</speak>\r\n.', 702)
    assert [line for line in lines if line in ("700-a", "700-b")] == ["700-a", "700-b"]


def test_stop_cuts_a_message_short_and_the_next_is_spoken(dispatcher, ssip):
    ssip("SPEAK", 230)
    ssip(f'<speak>{LONG}<mark name="late"/></speak>\r\n.', 701)
    assert "700-late" not in ssip("CANCEL self", 703)
    assert spd_say(dispatcher, TEXT)[1].std() > 100
