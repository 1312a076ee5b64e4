"""Train the general weights of the `learned` vocoder, and its critics.

Each speaker gives a minute of speech, or ten if there is no other in that corpus. The second phase
adds generated streams: the bundled voices' for the first corpus of `--generated`, which is slt's,
and those of `slt` adapted to each of the others.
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
from sonorant.audio import read_audio
from sonorant.configs import aligned_examples
from sonorant.corpus import Recording, read_corpus
from sonorant_nn import pack_weights
from sonorant_nn.training import repeatable
from sonorant_vocoders.source_filter import Analysis, AnalysisOptions, SourceFilter
from sonorant_waveform.recipe import USUAL_LEVEL, Grid, Learner, Material, Pair, Pairing, Phase, Run

Speaker = tuple[Layout, list[tuple[Floats, Features]]]

_VOICES = ("slt", "slt-mlp")
_GENERATED_UTTERANCES = 100
_SPREAD = 1.4
_WIDEBAND_SHARE, _GENERATED_SHARE = 0.12, 0.35


def _analysed(recordings: Sequence[Recording], rate: int, seconds: float) -> Speaker:
    options = AnalysisOptions()
    layout = SourceFilter.layout(options, rate)
    analysis = Analysis(options, attrs.evolve(sonorant.load("slt").model, layout=layout))
    ends = np.cumsum([recording.seconds for recording in recordings])
    taken = recordings[: max(int(np.searchsorted(ends, seconds)) + 1, 2)]
    audio = [read_audio(recording.audio, layout.rate) for recording in taken]
    calibration = analysis.calibrate(audio)
    return layout, [(samples, analysis.analyze(samples, calibration)) for samples in audio]


def speakers(corpora: Sequence[Path], without: Sequence[str]) -> Iterator[Speaker]:
    for folder in corpora:
        corpus, by_speaker = read_corpus(folder), collections.defaultdict(list)
        for recording in corpus.recordings:
            by_speaker[recording.speaker].append(recording)
        for name in sorted(by_speaker.keys() - set(without)):
            yield _analysed(by_speaker[name], corpus.rate, 60 if len(by_speaker) > 1 else 600)


def _at_usual_level(pairs: Sequence[Pair]) -> list[Pair]:
    """Scale one speaker's samples and cepstra, so that the recordings have the usual level."""
    gain, scaled = USUAL_LEVEL / np.concatenate([pair.recorded for pair in pairs]).std(), []
    for pair in pairs:
        cepstra, recorded = pair.frames.cepstra.copy(), pair.recorded * np.float32(gain)
        cepstra[:, 0] += np.log(gain)
        target = recorded if pair.target is pair.recorded else pair.target * np.float32(gain)
        scaled.append(Pair(attrs.evolve(pair.frames, cepstra=cepstra), recorded, target))
    return scaled


def _generated(corpora: Sequence[Path]) -> Iterator[Pair]:
    """Pair some recordings of each corpus with the streams that its speaker's voices generate."""
    for index, corpus in enumerate(corpora):
        if index:
            voices = [sonorant.adapt("slt", corpus, max_utterances=_GENERATED_UTTERANCES, jobs=1)]
        else:
            voices = [sonorant.load(name) for name in _VOICES]
        for voice in voices:
            recordings = read_corpus(corpus, _GENERATED_UTTERANCES)
            pairing = Pairing(voice.model.layout)
            with aligned_examples(voice, recordings, 1, None) as (aligned, _):
                pairs = [pairing.generated(voice, each, pairing.of(each)) for each in aligned]
            yield from _at_usual_level(pairs)


def _material(pairs: Sequence[Pair], grid: Grid) -> Material:
    return attrs.evolve(Material.of(pairs, grid), heard=USUAL_LEVEL, spread=_SPREAD)


def _recorded(analysed: Iterator[Speaker]) -> tuple[list[Material], list[Material]]:
    """Gather for each sample rate what to train on, and each speaker's last take to judge by."""
    by_grid = collections.defaultdict(list)
    for layout, takes in analysed:
        pairing = Pairing(layout)
        by_grid[pairing.grid].append(_at_usual_level([pairing.recorded(*take) for take in takes]))
    training, judging = (
        [
            _material([*itertools.chain(*(pairs[part] for pairs in by_grid[grid]))], grid)
            for grid in sorted(by_grid, key=lambda grid: grid.rate)
        ]
        for part in (slice(-1), slice(-1, None))
    )
    return training, judging


def main(corpora: list[Path], spoken: list[Path], without: list[str], output: Path) -> None:
    output.mkdir(parents=True, exist_ok=True)
    training, judging = _recorded(speakers(corpora, without))
    shares = np.array([1, *[_WIDEBAND_SHARE] * (len(training) - 1)])
    with repeatable(0):
        # No one room suits many speakers, so each voice learns its own.
        run = Run(Learner(room=False), 0, output / "general.checkpoint")
        first = Phase("recordings", training, judging, 2500, 1.2e-3, 2500, 1, quiet=300)
        run.train(attrs.evolve(first, shares=shares / shares.sum()))
        training = [*training, _material(list(_generated(spoken)), training[0].grid)]
        shares = np.append(shares / shares.sum() * (1 - _GENERATED_SHARE), _GENERATED_SHARE)
        run.train(Phase("generated streams", training, judging, 2000, 7e-4, 2000, 1, shares))
    for name, module in (("general", run.learner.average), ("critics", run.learner.critics)):
        weights = {key: values.cpu().numpy() for key, values in module.state_dict().items()}
        np.savez_compressed(output / name, **pack_weights(weights))  # type: ignore[arg-type]
    (output / "general.checkpoint").unlink()


if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", metavar="CORPUS", nargs="+", type=Path)
    parser.add_argument("--generated", dest="spoken", nargs="+", required=True, type=Path)
    parser.add_argument("--without", metavar="NAME", nargs="*", default=[], help="speakers to skip")
    parser.add_argument("-o", "--output", metavar="FOLDER", required=True, type=Path)
    main(**vars(parser.parse_args()))
