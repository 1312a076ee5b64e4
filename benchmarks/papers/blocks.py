"""Not a paper's: speech made in blocks, beside the same sentences made whole."""

import numpy as np

import sonorant
from papers.bench import Bench


def run(bench: Bench) -> None:
    for name in ("slt-mlp", "slt"):
        bench.listen(f"{name}-whole", voice := sonorant.load(name))
        folder = bench.folder(f"{name}-blocks")
        for number, line in enumerate(bench.sentences, 1):
            samples = np.concatenate([own.samples for own in voice.stream(line, chunk=0.2)])
            sonorant.Speech(samples, voice.rate).save(folder / f"{number:04}.wav")
        bench.score(folder)
