"""Trains `split`'s English phone models, from which every reader's own are learnt.

    python -m recipes.split_seed LIBRISPEECH/dev-clean apps/studio/sonorant_split/data/seed.npz

It uses every other reader, in order of name, so the rest can be used to measure.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from sonorant.api import Floats, Frontend
from sonorant.configs import frontend_of, read_config
from sonorant_split.recipe import (
    DIMS,
    FRAME_RATE,
    STATES,
    Gaussians,
    Slots,
    Statistics,
    aligned_states,
    even_states,
    take_cepstra,
)

_SECONDS_A_READER = 300
_SHORT_SECONDS = 6
_SHORT_PASSES, _FULL_PASSES = 10, 3


def _takes(reader: Path, frontend: Frontend, phones: list[str]) -> Iterator[tuple[Floats, Slots]]:
    """Yield the cepstra of each recording, and the ways to say each of its words and pauses."""
    seconds = 0.0
    for listing in sorted(reader.glob("*/*.trans.txt")):
        for line in listing.read_text().splitlines():
            name, text = line.split(maxsplit=1)
            samples, rate = soundfile.read(listing.with_name(f"{name}.flac"))
            if (seconds := seconds + len(samples) / rate) > _SECONDS_A_READER:
                return
            slots = frontend.transcript(text.lower(), name).slots
            numbered = [[tuple(map(phones.index, way)) for way in slot] for slot in slots]
            yield take_cepstra(samples, rate), numbered


def train(readers: list[Path], output: Path) -> None:
    """Train by Viterbi from a flat start, at first on short takes and with one covariance."""
    frontend = frontend_of(read_config(None, {"frontend": "english"}))
    phones = ["pau", *sorted(frontend.inventory())]
    takes = [take for reader in readers for take in _takes(reader, frontend, phones)]
    short = [take for take in takes if len(take[0]) < _SHORT_SECONDS * FRAME_RATE]
    count = STATES * len(phones)
    models = flat = Gaussians(np.zeros((count, DIMS)), np.tile(np.eye(DIMS), (count, 1, 1)))
    for index in range(_SHORT_PASSES + _FULL_PASSES):
        statistics = Statistics(count, DIMS)
        for frames, slots in short if index < _SHORT_PASSES else takes:
            states = aligned_states(frames, slots, models) if index else even_states(frames, slots)
            statistics.add(frames, states)
        models = flat.adapted(statistics)
        if index < _SHORT_PASSES - 2:
            shared = np.average(models.covariances, axis=0, weights=statistics.counts)
            models = Gaussians(models.means, np.tile(shared, (count, 1, 1)))
    factors = np.linalg.cholesky(models.covariances).astype(np.float16)
    np.savez_compressed(
        output, phones=phones, means=models.means.astype(np.float16), factors=factors
    )


if __name__ == "__main__":
    train(sorted(p for p in Path(sys.argv[1]).iterdir() if p.is_dir())[::2], Path(sys.argv[2]))
