"""Cold training on hours of speech, beside a tenth of it, and on one worker beside two.

    python benchmarks/scale.py DATA OUTPUT [HOURS]

The corpus is DATA's training speech, played at several speeds. It is written to OUTPUT once.
"""

import itertools
import os
import pickle
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import cloudpickle
import soundfile
from scipy.signal import resample_poly
from training import measured

import sonorant
from sonorant.corpus.readers import read_corpus
from sonorant.running.workers import Workers

PERCENTS = (100, 96, 104, 92, 108, 98, 102, 94, 106)


def write_corpora(data: Path, output: Path, hours: float) -> None:
    """Every tenth recording is in `tenth`, and the others are in `rest`."""
    recordings, seconds = read_corpus(data / "corpora/train").recordings, 0.0
    for index, (percent, recording) in enumerate(itertools.product(PERCENTS, recordings)):
        folder = output / ("rest" if index % 10 else "tenth") / recording.speaker
        folder.mkdir(parents=True, exist_ok=True)
        samples, rate = soundfile.read(recording.audio)
        soundfile.write(folder / f"{index}.wav", resample_poly(0.9 * samples, 100, percent), rate)
        (folder / f"{index}.txt").write_text(recording.text)
        if (seconds := seconds + recording.seconds * 100 / percent) > 3600 * hours:
            return


def cold(output: Path, jobs: int, *names: str) -> float:
    with tempfile.TemporaryDirectory(dir=output) as work:
        flags = "--config=hmm", "-o", output / "x.voice", "--work", work, "--jobs", jobs
        seconds, gigabytes = measured("train", *(output / name for name in names), *flags)
    print(f"{' and '.join(names)} on {jobs}: {seconds:.0f} s in {gigabytes:.2f} GB", flush=True)
    return seconds


def one_worker(output: Path) -> float:
    """In this process, with an account of each kind of pass: its time, and what would travel."""
    passes: dict[str, list[float]] = {}

    def counted(self: Workers, function, items, *shared, label: str = "") -> Iterator[object]:
        kind = label if label in ("analysing", "clustering") else "other passes"
        sums = passes.setdefault(kind, [0.0] * 5)
        sums[0] += 1
        sums[2] += len(cloudpickle.dumps((function, shared))) / 1e6
        for item in items:
            started = time.monotonic()
            result = function(item, *shared)
            sums[1] += time.monotonic() - started
            sums[3] += len(pickle.dumps(result)) / 1e6
            sums[4] += 1
            yield result

    Workers.map, started = counted, time.monotonic()
    with tempfile.TemporaryDirectory(dir=output) as work:
        sonorant.train(output / "tenth", config="hmm", jobs=1, work=work)
    seconds = time.monotonic() - started
    for kind, (count, spent, out, back, tasks) in passes.items():
        print(f"{kind}: {count:.0f} passes, {tasks:.0f} tasks, {spent:.0f} s, "
              f"{out:.0f} MB shared, {back:.0f} MB returned")  # fmt: skip
    serial = seconds - sum(sums[1] for sums in passes.values())
    print(f"tenth on 1: {seconds:.0f} s, of which {serial:.1f} s are serial", flush=True)
    return seconds


def main(data: str, folder: str, hours: str = "8") -> None:
    if not (output := Path(folder)).exists():
        write_corpora(Path(data), output, float(hours))
    tenth = cold(output, 2, "tenth")
    print(f"ten times the speech: {cold(output, 2, 'tenth', 'rest') / tenth:.1f} times the time")
    print(f"two workers: {one_worker(output) / tenth:.2f} times as quick as one")


if __name__ == "__main__":
    main(*sys.argv[1:])
