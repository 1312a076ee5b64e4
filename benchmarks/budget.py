"""Where the time goes from text to samples: microseconds of CPU for a second of speech.

    python benchmarks/budget.py SENTENCES.txt [VOICE]...

Each part's time is beside the share of it that the kernels take, and their multiply-adds, counted
from the sizes of their calls. The limit is the time of those at this core's peak, which is
that of a matrix product small enough to stay in the cache.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import collections
import contextlib
import math
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from timing import own_time

import sonorant
from sonorant.base import native

PARTS = "front end", "durations", "acoustic model", "generation", "vocoder", "timings and checks"
ROUNDS, SENTENCES = 15, 20

# Multiply-adds in single precision. One in double counts as two. A dense layer's zeros count too.
WORK: dict[str, Callable[..., float]] = {
    "_mlsa.filter": lambda frames, shift, dims, _, high, *__: (
        frames * shift * dims * 3 * (7 if high else 5)
    ),
    "_exponents.largest": lambda frames, dims, *_: frames * dims * 4 * dims,
    "_levels.powers": lambda frames, dims, bins, *_: frames * dims * bins,
    "_banded.normal_equations": lambda frames, dims, *_: 2 * 27 * frames * dims,
    "_banded.factorise": lambda frames, dims, *_: 2 * 6 * frames * dims,
    "_banded.substitute": lambda frames, dims, *_: 2 * 5 * frames * dims,
    "_ascent.ascend": lambda frames, dims, *rest: 2 * 22 * frames * dims * (rest[-2] + 1),
    "_layers.dense": lambda rows, inputs, outputs, *_: rows * inputs * outputs,
    "_layers.convolve": lambda out, inputs, taps, _, frames, *__: out * inputs * taps * frames,
    "_filters.filter": lambda frames, _, size, *__: frames * size * (6 * math.log2(size) + 40),
}

running, spent = [PARTS[-1]], collections.Counter[tuple[str, str]]()


@contextlib.contextmanager
def part(name: str) -> Iterator[None]:
    """Charge the time inside to this part, and not to the one around it."""
    running.append(name)
    started = time.thread_time()
    yield
    seconds = time.thread_time() - started
    spent[running.pop(), "time"] += seconds
    spent[running[-1], "time"] -= seconds


def charged(owner: type, method: str, name: str) -> None:
    def call(*given: object, **more: object) -> object:
        with part(name):
            result = usual(*given, **more)
            return list(result) if isinstance(result, Iterator) else result

    if not hasattr(usual := getattr(owner, method), "part"):
        call.part = name
        setattr(owner, method, call)


def counting(module: str, name: str, signature: str, kernel: Callable = native.kernel) -> Callable:
    function, work = kernel(module, name, signature), WORK.get(f"{module.split('.')[-1]}.{name}")

    def call(*arguments: object) -> int:
        started = time.thread_time()
        result = function(*arguments)
        spent[running[-1], "kernels"] += time.thread_time() - started
        spent[running[-1], "work"] += work(*arguments) if work else 0
        return result

    return call


def budget(voice: "sonorant.Voice", lines: list[str]) -> dict[tuple[str, str], float]:
    """Return the best round's figures for each second of speech."""
    from sonorant.model.questions import QuestionSet

    charged(QuestionSet, "answers", PARTS[0])
    components = voice.frontend, voice.duration, voice.acoustic, voice.generator, voice.vocoder
    methods = "utterances", "durations", "gaussians", "generate", "synthesize"
    for component, method, name in zip(components, methods, PARTS, strict=False):
        charged(type(component), method, name)
    rounds = []
    for _ in range(ROUNDS):
        spent.clear()
        started = time.thread_time()
        seconds = sum(voice.say(line).seconds for line in lines)
        spent[PARTS[-1], "time"] += (total := time.thread_time() - started)
        rounds.append((total, {key: value / seconds for key, value in spent.items()}))
    return collections.defaultdict(float, min(rounds, key=lambda own: own[0])[1])


def main(sentences: str, *names: str) -> None:
    # Before any module that has a kernel is imported.
    native.kernel = counting
    from sonorant_nn import Convolution

    layer, values = Convolution(np.ones((384, 96))), np.ones((96, 208), np.float32)
    peak = 50 * 384 * 96 * 192 / own_time(lambda: [layer(values, 192).size for _ in range(50)], 40)
    print(f"{native.chosen_build()}, and a peak of {peak / 1e9:.0f} billion multiply-adds a second")
    for name in names or ("swift", "slt", "slt-mlp", "lark"):
        found = budget(sonorant.load(name), Path(sentences).read_text().splitlines()[:SENTENCES])
        for own in PARTS:
            total, kernels, work = (found[own, key] for key in ("time", "kernels", "work"))
            cells = 1e6 * total, 1e6 * kernels, work / 1e6, 1e6 * work / peak
            print(f"| {name} | {own} |", *(f"{cell:.0f} |" for cell in cells), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
