import ctypes.util
import os
import subprocess
import sys

import numpy as np
import pytest
import soundfile

from sonorant import SonorantError
from sonorant.cli import arriving
from support import SONORANT, in_blocks

SAY = [*SONORANT, "say", "-v", "slt"]
TEXT = "See the moon. It is far."
NO_DEVICE = "pcm.default { type absent }"


@pytest.mark.parametrize(
    ("name", "format"), [("a.FLAC", "FLAC"), ("a.ogg", "OGG"), ("a.mp3", "MP3"), ("a", "WAV")]
)
def test_the_name_chooses_the_format(cli, voice, tmp_path, name, format):
    text = "See the moon. " * 25
    assert cli("say", "-v", "slt", text, "--rate", 22_050, "-o", tmp_path / name)[0] == 0
    info = soundfile.info(tmp_path / name)
    assert (info.format, info.samplerate) == (format, 22_050)
    assert info.duration == pytest.approx(voice.say(text).seconds, abs=0.001)


def test_a_line_is_spoken_before_the_next_has_come(voice):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*SAY, "--format", "raw", "-o", "-"], **pipes) as process:
        # A writer who pauses ends a sentence, and no paragraph.
        whole, first = (in_blocks(voice, f"See the moon.{more}").pcm() for more in (" Café.", ""))
        for line, expected in (("See the moon", first), ("Café.", whole[len(first) :])):
            process.stdin.write(f"{line}\n".encode())
            process.stdin.flush()
            assert process.stdout.read(len(expected)) == expected
        assert process.communicate(timeout=30)[0] == b""
    assert process.returncode == 0


def arrived(monkeypatch, blocks, encoding):
    """Return what `say` reads from a writer that pauses after each block."""
    paused = (piece for block in blocks for piece in (block, b""))
    monkeypatch.setattr(arriving, "_blocks", lambda _: paused)
    with open(os.devnull) as nothing:
        monkeypatch.setattr(sys, "stdin", nothing)
        return "".join(arriving.standard_input(encoding)).split()


@pytest.mark.parametrize(
    ("saved", "flag"),
    [("cp1250", "cp1250"), ("utf-8-sig", "cp1250"), ("utf-16", None), ("utf-16-be", "utf-16-be")],
)
def test_input_that_comes_in_pieces_is_decoded_as_a_whole(monkeypatch, saved, flag):
    data = "One\nmałe ż\n".encode(saved)
    assert arrived(monkeypatch, [data[:9], data[9:]], flag) == ["One", "małe", "ż"]


def test_a_refusal_counts_the_lines_that_came_before(monkeypatch):
    with pytest.raises(SonorantError, match=r"standard input: line 3 is not .*--encoding"):
        arrived(monkeypatch, [b"One\nTwo\n", "małe\n".encode("cp1250")], None)


def test_a_file_in_a_code_page(cli, tmp_path):
    (path := tmp_path / "a.txt").write_text("Café.", "cp1252")
    for command in (["phones"], ["say", "-o", tmp_path / "a.wav"]):
        status, _, errors = cli(*command, "-f", path)
        assert (status, "a.txt: line 1" in errors, "--encoding" in errors) == (1, True, True)
        assert cli(*command, "-f", path, "--encoding", "cp1252")[0] == 0


def test_a_fault_late_in_the_text_leaves_the_old_file(cli, tmp_path):
    (path := tmp_path / "a.wav").write_text("old")
    status, _, errors = cli("say", "--ssml", "Go on. " * 200 + "</s>", "-v", "slt", "-o", path)
    assert (status, path.read_text(), len(list(tmp_path.iterdir()))) == (1, "old", 1)
    assert "SSML, line 1" in errors


def with_alsa(tmp_path, config):
    """ALSA reads this config alone, so no real device is touched."""
    (tmp_path / "alsa.conf").write_text(config)
    environment = {"ALSA_CONFIG_PATH": str(tmp_path / "alsa.conf"), "JACK_NO_START_SERVER": "1"}
    environment |= {"PATH": str(tmp_path), "PULSE_SERVER": f"unix:{tmp_path}/absent"}
    return subprocess.run(
        [*SAY, TEXT], env=os.environ | environment, capture_output=True, text=True
    )


def test_with_no_output_it_plays(voice, tmp_path):
    if not ctypes.util.find_library("portaudio"):
        pytest.skip("PortAudio is not installed")
    heard = tmp_path / "heard.raw"
    config = f'pcm.default {{ type file slave.pcm {{ type null }} file "{heard}" format raw }}'
    assert with_alsa(tmp_path, config).returncode == 0
    expected = np.frombuffer(in_blocks(voice, TEXT).encode("raw", 44_100), "<i2").astype(float)
    samples = np.fromfile(heard, "<i2").astype(float)
    assert samples @ samples == pytest.approx(expected @ expected, rel=0.02)


def test_with_no_portaudio_device_the_desktops_player_is_used(voice, tmp_path):
    copy = f"import sys; open({str(tmp_path / 'heard')!r}, 'wb').write(sys.stdin.buffer.read())"
    (tmp_path / "aplay").write_text(f"#!{sys.executable}\n{copy}")
    (tmp_path / "aplay").chmod(0o755)
    assert with_alsa(tmp_path, NO_DEVICE).returncode == 0
    assert (tmp_path / "heard").read_bytes() == in_blocks(voice, TEXT).pcm()


def test_with_no_device_it_says_what_to_do(tmp_path):
    done = with_alsa(tmp_path, NO_DEVICE)
    assert done.returncode == 1
    assert "no sound device" in done.stderr
    assert "-o OUT.wav" in done.stderr


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_arguments_are_read_whatever_the_locale(voice, tmp_path, encoding):
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    flag = [] if encoding == "utf-8" else ["--encoding", encoding]
    path, text = tmp_path / "Zoë.raw", "Zoë’s café"
    subprocess.run([*SAY, text.encode(encoding), "-o", path, *flag], env=plain, check=True)
    assert path.read_bytes() == voice.say(text).pcm()
    rows = subprocess.check_output(
        [*SONORANT, "phones", "--set=frontend=letters", "Zoë".encode(encoding), *flag], env=plain
    )
    assert rows.decode() == "Zoë\tz o ë\n"


@pytest.mark.parametrize("head", ["", '\ufeff<?xml version="1.0"?>\n<!-- a -->\n'])
def test_a_file_that_starts_with_speak_is_ssml(cli, voice, tmp_path, head):
    text = '<speak>One <break time="2s"/> two.</speak>'
    (path := tmp_path / "a.txt").write_text(head + text)
    assert cli("say", "-v", "slt", "-f", path, "-o", tmp_path / "a.wav")[0] == 0
    assert (tmp_path / "a.wav").read_bytes() == voice.say(text, ssml=True).encode()


def test_the_pauses_have_flags(cli, voice, tmp_path):
    flags = "--sentence-pause", 0.1, "--paragraph-pause", 2, "-o", tmp_path / "a.wav"
    text = "One. Two.\n\nThree."
    assert cli("say", "-v", "slt", text, *flags)[0] == 0
    expected = voice.say(text, sentence_pause=0.1, paragraph_pause=2)
    assert (tmp_path / "a.wav").read_bytes() == expected.encode()
