import io
import json
import subprocess
import sys

import numpy as np
import pytest
import soundfile

from support import QUICK, ROOT, SONORANT


def test_say_writes_audio_timings_and_labels(cli, voice, tmp_path):
    wav, timings, labels = (tmp_path / name for name in ("a.wav", "a.json", "a.lab"))
    flags = "--timings", timings, "--write-labels", labels
    assert cli("say", "-v", "slt", "Good", "day.", "-o", wav, *flags) == (0, "", "")
    samples, rate = soundfile.read(wav)
    np.testing.assert_allclose(samples, voice.say("Good day.").samples, atol=1e-4)
    assert json.loads(timings.read_text())["phones"][-1]["end"] == len(samples) / rate
    assert cli("say", "-v", "slt", "--labels", labels, "-o", tmp_path / "b.wav")[0] == 0
    assert soundfile.info(tmp_path / "b.wav").frames == len(samples)


def test_each_line(cli, tmp_path):
    (tmp_path / "t.txt").write_text("One.\r\n\r\nTwo more words.\r\n", "utf-16")
    assert cli("say", "-f", tmp_path / "t.txt", "--each-line", "-o", tmp_path / "out")[0] == 0
    first, second = sorted((tmp_path / "out").iterdir())
    assert (first.name, second.name) == ("0001.wav", "0002.wav")
    assert first.stat().st_size < second.stat().st_size


def test_standard_input_to_a_pipe(voice):
    done = subprocess.run([*SONORANT, "say", "-v", "slt", "-o", "-"], input=b"One. Two.",
                          capture_output=True, check=True)  # fmt: skip
    assert len(soundfile.read(io.BytesIO(done.stdout))[0]) == len(voice.say("One. Two.").samples)


def test_a_closed_pipe_ends_quietly():
    command = [*SONORANT, "say", "Far more than a pipe holds. " * 9, "-o", "-"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


def test_speaking_imports_no_training_code():
    code = "import sys, sonorant; sonorant.load().say('Hi.'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    heavy = (
        "scipy",
        "pyworld",
        "pysptk",
        "loky",
        "sonorant.training",
        "sonorant.running",
        "sonorant_hmm.hsmm",
    )
    assert [name for name in loaded if name.startswith(heavy)] == []


def test_train_eval_align_inspect(cli, trained, corpus, tmp_path):
    settings = [word for key, value in QUICK.items() for word in ("--set", f"{key}={value}")]
    (notice := tmp_path / "COPYING").write_text("Free to use.")
    status, _, errors = cli("train", corpus, "-o", tmp_path / "v", "--licence", notice, *settings)
    assert status == 0
    assert "warning: only" in errors
    assert (tmp_path / "v").read_bytes() == trained.read_bytes()

    measures = json.loads(cli("eval", trained, corpus, "--include-trained", "--json", "-j", 1)[1])
    assert 0.8 < measures["gv_ratio"] < 1.2
    assert {"mcd_db", "f0_rmse_hz", "vuv_error_pct", "duration_rmse_ms"} < measures.keys()

    assert cli("align", trained, corpus, "-o", tmp_path / "labels", "-j", 1)[0] == 0
    last = (tmp_path / "labels/take00.lab").read_text().splitlines()[-1]
    seconds = soundfile.info(corpus / "take00.wav").duration
    assert int(last.split()[1]) / 1e7 == pytest.approx(seconds, abs=0.0051)

    assert "Free to use." in cli("inspect", trained)[1]
    assert json.loads(cli("inspect", trained, "--json")[1])["layout"]["rate"] == 16_000


def test_plugins_lists_every_interface(cli):
    report = json.loads(cli("plugins", "--json")[1])
    assert len({component["interface"] for component in report["components"]}) == 6
    assert report["failures"] == []
    assert "generator gv (sonorant): " in cli("plugins")[1]


def test_the_reference_page_is_current(cli):
    page = (ROOT / "docs/reference/components.md").read_text(encoding="utf-8")
    assert cli("plugins", "--markdown")[1] == page, "run: sonorant plugins --markdown"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("say Hi -v absent.voice -o out.wav", "absent.voice: no such voice file"),
        ("say Hi -v junk -o out.wav", "junk: this is not a voice"),
        ("say Hi -v empty -o out.wav", "empty: Is a directory"),
        ("say -f absent.txt -o out.wav", "absent.txt: No such file"),
        ("say --labels junk -o out.wav", "junk: line 1"),
        ("say ... -o out.wav", "nothing to say"),
        ("say Hi -o absent/out.wav", "does not exist"),
        ("say Hi -o out.wav --timings absent/t.json", "does not exist"),
        ("say Hi -o out.m4a", "out.m4a: the formats are"),
        ("say Hi -o out.wav --set generator.wait=1", "unknown option"),
        ("say Hi -o out.wav --sped 2", "--speed"),
        ("train empty -o out.voice", "empty: there are no recordings"),
        ("train absent -o out.voice", "absent: no such folder"),
        ("train empty -o out.voice --set vocoder=wrld", "Did you mean 'world'"),
        ("eval slt empty", "no recordings"),
        ("align slt absent -o out", "no such folder"),
        ("inspect junk", "not a voice"),
        ("sya", "Did you mean 'say'"),
    ],
)
def test_a_mistake_is_one_message_and_leaves_nothing(cli, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty").mkdir()
    (tmp_path / "junk").write_text("two words")
    status, output, errors = cli(*arguments.split())
    assert status != 0
    assert cause in errors
    assert output == ""
    assert sorted(path.name for path in tmp_path.iterdir()) == ["empty", "junk"]
