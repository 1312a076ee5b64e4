"""The wait for the first chunk, beside Piper's, and memory over a long text.

    python benchmarks/streaming.py SENTENCES.txt [WORDS]

Each sentence in turn opens a book of 200,000 words. A wait is the best of five, on one thread.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import itertools
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import peers
import psutil
from timing import own_time

import sonorant

BOOK_WORDS = 200_000


def waits(name: str, stream: Callable[[str], Iterable], texts: Iterable[str], rounds: int) -> None:
    times = [1000 * own_time(lambda text=text: next(iter(stream(text))), rounds) for text in texts]
    print(f"{name}: median {np.median(times):.1f} ms, longest {max(times):.1f} ms", flush=True)


def memory(voice: sonorant.Voice, lines: list[str], words: int) -> None:
    """The sentences are made of shuffled words, so that no cache can hold them all."""
    random, pool = np.random.default_rng(0), " ".join(lines).replace(".", "").split()
    pieces = (" ".join(random.choice(pool, 10)).capitalize() + ". " for _ in itertools.count())
    spoken, sizes = 0, []
    for chunk in voice.stream(pieces):
        if (spoken := spoken + len(chunk.timings.words)) >= words * (len(sizes) + 1) / 10:
            sizes.append(round(psutil.Process().memory_info().rss / 1e6, 1))
        if spoken >= words:
            break
    print(f"resident MB after each tenth of {words:,} words: {sizes}", flush=True)


def main(sentences: str, words: str = str(BOOK_WORDS)) -> None:
    voice, lines = sonorant.load(), Path(sentences).read_text().splitlines()
    memory(voice, lines, int(words))
    rest = " ".join(lines * -(-BOOK_WORDS // len(" ".join(lines).split())))
    waits("a sentence alone", voice.stream, lines, 5)
    waits("a book", voice.stream, (f"{line} {rest}" for line in lines), 5)
    waits("Piper, a sentence alone", peers.piper().synthesize, lines[:20], 2)
    waits("Piper, a book", peers.piper().synthesize, [rest], 1)


if __name__ == "__main__":
    main(*sys.argv[1:])
