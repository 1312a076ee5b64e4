"""No command loses an input, a recording or an edit to its output."""

import os
import shutil
import signal
import sys

import click
import numpy as np
import pytest

import sonorant
from sonorant import SonorantError, SonorantWarning
from sonorant.api import write_audio
from sonorant.audio import encoding
from sonorant.cli import _sonorant
from sonorant_hmm.mixing import mix
from sonorant_hts.engine.command import hts_engine

INPUT, KIND, TWICE, FOREIGN = "is the input", "this file holds", "two outputs", "give --force"
REFUSED = {
    "say -f t.txt --timings t.txt -o new.wav": INPUT,
    "say -f t.txt --timings link.json -o new.wav": INPUT,
    "say -f t.txt --timings hard.json -o new.wav --force": INPUT,
    "say -f ./cm/../t.txt -o t.txt --format wav": INPUT,
    "say --labels x.lab --write-labels x.lab -o new.wav": INPUT,
    "say Hi --lexicon words.txt --timings words.txt -o new.wav --force": INPUT,
    "say Hi --set lexicon=words.txt --timings words.txt -o new.wav --force": INPUT,
    "say x --set frontend.folder=. --write-labels x.lab -o new.wav": INPUT,
    "say Hi -v me.voice -o me.voice --format wav": INPUT,
    "say Hi -o me.voice --format wav": KIND,
    "say Hi -o text-link.wav": KIND,
    "say Hi -o new.wav --timings cm/metadata.csv": KIND,
    "say Hi -o new.wav --write-labels t.txt": KIND,
    "say Hi -o cm/new.wav --timings alias/new.wav": TWICE,
    "say Hi -o new.wav --timings new --write-labels ./new": TWICE,
    "say --each-line -f t.txt -o cm/wavs": FOREIGN,
    "sing row.musicxml --timings row.musicxml -o new.wav": INPUT,
    "sing row.musicxml --timings new.wav -o new.wav": TWICE,
    "train cm -o cm/metadata.csv": f"{INPUT}|{KIND}",
    "train cm -o alias/wavs/0001.wav": f"{INPUT}|{KIND}",
    "train cm --config my.toml -o my.toml": INPUT,
    "train cm --licence t.txt -o t.txt": f"{INPUT}|{KIND}",
    "adapt me.voice cm -o me.voice": INPUT,
    "adapt me.voice cm -o cm/metadata.csv": f"{INPUT}|{KIND}",
    "align me.voice cm -o edited": FOREIGN,
    "align me.voice cm -o linked --force": INPUT,
    "export me.voice -o ./me.voice": INPUT,
    "export me.voice -o text-link.htsvoice": KIND,
    "export me.voice --lexicon words.txt -o new.htsvoice": "no room for the lexicon words.txt",
    "export me.voice --set LEXICON=words.txt -o new.htsvoice": "no room for the lexicon",
    "mix me.voice slt -o me.voice --force": INPUT,
    "mix me.voice@someone slt -o me.voice": INPUT,
    "mix me.voice slt -o cm/wavs/0001.wav": KIND,
    "mix me.voice slt -o new.wav": "a voice, not audio",
    "vocode other -o cm/wavs": FOREIGN,
    "vocode cm/wavs/0001.wav -o alias/wavs/0001.wav --force": INPUT,
    "compare slt --corpus cm -o cm/metadata.csv": f"{INPUT}|{KIND}",
    "compare slt --corpus cm -f t.txt -o t.txt": INPUT,
    "narrate t.txt -o new.m4b --timings link.json --force": INPUT,
    "narrate t.txt -o text-link.m4b": f"{INPUT}|{KIND}",
    "narrate t.txt -o cm/wavs": FOREIGN,
    "fit me.voice cm --set duration=full --set duration.prior=1 -o me.voice": INPUT,
    "analyse cm/wavs -o cm/wavs": "the input is in this folder",
    "experiment plan.toml -o edited": "--force",
    "eval slt cm --each cm/metadata.csv": INPUT,
    "distil --teacher true --text t.txt -o cm": "holds other recordings",
    "split other --text t.txt -o cm": "nothing is overwritten",
}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def names(folder):
    return sorted(os.listdir(folder))


@pytest.fixture(scope="module")
def desk(tmp_path_factory, voice):
    """A folder with a file of every kind, and other names for some."""
    folder, speech = tmp_path_factory.mktemp("desk"), voice.say("Nine men ran.")
    for name in ("cm/wavs", "other", "edited", "linked"):
        (folder / name).mkdir(parents=True)
    texts = {
        "cm/metadata.csv": "0001|Nine men ran.\n",
        "t.txt": "Hello.\n",
        "words.txt": "hi HH AY1\n",
        "plan.toml": 'test = "cm"\nsystems.a.voice = "slt"\n',
        "edited/table.md": "Mine.\n",
        "my.toml": "seed = 1\n",
        "row.musicxml": "<score-partwise/>",
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    speech.save(folder / "cm/wavs/0001.wav")
    speech.save(folder / "other/0001.wav")
    speech.timings.save_labels(folder / "x.lab")
    speech.timings.save_textgrid(folder / "edited/0001.TextGrid")
    voice.save(folder / "me.voice")
    for name in ("link.json", "text-link.wav", "text-link.m4b", "text-link.htsvoice"):
        (folder / name).symlink_to("t.txt")
    (folder / "alias").symlink_to("cm")
    (folder / "linked/0001.lab").symlink_to("../cm/metadata.csv")
    os.link(folder / "t.txt", folder / "hard.json")
    return folder


@pytest.mark.parametrize("line", REFUSED)
def test_a_command_refuses_to_lose_a_file(cli, desk, monkeypatch, line):
    monkeypatch.chdir(desk)
    before = contents(desk)
    status, _, errors = cli(*line.split())
    assert status == 1
    assert any(reason in errors for reason in REFUSED[line].split("|")), errors
    assert contents(desk) == before


def test_every_command_with_an_output_is_tried():
    context = click.Context(_sonorant)
    commands = {n: _sonorant.get_command(context, n) for n in _sonorant.list_commands(context)}
    writers = {n for n, c in commands.items() if any("--output" in p.opts for p in c.params)}
    assert writers | {"eval"} == {line.split()[0] for line in REFUSED}


def test_python_calls_and_hts_engine_refuse_too(desk, voice, monkeypatch):
    monkeypatch.chdir(desk)
    before, speech = contents(desk), voice.say("Hi.")
    for reason, call in [
        (KIND, lambda: voice.save("other/0001.wav")),
        (KIND, lambda: speech.save("me.voice", format="wav")),
        (KIND, lambda: speech.timings.save("x.lab")),
        (KIND, lambda: speech.timings.save_labels("t.txt")),
        (KIND, lambda: speech.timings.save_textgrid("t.txt")),
        (KIND, lambda: write_audio([speech.samples], speech.rate, "text-link.wav")),
        (INPUT, lambda: mix({"me.voice": 1, voice: 1}, "me.voice")),
        (INPUT, lambda: hts_engine(["-m", "a.htsvoice", "-od", "x.lab", "x.lab"])),
        (TWICE, lambda: hts_engine(["-m", "a.htsvoice", "-om", "a", "-of", "a", "x.lab"])),
    ]:
        with pytest.raises(SonorantError, match=reason):
            call()
    assert contents(desk) == before


def test_redirected_standard_input_is_an_input(cli, desk, monkeypatch):
    monkeypatch.chdir(desk)
    standard = os.dup(0)
    try:
        with open("t.txt") as file:
            os.dup2(file.fileno(), 0)
        assert INPUT in cli("say", "-o", "new.wav", "--timings", "t.txt", "--force")[2]
    finally:
        os.dup2(standard, 0)
        os.close(standard)


@pytest.mark.parametrize(
    "line",
    [
        "say Hi -o out --format ulaw --timings out.txt --write-labels out.csv",
        "say Hi -o /dev/null --timings /dev/null",
        "export slt -o out.htsvoice",
        "mix slt -o out",
    ],
)
def test_a_named_output_may_be_written_again(cli, tmp_path, monkeypatch, line):
    monkeypatch.chdir(tmp_path)
    assert [cli(*line.split())[0] for _ in range(2)] == [0, 0]


def test_force_lets_a_voice_replace_audio(cli, desk, tmp_path):
    take = shutil.copy(desk / "other/0001.wav", tmp_path)
    assert cli("mix", "slt", "-o", take, "--force")[0] == 0
    assert "mix" in sonorant.load(take).model.parts


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("say --each-line -f t.txt", "0001.wav"),
        ("vocode other", "0001.wav"),
        ("align slt cm -j 1", "0001.TextGrid"),
    ],
)
def test_a_folder_is_filled_again_until_it_is_edited(cli, desk, tmp_path, monkeypatch, line, name):
    monkeypatch.chdir(desk)
    command, path = (*line.split(), "-o", tmp_path), tmp_path / name
    assert [cli(*command)[0] for _ in range(2)] == [0, 0]
    written = path.read_bytes()
    path.write_bytes(edited := written[:-1] + bytes([written[-1] ^ 1]))
    assert FOREIGN in cli(*command)[2]
    assert path.read_bytes() == edited
    assert cli(*command, "--force")[0] == 0
    assert path.read_bytes() == written


def test_the_folder_of_each_line_holds_one_run(cli, tmp_path):
    def say(text, *flags):
        return cli("say", "-v", "slt", text, "--each-line", "-o", tmp_path, *flags)

    (tmp_path / "notes.txt").write_text("Mine.")
    assert say("A.\nB.\nC.", "--format", "flac")[0] == say("A.\nB.")[0] == 0
    assert names(tmp_path) == ["0001.wav", "0002.wav", "notes.txt"]
    shutil.copy(tmp_path / "0002.wav", tmp_path / "0007.wav")
    assert FOREIGN in say("D.")[2]
    assert "0007.wav is not of this run" in say("D.", "--force")[2]
    assert names(tmp_path) == ["0001.wav", "0007.wav", "notes.txt"]


def _out_of_memory():
    raise MemoryError


@pytest.mark.parametrize("format", ["mp3", "ogg", "opus", "flac", "aac"])
@pytest.mark.parametrize(
    ("mishap", "status"),
    [
        (lambda: signal.raise_signal(signal.SIGINT), 130),
        (lambda: signal.raise_signal(signal.SIGTERM), 143),
        (_out_of_memory, 1),
    ],
    ids=["SIGINT", "SIGTERM", "error"],
)
def test_a_mishap_in_an_encoders_callback_leaves_no_file(
    cli, tmp_path, monkeypatch, format, mishap, status
):
    mishaps = [mishap]

    class Outlet(encoding._Outlet):
        """A signal comes just before the outlet's own code, and an error within it."""

        def write(self, data):
            if mishaps and self.position and status != 1:
                mishaps.pop()()
            return super().write(data)

        def put(self, data):
            if mishaps and self.position:
                mishaps.pop()()
            super().put(data)

    monkeypatch.setattr(encoding, "_Outlet", Outlet)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert cli("say", "-v", "slt", "Hi.", "-o", tmp_path / f"a.{format}")[0] == status
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)
    assert names(tmp_path) == []


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /dev/full")
def test_a_full_disk_is_reported(tmp_path):
    (tmp_path / "a.mp3").symlink_to("/dev/full")
    with pytest.raises(SonorantError, match="No space left"):
        write_audio([np.zeros(16_000)], 16_000, tmp_path / "a.mp3")


def with_lexicon(voice, path, rows):
    path.write_text(rows)
    return voice.configured({"lexicon": str(path)})


def test_a_mix_joins_lexicons_and_does_not_guess(voice, tmp_path):
    light = with_lexicon(voice, tmp_path / "a", "zorp K AE1 T\nblick D AO1 G\n")
    heavy = with_lexicon(voice, tmp_path / "b", "quax B IY1\nblick D AO1 G\n")
    mix({light: 0.1, heavy: 0.3, voice: 0.6}, tmp_path / "m.voice")
    mixed = sonorant.load(tmp_path / "m.voice")
    phones = [span.text for span in mixed.say("Zorp blick quax").timings.phones]
    assert " ".join(phones[1:-1]) == "k ae t d ao g b iy"
    with pytest.raises(SonorantError, match="voice 1 and voice 2 differ in 'zorp'"):
        mix({light: 1, with_lexicon(voice, tmp_path / "c", "zorp B IY1\n"): 2})


def test_a_mix_names_the_language_that_it_drops():
    with pytest.warns(SonorantWarning, match="reads only de.*nsh reads ru"):
        mix({"kerstin": 2, "nsh": 1})


def test_an_export_names_the_lexicon_and_the_vocoder_that_it_drops(voice, tmp_path):
    holder = with_lexicon(voice, tmp_path / "a", "zorp K AE1 T\n")
    with pytest.warns(SonorantWarning) as caught:
        sonorant.export(holder, tmp_path / "a.htsvoice", overrides=["vocoder=world"])
    said = " ".join(str(warning.message) for warning in caught)
    assert "the voice's lexicon" in said
    assert "the vocoder 'world'" in said
