"""The wait for the first chunk, beside Piper's, and memory over a long text.

    python benchmarks/streaming.py SENTENCES.txt [WORDS]

A wait is CPU time on one thread. Both sides take turns for five rounds, and each keeps its best.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import functools
import itertools
import re
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import peers
import psutil
from timing import by_turns, own_time

import sonorant

BOOK_WORDS = 200_000


def waits(title: str, streams: dict[str, Callable[[str], Iterable]], texts: list[str]) -> None:
    def wait(stream: Callable[[str], Iterable], text: str) -> float:
        return 1000 * own_time(lambda: next(iter(stream(text))), 1)

    rows = [
        by_turns({name: functools.partial(wait, own, text) for name, own in streams.items()})
        for text in texts
    ]
    medians = (f"{name} {np.median([row[name] for row in rows]):.2f}" for name in streams)
    print(f"{title}, median ms:", ", ".join(medians), flush=True)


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
    mlp, slt = sonorant.load("slt-mlp"), sonorant.load("slt")
    ours = {
        "blocks": functools.partial(voice.stream, chunk=0.2),
        "sentences": voice.stream,
        "slt-mlp in blocks": functools.partial(mlp.stream, chunk=0.2),
        "slt in blocks": functools.partial(slt.stream, chunk=0.2),
    }
    streams = ours | {"Piper": peers.piper().synthesize}
    pool = re.findall(r"[a-z']+", " ".join(lines).lower())
    waits("one word", streams, [f"{word}." for word in pool[1:100:20]])
    waits("25 words", streams, [f"{' '.join(pool[i : i + 25])}." for i in range(1, 100, 20)])
    waits("a sentence", streams, lines[:5])
    rest = " ".join(lines * -(-BOOK_WORDS // len(pool)))
    waits("a book", ours, [f"{line} {rest}" for line in lines[:5]])
    generators = {
        f"lookahead {frames}": slt.configured({"generator": "ml", "generator.lookahead": frames})
        for frames in (0, 10)
    }
    streams = {name: functools.partial(own.stream, chunk=0.2) for name, own in generators.items()}
    waits("a sentence, slt with ml in blocks", streams, lines[:20])


if __name__ == "__main__":
    main(*sys.argv[1:])
