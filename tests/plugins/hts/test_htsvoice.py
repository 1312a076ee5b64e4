import re
import struct
import subprocess
import tracemalloc

import attrs
import numpy as np
import pytest

import sonorant
from hts_support import LABELS, assert_parity, constructed_voice, debian_voice
from sonorant import SonorantError, SonorantWarning
from sonorant.api import Phones
from sonorant.context import parse_labels
from sonorant.testing import tiny_voice
from sonorant.testing.tiny import LAYOUTS
from sonorant_hts.engine.command import main
from sonorant_hts.engine.synthesis import Engine
from sonorant_hts.reader import parse_voice, read_voice
from sonorant_hts.writer import write_voice
from support import peer

TEXT = "\n".join(LABELS)


def decibels(samples):
    return 20 * np.log10(np.std(samples))


@pytest.mark.parametrize("vocoder", ["mlsa", "world"])
@pytest.mark.parametrize("generator", ["hts", "ml", "gv"])
@pytest.mark.parametrize("shape", [{"states": 2}, {"taps": 9}, {"stage": 2}], ids=str)
def test_any_voice_speaks_with_any_generator_and_vocoder(tmp_path, shape, generator, vocoder):
    (path := tmp_path / "no suffix").write_bytes(constructed_voice(**shape))
    speech = sonorant.load(path, {"generator": generator, "vocoder": vocoder}).say_labels(TEXT)
    reference = Engine([read_voice(path)]).synthesize(parse_labels(TEXT)).samples / 32768
    assert (speech.rate, len(speech.samples)) == (22_050, len(reference))
    assert decibels(speech.samples) == pytest.approx(
        decibels(reference), abs=3 if generator == "hts" else 6
    )


def test_the_components_give_the_engines_parameters():
    model, utterance = parse_voice(constructed_voice(taps=5)), parse_labels(TEXT)
    voice, phones = sonorant.Voice(model), Phones.ask(model.questions, utterance)
    ours = voice.generate(phones, voice.duration.durations(phones))
    for got, expected in zip(
        ours.values(), Engine([model]).synthesize(utterance).streams, strict=True
    ):
        np.testing.assert_allclose(got, expected, atol=1e-9)


def test_debians_english_voice_speaks_text_and_the_others_ask_for_labels(data):
    assert 1 < sonorant.load(debian_voice("slt")).say("It speaks plain text.").seconds < 3
    for path in (debian_voice("ona"), data / "hts/mei/mei_normal.htsvoice"):
        with pytest.raises(SonorantError, match="takes HTS labels"):
            sonorant.load(path).say("Hello.")


def replaced(old, new):
    def change(data):
        assert old in data
        return data.replace(old, new, 1)

    return change


def patched(key, offset, value):
    def change(data):
        start = int(re.search(re.escape(key) + rb":(\d+)", data)[1]) + data.index(b"[DATA]\n") + 7
        return data[: start + offset] + value + data[start + offset + len(value) :]

    return change


DAMAGE = {
    "the file is empty": lambda data: b"",
    "not an HTS voice": lambda data: b"RIFF" + data,
    "no \\[DATA\\] line": lambda data: data[:100],
    "truncated: .* ends after the file": lambda data: data[:-50],
    "newer format version 2.0": replaced(b"VERSION:1.0", b"VERSION:2.0"),
    "no NUM_STATES": replaced(b"NUM_STATES", b"NUM_STATUS"),
    "number of states must": replaced(b"NUM_STATES:3", b"NUM_STATES:2000000000"),
    "FRAME_PERIOD must be a number": replaced(b"PERIOD:110", b"PERIOD:nan"),
    "two or three streams": replaced(b"NUM_STREAMS:2", b"NUM_STREAMS:9"),
    "claim more bytes": lambda d: d.replace(
        b"[DATA]", b"DURATION_PDF:" + b"0-999," * 999 + b"\n[DATA]"
    ),
    "exceed the file": patched(b"STREAM_PDF[MCP]", 0, b"\xff" * 4),
    "NaN": patched(b"DURATION_PDF", 4, struct.pack("<f", np.nan)),
    "variance is negative": patched(b"DURATION_PDF", 16, struct.pack("<f", -1)),
    "voiced weight": patched(b"STREAM_PDF[LF0]", 36, struct.pack("<f", 7)),
    "cycle": replaced(b'is-s -1 "l_2"', b'is-s  0 "l_2"'),
    "node -7, which does not exist": replaced(b"is-s -1", b"is-s -7"),
    "question 'is-b'": replaced(b"-1 is-a", b"-1 is-b"),
    "'l_9' is not one of the 4": replaced(b'"l_4"', b'"l_9"'),
    "window of stream MCP": replaced(b"3 -0.5", b"9 -0.5"),
}


@pytest.mark.parametrize("cause", DAMAGE)
def test_damage_is_named_in_bounded_memory(tmp_path, cause):
    (tmp_path / "bad.htsvoice").write_bytes(DAMAGE[cause](constructed_voice()))
    tracemalloc.start()
    try:
        with pytest.raises(SonorantError, match=rf"bad\.htsvoice: .*{cause}"):
            sonorant.load(tmp_path / "bad.htsvoice")
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_an_imported_voice_survives_both_formats(tmp_path):
    (tmp_path / "a.htsvoice").write_bytes(constructed_voice(taps=7, stage=2))
    sonorant.export(tmp_path / "a.htsvoice", tmp_path / "b.voice")
    sonorant.export(tmp_path / "b.voice", tmp_path / "c.htsvoice")
    (tmp_path / "a.lab").write_text(TEXT)
    command = peer("hts_engine"), "-or", "/dev/stdout", tmp_path / "a.lab", "-m"
    first, last = (subprocess.check_output([*command, tmp_path / f"{n}.htsvoice"]) for n in "ac")
    assert first == last != b""


@pytest.mark.parametrize("generator", ["gv", "ml"])
def test_the_bundled_voice_exports_for_hts_engine(cli, voice, tmp_path, generator):
    path, labels, text = tmp_path / "slt.htsvoice", tmp_path / "a.lab", "Six quick zebras, at dawn."
    status, _, errors = cli("export", "slt", "-o", path, "--set", f"generator={generator}")
    assert status == 0
    assert "cannot hold the licence" in errors
    assert "Carnegie Mellon" in (tmp_path / "slt.htsvoice.NOTICE").read_text()
    cli("say", text, "-v", "slt", "-o", tmp_path / "a.wav", "--write-labels", labels)
    assert_parity(tmp_path, "-m", path, labels)

    theirs = np.fromfile(tmp_path / "theirs-or", "<i2") / 32768
    original = voice.configured({"generator": generator, "duration": "hts"}).say(text).samples
    frames = [np.log(x.reshape(-1, 80).var(axis=1) + 1e-7) for x in (theirs, original)]
    assert np.corrcoef(*frames)[0, 1] > 0.95
    assert decibels(theirs) == pytest.approx(decibels(original), abs=2.5)


@pytest.mark.parametrize("layout", LAYOUTS[1:])
def test_other_shapes_export_and_keep_their_labels_and_pauses(tmp_path, layout):
    voice = tiny_voice({"generator": "ml"}, layout)
    voice.say("Sam saw me.").timings.save_labels(tmp_path / "a.lab")
    labelled = voice.configured({"frontend": "labels", "frontend.pauses": ["pau", "hush"]})
    sonorant.export(labelled, tmp_path / "a.htsvoice")
    assert b'GV_OFF_CONTEXT:"*-pau+*","*-hush+*"\n' in (tmp_path / "a.htsvoice").read_bytes()
    assert_parity(tmp_path, "-m", tmp_path / "a.htsvoice", tmp_path / "a.lab")


def test_what_the_format_cannot_hold_is_said(tmp_path):
    model = tiny_voice().model
    with pytest.warns(SonorantWarning, match="cannot hold the generator 'postfilter'"):
        write_voice(
            attrs.evolve(model, config=model.config.updated({"generator": "postfilter"})),
            tmp_path / "a",
        )
    with pytest.raises(SonorantError, match="holds only the `hmm` acoustic model"):
        write_voice(tiny_voice({"acoustic": "ldm"}).model, tmp_path / "b")
    with pytest.raises(SonorantError, match=r"Choices: \.htsvoice, \.voice"):
        sonorant.export("slt", tmp_path / "c.onnx")
    assert [path.name for path in tmp_path.iterdir()] == ["a"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-m a.htsvoice empty.lab", "empty.lab: there are no labels"),
        ("-m a.htsvoice absent.lab", "absent.lab: No such file"),
        ("-m a.lab a.lab", "a.lab: this is not an HTS voice"),
        ("a.lab", "give a voice"),
        ("-m a.htsvoice -q a.lab", "unknown flag -q"),
        ("-m a.htsvoice a.lab -r", "-r needs a value"),
        ("-m a.htsvoice -r fast a.lab", "-r must be a number"),
        ("-m a.htsvoice -r 0 a.lab", "the limit is"),
        ("-m a.htsvoice -p 999999999 a.lab", "the limit is"),
        ("-m a.htsvoice -i 2 1 1 a.lab", "a weight for each voice"),
        ("-m a.htsvoice -m b.htsvoice a.lab", "b.htsvoice cannot be mixed with a.htsvoice"),
    ],
)
def test_the_drop_ins_mistakes(tmp_path, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.htsvoice").write_bytes(constructed_voice())
    (tmp_path / "b.htsvoice").write_bytes(constructed_voice(states=2))
    (tmp_path / "a.lab").write_text(TEXT)
    (tmp_path / "empty.lab").touch()
    with pytest.raises(SystemExit) as stop:
        main(["-ow", "out.wav", *arguments.split()])
    assert stop.value.code == 1
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out.wav").exists()


def test_exporting_spares_a_notice_that_is_no_voices(tmp_path):
    (notice := tmp_path / "x.htsvoice.NOTICE").write_text("My own terms.")
    with pytest.raises(sonorant.SonorantError, match="another notice"):
        sonorant.export("slt", tmp_path / "x.htsvoice")
    assert (notice.read_text(), [*tmp_path.iterdir()]) == ("My own terms.", [notice])
