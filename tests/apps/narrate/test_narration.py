"""The audio that `narrate` writes. FFmpeg's own programs read it back."""

import itertools
import json
import re
import signal
import subprocess

import numpy as np
import pytest
import scipy.signal

import sonorant
from book_support import picture, write_epub
from serving_support import eventually
from sonorant import SonorantError, SonorantWarning
from sonorant_narrate import pieces
from support import SENTENCES, SONORANT, peer

TITLES = "One: a/b", "Twö <2>"


@pytest.fixture
def book(tmp_path, monkeypatch):
    monkeypatch.setattr(pieces, "_CHARACTERS", 90)
    pages = {
        f"{n}.xhtml": "".join(f"<p>{text}</p>" for text in SENTENCES[4 * n : 4 * n + 4])
        for n in range(2)
    }
    contents = zip(pages, (title.replace("<", "&lt;") for title in TITLES), strict=True)
    return write_epub(tmp_path / "book.epub", pages, list(contents))


def probe(path):
    flags = "-v", "error", "-of", "json", "-show_format", "-show_chapters", "-show_streams"
    return json.loads(subprocess.check_output([peer("ffprobe"), *flags, path]))


def decoded(path, *flags):
    flags = flags or ("-map", "0:a", "-f", "f32le")
    return subprocess.check_output([peer("ffmpeg"), "-v", "error", "-i", path, *flags, "-"])


def check_cues(voice, audio, subtitles, sentences):
    """Find each sentence in the audio by correlation, and compare its cue with that place."""
    samples = np.frombuffer(decoded(audio), np.float32)
    times = re.findall(r"00:00:(\d\d)[.,](\d+) --> 00:00:(\d\d)[.,](\d+)\n", subtitles.read_text())
    for (a, b, c, d), sentence in zip(times, sentences, strict=True):
        alone = voice.say(sentence)
        start, end = alone.timings.words[0].start, alone.timings.words[-1].end
        core = alone.samples[round(start * voice.rate) : round(end * voice.rate)]
        envelopes = (np.abs(x) - np.abs(x).mean() for x in (samples, core))
        found = scipy.signal.correlate(*envelopes, "valid").argmax() / voice.rate
        assert float(f"{a}.{b}") == pytest.approx(found, abs=0.015)
        assert float(f"{c}.{d}") == pytest.approx(found + end - start, abs=0.015)


def test_an_m4b_has_chapters_tags_a_cover_and_true_cues(cli, voice, book, tmp_path):
    output, cues = tmp_path / "a.m4b", tmp_path / "a.srt"
    status, _, errors = cli("narrate", book, "-v", "slt", "-o", output, "--timings", cues, "-j", 1)
    assert (status, f"2 of 2: {TITLES[1]}" in errors) == (0, True)
    assert sorted(tmp_path.iterdir()) == [output, cues, book]
    found = probe(output)
    tags = found["format"]["tags"]
    assert (tags["title"], tags["artist"], tags["major_brand"]) == (
        "Moon & Sea",
        "A. Nönymous",
        "M4B ",
    )
    assert tuple(chapter["tags"]["title"] for chapter in found["chapters"]) == TITLES
    assert decoded(output, "-map", "0:v", "-c", "copy", "-f", "image2pipe") == picture()
    check_cues(voice, output, cues, SENTENCES[:8])
    fifth = float(re.search(r"\n5\n00:00:(\S+)", cues.read_text())[1].replace(",", "."))
    assert 0 < fifth - float(found["chapters"][1]["start_time"]) < 0.2
    assert found["chapters"][1]["end_time"][:4] == found["format"]["duration"][:4]


@pytest.mark.parametrize("format", ["mp3", "m4a"])
def test_a_folder_has_a_tagged_file_for_each_chapter(voice, book, tmp_path, format):
    (cover := tmp_path / "c.gif").write_bytes(picture("GIF"))
    options = {"voice": voice, "format": format, "timings": tmp_path / "all.vtt", "jobs": 1}
    made = sonorant.narrate(book, folder := tmp_path / "out", cover=cover, author="Me", **options)
    stems = "01 One a b", "02 Twö 2"
    names = [f"{stem}.{suffix}" for stem in stems for suffix in (format, "vtt")]
    assert sorted(path.name for path in folder.iterdir()) == names
    found = probe(folder / names[2])
    tags = found["format"]["tags"]
    assert (tags["title"], tags["track"], tags["artist"]) == (TITLES[1], "2/2", "Me")
    assert [stream["codec_name"] for stream in found["streams"]][1] == "mjpeg"
    assert float(found["format"]["duration"]) == pytest.approx(made[1]["seconds"], abs=0.05)
    check_cues(voice, folder / names[2], folder / names[3], SENTENCES[4:8])
    (folder / names[0]).write_bytes(b"edited")
    with pytest.raises(SonorantError, match="--force"):
        sonorant.narrate(book, folder, **options)
    (folder / names[0]).unlink()
    sonorant.narrate(book, folder, chapters=[1], **options)
    assert sorted(path.name for path in folder.iterdir()) == names


def test_pauses_hold_across_pieces_and_the_list_is_near_the_truth(voice, book, tmp_path):
    options = {"voice": voice, "paragraph_pause": 1.5, "speed": 1.5, "jobs": 1}
    made = sonorant.narrate(book, tmp_path / "a.m4b", timings=tmp_path / "a.json", **options)
    timings = json.loads((tmp_path / "a.json").read_text())
    cues = timings["cues"]
    gaps = [b["start"] - a["end"] for a, b in itertools.pairwise(cues)]
    assert gaps == pytest.approx([1.5, 1.5, 1.5, 3, 1.5, 1.5, 1.5], abs=0.04)
    assert timings["words"][1]["text"] == "sister"
    assert timings["chapters"][1]["start"] == pytest.approx(made[0]["seconds"], abs=1e-3)
    likely = [chapter["seconds"] for chapter in sonorant.narrate(book, **options)]
    assert likely == pytest.approx([chapter["seconds"] for chapter in made], rel=0.1)


def test_only_pieces_with_the_same_text_and_settings_are_reused(voice, book, tmp_path, monkeypatch):
    spoken, speak = [], pieces.Narrator.speak

    def stopping(narrator, piece):
        if len(spoken) == stop:
            raise KeyboardInterrupt
        spoken.append(piece.text)
        speak(narrator, piece)

    monkeypatch.setattr(pieces.Narrator, "speak", stopping)
    for stop, speed in ((2, 1.1), (4, 1.0)):  # noqa: B007
        with pytest.raises(KeyboardInterrupt):
            sonorant.narrate(book, tmp_path / "a.m4b", voice=voice, speed=speed, jobs=1)
    assert not (tmp_path / "a.m4b").exists()
    stop = None
    sonorant.narrate(book, tmp_path / "a.m4b", voice=voice, speed=1.0, jobs=1)
    assert spoken[:2] == spoken[2:4]
    assert len(set(spoken[2:])) == len(spoken[2:]) > 2


@pytest.mark.slow
def test_workers_that_are_killed_resume_to_the_same_file(tmp_path):
    text = "".join(f"# Part {n}\n{n}. {' '.join(SENTENCES)}\n" for n in range(12))
    (book := tmp_path / "a.md").write_text(text)
    command = [*SONORANT, "narrate", book, "-v", "slt", "-j", "2", "-o", tmp_path / "a.m4b"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        assert eventually(lambda: len(list(tmp_path.glob(".a.m4b*/[0-9a-f]*"))) > 1)
        process.send_signal(signal.SIGKILL)
    assert "resuming" in subprocess.run(command, capture_output=True, text=True, check=True).stderr
    sonorant.narrate(book, tmp_path / "b.m4b", voice="slt", jobs=1)
    assert (tmp_path / "a.m4b").read_bytes() == (tmp_path / "b.m4b").read_bytes()


def test_the_books_language_picks_the_voice(tmp_path):
    def words(stated, **options):
        book = write_epub(tmp_path / "a.epub", {"a.xhtml": "<p>3 &lt;b&gt;</p>"}, language=stated)
        sonorant.narrate(book, tmp_path / "a.m4b", timings=tmp_path / "a.json", **options)
        return [word["text"] for word in json.loads((tmp_path / "a.json").read_text())["words"]]

    assert words("ger")[0] == "drei"
    assert words("fr", language="nl")[0] == "drie"
    with pytest.warns(SonorantWarning, match="says that it is in 'de'"):
        assert words("de", voice="slt") == ["three", "b"]
    with pytest.raises(SonorantError, match="'pl', which no bundled voice speaks"):
        words("pl")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "give -o"),
        ("-o a.mp3", "an .m4b file, or into a folder"),
        ("-o a.m4b --timings book.epub", "this is the input"),
        ("-o book.epub", "this is a file"),
        ("-o a.m4b --cover book.epub", "the cover is no JPEG"),
        ("-o a.m4b --speed 0", "speed must be"),
    ],
)
def test_a_mistake_is_refused_before_any_work(cli, book, monkeypatch, flags, cause):
    monkeypatch.chdir(book.parent)
    status, _, errors = cli("narrate", "book.epub", *flags.split())
    assert (status, cause in errors) == (1, True), errors
    assert list(book.parent.iterdir()) == [book]


def test_say_sends_an_epub_here(cli, book):
    assert "`sonorant narrate`" in cli("say", "-f", book, "-o", book.with_suffix(".wav"))[2]
