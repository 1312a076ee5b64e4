"""CPU time on one thread, beside the peers in the same run.

    python benchmarks/speed.py DATA [VOICE]...

DATA is the folder that docs/development.md describes. The bundled voices are timed too.
Our figures are the best of five rounds. A peer's start-up is measured on a minimal input, and
taken off.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import functools
import sys
import tempfile
import warnings
from pathlib import Path

import peers
from timing import child_time, own_time, peak_megabytes

import sonorant
from sonorant.context import parse_labels
from sonorant.maths import mlsa
from sonorant_hts.engine import synthesis
from sonorant_hts.reader import read_voice

VECTORS = {4: "SSE2 or portable", 8: "AVX2", 16: "AVX-512"}


def labels_to_samples(data: Path, scratch: Path) -> None:
    files = sorted((data / "hts/alice-labels").glob("*.lab"))
    texts = [file.read_text() for file in files]
    engine = synthesis.Engine([read_voice(peers.SLT)])
    seconds = sum(len(engine.synthesize(parse_labels(t)).samples) for t in texts) / engine.rate
    (minimal := scratch / "one.lab").write_text(texts[0].splitlines()[0])
    peer = "hts_engine", "-m", peers.SLT, "-or", scratch / "x.raw"
    start_up = child_time(*peer, "-r", 100, minimal)
    theirs = sum(child_time(*peer, file, rounds=2) - start_up for file in files)
    print(f"labels to samples: hts_engine {seconds / theirs:.0f} times real time")
    for lanes in mlsa.LANES:
        synthesis.mlsa_filter = functools.partial(mlsa.mlsa_filter, lanes=lanes)
        ours = own_time(lambda: [len(engine.synthesize(parse_labels(t)).samples) for t in texts])
        print(f"  filter in {VECTORS[lanes]}: {seconds / ours:.0f}, ratio {theirs / ours:.1f}")


def text_to_samples(text: str, voices: list[str], scratch: Path) -> None:
    theirs = {name: peers.speed(name, text, scratch / "x.wav") for name in peers.PEERS}
    print("text to samples:", ", ".join(f"{name} {speed:.0f}" for name, speed in theirs.items()))
    for name in voices:
        voice, lines = sonorant.load(name), text.splitlines()
        seconds = sum(voice.say(line).seconds for line in lines)
        ours = seconds / own_time(lambda v=voice, lines=lines: [v.say(x).seconds for x in lines])
        ratios = (f"{ours / theirs[peer]:.1f} times {peer}" for peer in ("flite", "piper"))
        print(f"  {name}: {ours:.0f},", ", ".join(ratios))


def growth(text: str) -> None:
    voice = sonorant.load("slt")
    # Equal work by turns, since a short run would gain most from a quick spell of the machine.
    shorts, longs = [], []
    for _ in range(3):
        shorts.append(own_time(lambda: [voice.say(text).seconds for _ in range(10)], 1) / 10)
        longs.append(own_time(lambda: voice.say(text * 10), 1))
    print(f"ten times the text: {min(longs) / min(shorts):.1f} times the time")
    ratios = []
    for unit in ("a", "1", "1,", "a.", "1-", " ", "*a ", "<a ", "[", "é", "x@", "word "):
        with warnings.catch_warnings(action="ignore"):
            read = (
                lambda n=n, u=unit: list(voice.frontend.pronounce(u * n)) for n in (1000, 10_000)
            )
            short, long = (own_time(work, 2) for work in read)
        ratios.append(long / short)
    print(f"ten times an awkward text, in the front end: at worst {max(ratios):.1f} times the time")


def whole_process(scratch: Path) -> None:
    text, wav = "Hello, world.", scratch / "x.wav"
    ours = Path(sys.executable).with_name("sonorant"), "say", text, "-o", wav
    theirs = peers.command("festival", text, wav)
    del os.environ["OPENBLAS_NUM_THREADS"]
    # Or an editable install would compile its source at every start.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    for name, command in (("sonorant say", ours), ("text2wave", theirs)):
        print(f"{name}: {child_time(*command):.2f} s in {peak_megabytes(*command):.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        labels_to_samples(Path(sys.argv[1]), Path(folder))
        sentences = Path(sys.argv[1], "text/harvard-100.txt").read_text()
        text_to_samples(sentences, ["slt-mlp", "slt", *sys.argv[2:]], Path(folder))
        growth(sentences)
        whole_process(Path(folder))
