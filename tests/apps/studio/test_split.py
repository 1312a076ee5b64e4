"""From recordings and a text to a corpus."""

import json
import subprocess
import sys
import textwrap

import numpy as np
import pytest
import soundfile

import sonorant
from sonorant import SonorantError, SonorantWarning
from sonorant.audio import open_audio
from sonorant_split import split
from sonorant_split.writing import new_folder
from support import QUICK, SENTENCES, peer

UNREAD = (
    "Quiet rivers wander through broken country, and nobody counts the bridges. Every winter the "
    "village baker dreams of oranges. Her brother, who keeps goats, would rather have a bicycle."
)
GERMAN = [
    "Am Morgen gingen die Kinder über die Brücke zur Schule.",
    "Der alte Bäcker öffnete seinen Laden schon um sechs.",
    "Niemand wusste, warum die Glocken heute so lange läuteten.",
    "Später zogen dunkle Wolken über das kleine Dorf.",
    "Die Bauern brachten schnell ihr Heu in die Scheune.",
    "Als es Abend wurde, schien wieder die Sonne.",
    "Meine Schwester schreibt jeden Freitag einen langen Brief.",
    "Zwischen den Häusern wachsen Kirschen und Äpfel.",
]


@pytest.fixture(scope="module")
def takes(voice):
    return {sentence: voice.say(sentence).samples for sentence in SENTENCES}


def joined(parts, rate):
    """With pauses of faint noise, and the seconds that each part spans."""
    parts = [np.pad(part, rate // 5) for part in parts]
    ends = np.cumsum([len(part) for part in parts]) / rate
    samples = np.concatenate(parts)
    samples += np.random.default_rng(0).normal(0, 3e-4, len(samples))
    return samples, list(zip([0, *ends], ends, strict=False))


def texts(report):
    return [piece["text"] for piece in report["pieces"]]


@pytest.fixture(scope="module")
def reading(tmp_path_factory, takes, voice):
    """A folder with a.wav and a.txt, which is eight sentences, read as they are."""
    folder = tmp_path_factory.mktemp("reading")
    samples, _ = joined([takes[sentence] for sentence in SENTENCES[:8]], voice.rate)
    soundfile.write(folder / "a.wav", samples, voice.rate)
    (folder / "a.txt").write_text(" ".join(SENTENCES[:8]))
    return folder


@pytest.mark.slow
def test_a_careless_reading_of_part_of_a_book_becomes_a_corpus(tmp_path, takes, voice, cli):
    slips = {
        SENTENCES[3]: "Please pass the garbage to my father.",
        SENTENCES[8]: "A team of pulled the sled.",
        SENTENCES[14]: "Fill the pail with dirty brown snow and salt.",
    }
    said = [slips.get(s, s) for s in SENTENCES if s != SENTENCES[11]]
    said = ["This recording is brought to you by volunteers.", *said[:6], said[5], *said[6:]]
    samples, spans = joined([takes[s] if s in takes else voice.say(s).samples for s in said], 16000)
    soundfile.write(tmp_path / "my take.flac", samples, 16000)
    book = f"{UNREAD}\n\nCHAPTER II\n\n{textwrap.fill(' '.join(SENTENCES), 50)}\n"
    (tmp_path / "book.txt").write_text(book, "utf-16", newline="\r\n")
    corpus = tmp_path / "corpus"

    status, out, _ = cli(
        "split", tmp_path / "my take.flac", "--text", tmp_path / "book.txt", "-o", corpus
    )

    assert status == 0
    report = json.loads((corpus / "split-report.json").read_text())
    right = [(s, span) for s, span in zip(said, spans, strict=True) if s in SENTENCES]
    assert texts(report) == [sentence for sentence, _ in right]
    source, _ = soundfile.read(tmp_path / "my take.flac", dtype="int16")
    for piece, (_, (start, end)) in zip(report["pieces"], right, strict=True):
        # Each take has 0.2 s of added pause at its ends, and 0.2 s or so of its own.
        assert start - 0.2 < piece["start"] < start + 0.5
        assert end - 0.5 < piece["end"] < end + 0.2
        own, rate = soundfile.read(corpus / f"wavs/{piece['id']}.wav", dtype="int16")
        assert np.array_equal(
            own, source[round(piece["start"] * rate) : round(piece["end"] * rate)]
        )
    assert report["audio_left_out"][0]["reason"] == "not in the text"
    assert {"words": 6, "reason": "not heard in the audio", "text": SENTENCES[11]} in report[
        "text_left_out"
    ]
    assert f"pieces: {len(right)}," in out
    assert "not in the text" in out
    checked = sonorant.validate(corpus, jobs=1)
    assert (checked["recordings"], checked["left_out"]) == (len(right), [])
    sonorant.train(corpus, tmp_path / "a.voice", config="hmm", overrides=QUICK, jobs=1)
    assert sonorant.load(tmp_path / "a.voice").say("Meet me at the sea.").seconds > 0.5


def write_media(path, samples, rate, codec):
    av = pytest.importorskip("av")
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, 48000, layout="mono")
        frame = av.AudioFrame.from_ndarray(samples.astype(np.float32)[None], "fltp", "mono")
        frame.sample_rate = rate
        container.mux([*stream.encode(frame), *stream.encode(None)])


def test_files_of_any_kind_and_order_with_subtitles_whose_times_are_wrong(tmp_path, takes, voice):
    parts = [joined([takes[s] for s in SENTENCES[n : n + 4]], 16000)[0] for n in (0, 4, 8, 12)]
    (audio := tmp_path / "audio").mkdir()
    tune = 0.2 * np.sin(np.cumsum(np.repeat([0.1, 0.15, 0.2, 0.12] * 3, 4000)))
    late = np.concatenate([tune, np.zeros(45 * 16000), parts[3]])
    soundfile.write(audio / "a.wav", np.transpose([late, -late]), 16000, "PCM_24")
    soundfile.write(audio / "a.mp3", 0.1 * parts[2], 16000)
    write_media(audio / "b.m4a", parts[1], 16000, "aac")
    write_media(audio / "c.webm", parts[0], 16000, "libopus")
    soundfile.write(audio / "tune.wav", tune, 16000)
    cues = (f"{n}\n00:00:09,000 --> 00:00:01,000\n<i>{s}</i>\n" for n, s in enumerate(SENTENCES))
    (tmp_path / "a.srt").write_text("\n".join(cues))
    (corpus := tmp_path / "corpus").mkdir()

    with pytest.warns(SonorantWarning, match="tune.wav: nothing of it was kept"):
        report = split([audio, audio / "b.m4a"], tmp_path / "a.srt", corpus)

    assert sorted(texts(report)) == sorted(SENTENCES[:16])
    assert sorted(p.name for p in corpus.iterdir()) == ["metadata.csv", "split-report.json", "wavs"]
    kinds = {p.stem: soundfile.info(p) for p in corpus.glob("wavs/*_0001.wav")}
    assert {name: (info.samplerate, info.channels) for name, info in kinds.items()} == {
        "a_0001": (16000, 1), "a-2_0001": (16000, 2), "b_0001": (48000, 1), "c_0001": (48000, 1),
    }  # fmt: skip


def test_an_mp3_read_in_blocks_is_whole_and_quiet(tmp_path, reading, capfd):
    soundfile.write(tmp_path / "a.mp3", *soundfile.read(reading / "a.wav"))
    with open_audio(tmp_path / "a.mp3") as stream:
        blocks = list(stream.blocks)
    assert len(blocks) > 1
    assert np.allclose(np.vstack(blocks)[:, 0], soundfile.read(tmp_path / "a.mp3")[0], atol=1e-6)
    assert capfd.readouterr().err == ""


def test_another_language_is_split_and_the_wrong_one_is_refused(tmp_path):
    parts, (audio, text) = [], (tmp_path / "a.wav", tmp_path / "a.txt")
    for sentence in GERMAN:
        subprocess.run([peer("espeak-ng"), "-vde", "-s140", "-w", audio, sentence], check=True)
        parts.append(soundfile.read(audio)[0])
    soundfile.write(audio, joined(parts, 22050)[0], 22050)
    text.write_text("\n".join(GERMAN), "cp1252")
    with pytest.raises(SonorantError, match=r"a\.txt: line 1 .*--encoding"):
        split(audio, text, tmp_path / "corpus", language="de")
    with pytest.raises(SonorantError, match=r"a\.txt: .* not English.*--language"):
        split(audio, text, tmp_path / "corpus", encoding="cp1252")
    with pytest.raises(SonorantError, match="Try --language de"):
        split(audio, text, tmp_path / "corpus", language="es", encoding="cp1252")
    kept = texts(split(audio, text, tmp_path / "corpus", language="de", encoding="cp1252"))
    assert len(kept) >= 7
    assert set(kept) <= set(GERMAN)


def test_the_same_input_gives_the_same_corpus(tmp_path, reading):
    (tmp_path / "plain.txt").write_text(" ".join(SENTENCES[:8]).upper().replace(".", ""))
    corpora = [tmp_path / "one", tmp_path / "two"]
    for corpus in corpora:
        report = split(reading / "a.wav", tmp_path / "plain.txt", corpus)
    one, two = ({p.name: p.read_bytes() for p in corpus.rglob("*.*")} for corpus in corpora)
    assert one == two
    assert report["words_kept"] == report["words"]


@pytest.mark.parametrize(
    ("audio", "text", "more", "message"),
    [
        (None, UNREAD, [], "a.txt: no part of it was heard in the audio"),
        (None, "* * *", [], "a.txt: it has no words"),
        (None, "WEBVTT\n", [], "a.txt: it has no words"),
        (b"Not audio. " * 50, UNREAD, [], "a.wav: the audio cannot be read"),
        (b"", UNREAD, [], "a.wav: the audio"),
        (np.zeros(16000), UNREAD, [], "a.wav: the audio is silent"),
        (np.zeros(0), UNREAD, [], "a.wav: the audio is empty"),
        (np.full(16000, np.nan), UNREAD, [], "a.wav: the audio is damaged"),
        (np.random.default_rng(0).normal(0, 0.1, 500), UNREAD, [], "no part of it was heard"),
        (None, UNREAD, ["missing.wav"], "missing.wav: no such file"),
        (None, UNREAD, ["--language", "klingon"], "klingon"),
        (None, "é", ["--encoding", "ascii"], "line 1 is not text in ASCII"),
        (None, UNREAD, ["--set", "vocoder=world"], "would do nothing"),
        (None, UNREAD, ["--language", "de", "--set", "frontend=letters"], "not both"),
    ],
    ids=range(14),
)
def test_bad_input_gets_one_message_and_leaves_nothing(
    tmp_path, reading, cli, audio, text, more, message
):
    if isinstance(audio, np.ndarray):
        soundfile.write(tmp_path / "a.wav", audio, 16000, "FLOAT")
    else:
        (tmp_path / "a.wav").write_bytes(
            (reading / "a.wav").read_bytes() if audio is None else audio
        )
    (tmp_path / "a.txt").write_text(text)
    status, _, errors = cli(
        "split", tmp_path / "a.wav", *more, "--text", tmp_path / "a.txt", "-o", tmp_path / "corpus"
    )
    assert (status, errors.count("\n")) == (1, 1)
    assert message in errors
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.txt", "a.wav"]


def test_nothing_is_overwritten(reading):
    before = {path: path.read_bytes() for path in reading.iterdir()}
    for output in (reading, reading / "a.txt"):
        with pytest.raises(SonorantError, match="nothing is overwritten"):
            split(reading / "a.wav", reading / "a.txt", output)
    assert {path: path.read_bytes() for path in reading.iterdir()} == before


def test_the_draft_of_a_killed_run_is_removed_and_that_of_a_live_one_is_not(tmp_path):
    (tmp_path / ".sonorant-split-killed.part/corpus/wavs").mkdir(parents=True)
    (tmp_path / ".sonorant-split-killed-at-once.part").mkdir()
    with new_folder(tmp_path) as draft:
        (draft / "metadata.csv").touch()
        with pytest.raises(SonorantError, match="nothing is overwritten"), new_folder(tmp_path):
            pass
    assert [path.name for path in tmp_path.iterdir()] == ["metadata.csv"]


def test_without_pyav_the_extra_is_named(tmp_path, reading, monkeypatch):
    write_media(tmp_path / "a.m4a", np.zeros(16000), 16000, "aac")
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(SonorantError, match=r"a\.m4a: .*pip install '\.\[media\]'"):
        split(tmp_path / "a.m4a", reading / "a.txt", tmp_path / "corpus")


def test_a_story_is_found_in_its_book_without_the_announcements(tmp_path, data):
    folder = data / "corpora/long"
    book = folder / "crimson-fairy-book.txt"
    report = split(folder / "the-stone-cutter.mp3", book, tmp_path / "corpus")
    text = " ".join(book.read_text().split())
    story = text[text.index("Once upon a time there lived a stone-cutter") :]
    story, place = story[: story.index("[From Japanische")], 0
    for piece in report["pieces"]:
        # The story is read between these times, and the pieces follow its order.
        assert 31.6 < piece["start"] < piece["end"] < min(500.9, piece["start"] + 26)
        place = story.index(piece["text"], place) + len(piece["text"])
    assert sum(map(len, texts(report))) > 0.8 * len(story)
