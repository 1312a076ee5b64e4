"""Times a cold `sonorant train` beside a bare pyworld analysis of the same audio, on all cores.

    python benchmarks/training.py CORPUS -o VOICE [more flags of sonorant train]

Memory is the peak of the summed resident sizes of the trainer and its workers.
"""

import contextlib
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import psutil
import soundfile

from sonorant.corpus.readers import read_corpus
from sonorant_vocoders.libraries import library


def analyse(path: Path) -> None:
    world = library("pyworld")
    samples, rate = soundfile.read(path)
    world.wav2world(samples, rate)


def bare_analysis(corpus: str | Path, most: int | None = None) -> float:
    """Seconds for DIO, StoneMask, CheapTrick and D4C."""
    paths = [recording.audio for recording in read_corpus(corpus, most).recordings]
    started = time.monotonic()
    with ProcessPoolExecutor() as pool:
        list(pool.map(analyse, paths, chunksize=4))
    return time.monotonic() - started


def measured(*arguments: object) -> tuple[float, float]:
    """Seconds and peak gigabytes of one `sonorant` command."""
    started, peak = time.monotonic(), 0
    process = psutil.Popen([sys.executable, "-m", "sonorant", *map(str, arguments)])
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.2)
    if process.returncode:
        sys.exit(process.returncode)
    return time.monotonic() - started, peak / 1e9


def main(corpus: str, *flags: str) -> None:
    with tempfile.TemporaryDirectory() as work:
        seconds, gigabytes = measured("train", corpus, "--work", work, *flags)
    bare = bare_analysis(corpus)
    print(f"training {seconds:.0f} s in {gigabytes:.2f} GB; pyworld {bare:.0f} s")
    print(f"ratio {seconds / bare:.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
