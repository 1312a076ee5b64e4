"""CPU time on one thread, beside the peers in the same run.

    python benchmarks/speed.py DATA [VOICE]...

DATA is the folder that docs/how-to/develop.md describes. The bundled voices are timed too.
Both sides take turns for the same number of rounds, and each keeps its best. A program's start-up
is measured on a minimal input, and taken off.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import functools
import sys
import tempfile
import warnings
from pathlib import Path
from unittest import mock

import peers
from timing import by_turns, child_time, own_time, peak_megabytes

import sonorant
from sonorant.base import native
from sonorant.context import parse_labels
from sonorant_hts.engine import synthesis
from sonorant_hts.reader import read_voice

LABEL_FILES = SENTENCES = 20
FLOOR = (
    "import gc; gc.disable(); import attrs, click, importlib.metadata, numpy, pluggy;"
    "importlib.metadata.entry_points(group='sonorant'); gc.freeze()"
)


def labels_to_samples(data: Path, scratch: Path) -> None:
    """Both commands are given the sentences as one file, and the library one at a time."""
    files = sorted((data / "hts/alice-labels").glob("*.lab"))[:LABEL_FILES]
    texts = [file.read_text() for file in files]
    engine = synthesis.Engine([read_voice(peers.SLT)])
    (whole := scratch / "all.lab").write_text("".join(texts))
    (minimal := scratch / "one.lab").write_text(texts[0].splitlines()[0])

    def samples() -> int:
        return sum(len(engine.synthesize(parse_labels(text)).samples) for text in texts)

    def library(build: str) -> float:
        with mock.patch.object(native, "chosen_build", lambda: build):
            return own_time(samples, 1)

    timers = {f"library, {b}": functools.partial(library, b) for b in native.usable_builds()}
    start_ups = {}
    for program in ("hts_engine", Path(sys.executable).with_name("sonorant-hts-engine")):
        name, command = Path(program).name, (program, "-m", peers.SLT, "-or", scratch / "x.raw")
        timers[name] = functools.partial(child_time, *command, whole, rounds=1)
        start_ups[name] = functools.partial(child_time, *command, minimal, rounds=1)
    times, seconds = by_turns(timers), samples() / engine.rate
    for name, start_up in by_turns(start_ups).items():
        print(f"{name} starts in {start_up:.2f} s")
        times[name] -= start_up
    for name, own in times.items():
        print(f"{name}: {seconds / own:.0f} times real time, {times['hts_engine'] / own:.1f} ×")


def text_to_samples(lines: list[str], voices: list[str], scratch: Path) -> None:
    def cost(voice: sonorant.Voice) -> float:
        seconds = sum(voice.say(line).seconds for line in lines)
        return own_time(lambda: [voice.say(line).seconds for line in lines], 1) / seconds

    text, wav = "\n".join(lines), scratch / "x.wav"
    timers = {name: functools.partial(peers.cost, name, text, wav) for name in peers.PEERS}
    timers |= {name: functools.partial(cost, sonorant.load(name)) for name in voices}
    for name, own in (costs := by_turns(timers)).items():
        ratios = (f"{costs[peer] / own:.3g} × {peer}" for peer in peers.PEERS if name in voices)
        print(f"{name}: {1 / own:.0f} times real time", *ratios, sep=", ")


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
    commands = {"sonorant say": ours, "text2wave": theirs}
    commands["its libraries alone"] = "env", "OPENBLAS_NUM_THREADS=1", sys.executable, "-c", FLOOR
    times = by_turns(
        {n: functools.partial(child_time, *c, rounds=1) for n, c in commands.items()}, 10
    )
    for name, command in commands.items():
        share, megabytes = times[name] / times["text2wave"], peak_megabytes(*command)
        print(f"{name}: {times[name]:.3f} s, {share:.2f} of text2wave's, in {megabytes:.0f} MB")


if __name__ == "__main__":
    # Or an editable install would compile its source at every start.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as folder:
        labels_to_samples(Path(sys.argv[1]), Path(folder))
        sentences = Path(sys.argv[1], "text/harvard-100.txt").read_text()
        voices = ["lark", "heron", "slt-mlp", "slt", "swift", *sys.argv[2:]]
        text_to_samples(sentences.splitlines()[:SENTENCES], voices, Path(folder))
        growth(sentences)
        whole_process(Path(folder))
