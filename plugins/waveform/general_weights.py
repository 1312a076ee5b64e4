"""Trains the general weights of the `learned` vocoder, and its critics.

    python plugins/waveform/general_weights.py CORPUS... --generated CORPUS... -o FOLDER

Each speaker gives a minute of speech, or ten if there is no other in that corpus. `--without` names
speakers to leave out. The second phase adds generated streams: the bundled voices' for the first
corpus of `--generated`, which is slt's, and those of `slt` adapted to each of the others.
"""

import argparse
import collections
import itertools
import logging
from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs
import numpy as np

import sonorant
from sonorant.api import Features, Floats, Layout
from sonorant.audio.reading import read_audio
from sonorant.corpus.readers import Recording, read_corpus
from sonorant.training.alignment import align_all, aligner_of
from sonorant.training.session import Running, session
from sonorant_vocoders.analysis import AnalysisOptions
from sonorant_vocoders.mlsa import Mlsa
from sonorant_waveform.shapes import Grid
from sonorant_waveform.training.learner import Learner, repeatable
from sonorant_waveform.training.material import USUAL_LEVEL, Material, Pair
from sonorant_waveform.training.pairs import Pairing
from sonorant_waveform.training.phases import Phase, Run
from sonorant_waveform.weights import to_part

Speaker = tuple[Layout, list[tuple[Floats, Features]]]

_VOICES = ("slt", "slt-mlp")
_GENERATED_UTTERANCES = 100
_SPREAD = 1.4
_WIDEBAND_SHARE, _GENERATED_SHARE = 0.12, 0.35


def _analysed(recordings: Sequence[Recording], rate: int, seconds: float) -> Speaker:
    options = AnalysisOptions()
    layout = Mlsa.layout(options, rate)
    vocoder = Mlsa(options, attrs.evolve(sonorant.load("slt").model, layout=layout))
    ends = np.cumsum([recording.seconds for recording in recordings])
    taken = recordings[: max(int(np.searchsorted(ends, seconds)) + 1, 2)]
    audio = [read_audio(recording.audio, layout.rate) for recording in taken]
    calibration = vocoder.calibrate(audio)
    return layout, [(samples, vocoder.analyze(samples, calibration)) for samples in audio]


def speakers(corpora: Sequence[Path], without: Sequence[str]) -> Iterator[Speaker]:
    for folder in corpora:
        corpus, own = read_corpus(folder), collections.defaultdict(list)
        for recording in corpus.recordings:
            own[recording.speaker].append(recording)
        for name in sorted(own.keys() - set(without)):
            yield _analysed(own[name], corpus.rate, 60 if len(own) > 1 else 600)


def generated(voice: sonorant.Voice, corpus: Path) -> list[Pair]:
    recordings, pairing = read_corpus(corpus, _GENERATED_UTTERANCES), Pairing(voice.model.layout)
    with session(recordings, voice.frontend, voice.vocoder, Running(jobs=1)) as run:
        aligner, data = aligner_of(voice.model), run.data
        aligned = align_all(data.examples, aligner, data.frontend, data.workers)[0]
        pairs = [pairing.generated(voice, example, pairing.of(example)) for example in aligned]
    gain = USUAL_LEVEL / np.concatenate([pair.recorded for pair in pairs]).std()
    return [pair.louder(gain) for pair in pairs]


def _all_generated(corpora: Sequence[Path]) -> Iterator[Pair]:
    for name in _VOICES:
        yield from generated(sonorant.load(name), corpora[0])
    for corpus in corpora[1:]:
        voice = sonorant.adapt(_VOICES[0], corpus, max_utterances=_GENERATED_UTTERANCES, jobs=1)
        yield from generated(voice, corpus)


def _material(pairs: Sequence[Pair], grid: Grid) -> Material:
    return attrs.evolve(Material.of(pairs, grid), heard=USUAL_LEVEL, spread=_SPREAD)


def _recorded(analysed: Iterator[Speaker]) -> tuple[list[Material], list[Material]]:
    """For each sample rate, what to train on and what to judge by: each speaker's last take."""
    by_grid = collections.defaultdict(list)
    for layout, takes in analysed:
        pairing = Pairing(layout)
        gain = USUAL_LEVEL / np.concatenate([samples for samples, _ in takes]).std()
        by_grid[pairing.grid].append([pairing.recorded(*take).louder(gain) for take in takes])
    training, judging = (
        [
            _material([*itertools.chain(*(pairs[part] for pairs in by_grid[grid]))], grid)
            for grid in sorted(by_grid, key=lambda grid: grid.rate)
        ]
        for part in (slice(-1), slice(-1, None))
    )
    return training, judging


def main(corpora: list[Path], spoken: list[Path], without: list[str], output: Path) -> None:
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    output.mkdir(parents=True, exist_ok=True)
    training, judging = _recorded(speakers(corpora, without))
    shares = np.array([1, *[_WIDEBAND_SHARE] * (len(training) - 1)])
    with repeatable(0):
        # No one room suits many speakers, so each voice learns its own.
        run = Run(Learner(room=False), 0, output / "general.checkpoint")
        first = Phase("recordings", training, judging, 2500, 1.2e-3, 2500, 1, quiet=300)
        run.train(attrs.evolve(first, shares=shares / shares.sum()))
        training = [*training, _material(list(_all_generated(spoken)), training[0].grid)]
        shares = np.append(shares / shares.sum() * (1 - _GENERATED_SHARE), _GENERATED_SHARE)
        run.train(Phase("generated streams", training, judging, 2000, 7e-4, 2000, 1, shares))
    parts = {
        "general": to_part(run.learner.average.weights()),
        "critics": run.learner.critics_part(),
    }
    for name, part in parts.items():
        np.savez_compressed(output / name, allow_pickle=False, **part.arrays)
    (output / "general.checkpoint").unlink()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", metavar="CORPUS", nargs="+", type=Path)
    parser.add_argument("--generated", dest="spoken", nargs="+", required=True, type=Path)
    parser.add_argument("--without", metavar="NAME", nargs="*", default=[])
    parser.add_argument("-o", "--output", metavar="FOLDER", required=True, type=Path)
    main(**vars(parser.parse_args()))
