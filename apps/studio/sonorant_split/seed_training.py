"""Builds `data/seed.npz`, the English phone models from which every recording's own are learnt.

    python -m sonorant_split.seed_training LIBRISPEECH/dev-clean OUTPUT

It uses every other reader, in order of name, so the rest can be used to measure.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

import sonorant
from sonorant.api import Floats, Frontend, Ints
from sonorant_split.acoustics import (
    PAUSE,
    STATES,
    Gaussians,
    Statistics,
    merge_pauses,
    state_columns,
)
from sonorant_split.features import DIMS, FRAME_RATE, band_powers, cepstra
from sonorant_split.search import Graph

_SECONDS_A_READER = 300
_SHORT_SECONDS = 6
_SHORT_PASSES, _FULL_PASSES = 10, 3

Slots = list[list[tuple[int, ...]]]


def _takes(reader: Path, frontend: Frontend, phones: list[str]) -> Iterator[tuple[Floats, Slots]]:
    """The cepstra of each recording, and the ways to say each of its words and pauses."""
    seconds = 0.0
    for listing in sorted(reader.glob("*/*.trans.txt")):
        for line in listing.read_text().splitlines():
            name, text = line.split(maxsplit=1)
            samples, rate = soundfile.read(
                listing.with_name(f"{name}.flac"), dtype="float32", always_2d=True
            )
            if (seconds := seconds + len(samples) / rate) > _SECONDS_A_READER:
                return
            slots = frontend.transcript(text.lower(), name).slots
            numbered = [[tuple(map(phones.index, way)) for way in slot] for slot in slots]
            yield cepstra(np.vstack(list(band_powers([samples], rate)))), numbered


def _spread(frames: Floats, slots: Slots) -> Ints:
    """A first guess at each frame's state: quiet ends are pauses, and phones share the rest."""
    loud = np.flatnonzero(frames[:, 0] > -1)
    columns = np.array([c for slot in slots[1:-1] for c in state_columns(slot[0])])
    states = np.digitize(frames[:, 0], np.percentile(frames[:, 0], [4, 10]))
    span = loud[-1] - loud[0]
    states[loud[0] : loud[-1]] = columns[np.arange(span) * len(columns) // span]
    return states


def _aligned(frames: Floats, slots: Slots, models: Gaussians) -> Ints:
    graph, node = Graph(), Graph.START
    for slot in slots:
        ends = [graph.chain(node, state_columns(way)) for way in slot]
        node = graph.junction(*((end, 0.0) for end in ends))
    densities = models.log_densities(frames)
    pauses = merge_pauses(densities)
    if (path := graph.best_path(densities)) is None:
        return np.full(len(frames), -1)
    states = np.array(graph.columns)[path]
    return np.where(states // STATES == PAUSE, pauses, states)


def train(readers: list[Path], output: Path) -> None:
    """Viterbi training from a flat start, at first on short recordings and with one covariance."""
    frontend = sonorant.load("slt").frontend
    phones = ["pau", *sorted(frontend.inventory())]
    takes = [take for reader in readers for take in _takes(reader, frontend, phones)]
    short = [take for take in takes if len(take[0]) < _SHORT_SECONDS * FRAME_RATE]
    count = STATES * len(phones)
    models = flat = Gaussians(np.zeros((count, DIMS)), np.tile(np.eye(DIMS), (count, 1, 1)))
    for index in range(_SHORT_PASSES + _FULL_PASSES):
        statistics = Statistics(count, DIMS)
        for frames, slots in short if index < _SHORT_PASSES else takes:
            states = _aligned(frames, slots, models) if index else _spread(frames, slots)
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
