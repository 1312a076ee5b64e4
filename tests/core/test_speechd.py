"""The module under a Speech Dispatcher of the test's own, which plays into a file."""

import os
import socket
import subprocess
import tempfile
import types
from pathlib import Path

import numpy as np
import psutil
import pytest
from scipy.signal import correlate

from serving_support import LONG, eventually
from support import SONORANT, peer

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


def spd_say(dispatcher, *arguments):
    """What it prints, and the samples that were played."""

    def played():
        # ALSA starts a numbered file each time that the device is opened.
        return b"".join(map(Path.read_bytes, sorted(dispatcher.heard.parent.glob("heard*"))))

    before, command = len(played()), [peer("spd-say"), "-w", "-o", "sonorant", *arguments]
    printed = subprocess.check_output(command, env=dispatcher.environment, text=True, timeout=60)
    return printed, np.frombuffer(played()[before:], "<i2").astype(float)


def period(samples):
    correlation = np.fft.irfft(np.abs(np.fft.rfft(samples)) ** 2)
    return 40 + correlation[40:200].argmax()


def test_spd_say_speaks_with_rate_and_pitch_from_one_process(dispatcher, voice):
    plain = spd_say(dispatcher, TEXT)[1]
    modules = psutil.Process(dispatcher.pid).children()
    expected = np.frombuffer(voice.say(TEXT).pcm(), "<i2").astype(float)
    likeness = correlate(plain, expected).max() / np.linalg.norm(plain) / np.linalg.norm(expected)
    assert likeness > 0.99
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
