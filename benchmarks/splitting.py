"""How much `sonorant split` keeps, how much of that is wrong, and what it costs.

    python benchmarks/splitting.py story LONG OUTPUT
    python benchmarks/splitting.py joined CORPUS OUTPUT [--language CODE] [--minutes N] [--gap S]
    python benchmarks/splitting.py misread CORPUS OUTPUT [--language CODE] [--minutes N] [--gap S]
    python benchmarks/splitting.py listen OUTPUT/corpus [--model NAME]

`story` splits the LibriVox reading of The Stone-Cutter in the folder LONG. `joined` joins the takes
of CORPUS into one file, with a gap of faint noise between them, and cuts 5% of the sentences from
the text and another 5% from the audio.
`misread` instead changes, adds or removes one word of the text in every fifth take. CORPUS has
metadata.csv with `id|text`, or is one reader's folder of LibriSpeech. `listen` compares English
pieces with what a recogniser hears, and needs only soundfile, torch and transformers.
"""

import argparse
import difflib
import json
import os
import random
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import soundfile

# The first and last words of the story, and the seconds between which they are read.
STORY = "Once upon a time there lived a stone-cutter", "mountain spirit no longer."
STORY_SECONDS = 31.6, 500.9


class Take(NamedTuple):
    start: float
    end: float
    said: list[str]
    fault: str


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub("['’]", "", text.lower()))


def run(audio: Path, text: Path, output: Path, language: str | None = None) -> dict:
    """Split in a process of its own, and print its speed and its peak memory."""
    command = [sys.executable, "-m", "sonorant", "split", audio, "--text", text]
    command += ["-o", output / "corpus", *["--language", language] * bool(language)]
    _, status, usage = os.wait4(subprocess.Popen(command).pid, 0)
    if status:
        sys.exit(1)
    seconds, cpu = soundfile.info(audio).duration, usage.ru_utime + usage.ru_stime
    print(f"{seconds / 60:.1f} minutes at {seconds / cpu:.0f} times real time", end=", ")
    print(f"in {usage.ru_maxrss / 1024:.0f} MB")
    return json.loads((output / "corpus/split-report.json").read_text())


def story(folder: Path, output: Path) -> None:
    book = folder / "crimson-fairy-book.txt"
    report = run(folder / "the-stone-cutter.mp3", book, output)
    text = " ".join(book.read_text().split())
    text = text[text.index(STORY[0]) :].partition(STORY[1])[0] + STORY[1]
    start, end = STORY_SECONDS
    inside = [p for p in report["pieces"] if start <= p["start"] and p["end"] <= end]
    kept = sum(len(words(piece["text"])) for piece in inside)
    print(f"words of the story kept: {kept / len(words(text)):.1%}")
    seconds = sum(piece["end"] - piece["start"] for piece in inside)
    print(f"its time kept, with long pauses counted as lost: {seconds / (end - start):.1%}")
    print(f"pieces that touch an announcement: {len(report['pieces']) - len(inside)}")


def listed(corpus: Path) -> list[tuple[Path, str]]:
    audio = {path.stem: path for path in corpus.rglob("*") if path.suffix in (".wav", ".flac")}
    if (listing := corpus / "metadata.csv").exists():
        rows = [line.split("|") for line in listing.read_text().splitlines()]
    else:
        lines = (x for f in sorted(corpus.rglob("*.trans.txt")) for x in f.read_text().splitlines())
        rows = [line.split(maxsplit=1) for line in lines]
    return [(audio[row[0]], row[-1].strip()) for row in rows if row[0] in audio]


def with_fault(text: str, fault: str, others: list[str], chance: random.Random) -> str:
    """The text, such that its reader has changed, skipped or added a word that is not at an end."""
    own = text.split()
    at = chance.randrange(1, len(own) - 1)
    other = chance.choice([word for word in others if words(word) != words(own[at])])
    own[at : at + 1] = {"changed": [other], "skipped": [other, own[at]], "added": []}[fault]
    return " ".join(own)


def join(corpus: Path, output: Path, minutes: float, gap: float, misread: bool) -> list[Take]:
    """Write joined.wav and joined.txt."""
    rows, chance = listed(corpus), random.Random(0)
    others = [word for _, text in rows for word in text.split() if word.isalpha()]
    rate, takes, lines, now = soundfile.info(rows[0][0]).samplerate, [], [], 0.0
    with soundfile.SoundFile(output / "joined.wav", "w", rate, 1, "PCM_16") as file:
        for index, (path, text) in enumerate(rows):
            if index % 20 == 0:
                faults = chance.sample(["no text", "no audio", *[""] * 18], 20)
            fault, written = "" if misread else faults[index % 20], text
            if misread and index % 5 == 2 and len(text.split()) > 3:
                fault = ("changed", "skipped", "added")[index % 3]
                written = with_fault(text, fault, others, chance)
            lines += [written] * (fault != "no text")
            if fault != "no audio":
                file.write(samples := soundfile.read(path, always_2d=True)[0].mean(axis=1))
                takes.append(Take(now, now := now + len(samples) / rate, words(text), fault))
                file.write(noise := np.random.default_rng(index).normal(0, 3e-4, int(gap * rate)))
                now += len(noise) / rate
            if now > 60 * minutes:
                break
    (output / "joined.txt").write_text(" ".join(lines))
    return takes


def joined(
    corpus: Path, output: Path, language: str | None, minutes: float, gap: float, misread: bool
) -> None:
    """A piece is right if its words are said, in a row, in the takes that it overlaps.

    It must also reach the first word of a take that it starts with, and the last of one that it
    ends with. Where it starts or ends within a take, only `listen` can tell if that is exact.
    """
    takes = join(corpus, output, minutes, gap, misread)
    pieces = run(output / "joined.wav", output / "joined.txt", output, language)["pieces"]
    kept, wrong = [0] * len(takes), []
    for piece in pieces:
        start, end, own = piece["start"], piece["end"], words(piece["text"])
        under = [i for i, t in enumerate(takes) if min(t.end, end) - max(t.start, start) > 0.3]
        owners = [i for i in under for _ in takes[i].said]
        said = [word for i in under for word in takes[i].said]
        for at in range(len(said) - len(own) + 1):
            late = at == 0 or start > takes[under[0]].start + 0.3
            early = at + len(own) == len(said) or end < takes[under[-1]].end - 0.3
            covered = owners[at : at + len(own)]
            if said[at : at + len(own)] == own and late and early and set(covered) == set(under):
                for index in covered:
                    kept[index] += 1
                break
        else:
            wrong.append({takes[index].fault for index in under})
            print("wrong:", piece["id"], piece["text"])
    sound = [(count, len(t.said)) for count, t in zip(kept, takes, strict=True) if not t.fault]
    print(f"sound takes kept whole: {sum(a == b for a, b in sound)} of {len(sound)}", end=", ")
    print(f"with {sum(a for a, _ in sound)} of {sum(b for _, b in sound)} words kept")
    print(f"wrong pieces: {len(wrong)} of {len(pieces)}")
    for fault in ("changed", "skipped", "added") * misread:
        missed, made = sum(fault in w for w in wrong), sum(t.fault == fault for t in takes)
        print(f"{fault} words left out: {made - missed} of {made}")


def listen(corpus: Path, model: str) -> None:
    """An end is right if the recogniser hears that word there, however it spaces its letters."""
    from transformers import pipeline

    recognise, right = pipeline("automatic-speech-recognition", model, device="cpu"), 0
    how = {"generate_kwargs": {"num_beams": 1, "language": "en"}} if "whisper" in model else {}
    pieces = json.loads((corpus / "split-report.json").read_text())["pieces"]
    for piece in pieces:
        samples, rate = soundfile.read(corpus / f"wavs/{piece['id']}.wav", always_2d=True)
        length = len(samples) * 16000 // rate
        samples = np.fft.irfft(np.fft.rfft(samples.mean(axis=1)), length) * 16000 / rate
        own, heard = (
            words(piece["text"]),
            words(recognise(samples.astype("float32"), **how)["text"]),
        )
        ends = "".join(heard).startswith(own[0]) and "".join(heard).endswith(own[-1])
        right += ends
        edits = difflib.SequenceMatcher(None, own, heard, autojunk=False).get_opcodes()
        changes = [(own[a:b], heard[c:d]) for kind, a, b, c, d in edits if kind != "equal"]
        if changes:
            print(piece["id"], "" if ends else "(at an end)", changes, flush=True)
    print(f"pieces that begin and end on the right word: {right} of {len(pieces)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("what", choices=["story", "joined", "misread", "listen"])
    parser.add_argument("source", type=Path)
    parser.add_argument("output", type=Path, nargs="?")
    parser.add_argument("--language")
    parser.add_argument("--minutes", type=float, default=60)
    parser.add_argument("--gap", type=float, default=0)
    parser.add_argument("--model", default="openai/whisper-small")
    given = parser.parse_args()
    if given.what == "listen":
        listen(given.source, given.model)
    else:
        given.output.mkdir(parents=True)
        if given.what == "story":
            story(given.source, given.output)
        else:
            misread = given.what == "misread"
            joined(given.source, given.output, given.language, given.minutes, given.gap, misread)
