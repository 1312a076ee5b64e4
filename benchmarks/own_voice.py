"""What a user gets from a few minutes of their own speech. Scores are by `sonorant score`.

Each CORPUS is one speaker that the base never heard. Its voice is trained by `--config auto`, and
speaks the sentences of FILE. `--others` names corpora of further speakers, from whom it should be
told apart. That needs `pip install --no-deps resemblyzer webrtcvad-wheels`.
"""

import collections
import logging
import time
from collections.abc import Sequence
from pathlib import Path

import click
import numpy as np

import sonorant
from sonorant.audio import read_audio
from sonorant.corpus import Recording, read_corpus
from sonorant.corpus.rates import spread
from sonorant_vocoders.libraries import library

AXES = ("predicted_mos", "predicted_pq", "predicted_ce")
RATE, TAKES = 16_000, 8
path = click.Path(path_type=Path)


class _PreviewClock(logging.Handler):
    written = float("nan")

    def emit(self, record: logging.LogRecord) -> None:
        if "preview" in record.getMessage():
            self.written = time.monotonic()


def _train(corpus: Path, voice: Path, **options: object) -> None:
    log, started = logging.getLogger("sonorant"), time.monotonic()
    log.addHandler(clock := _PreviewClock())
    sonorant.train(corpus, voice, config="auto", **options)
    log.removeHandler(clock)
    minutes = (np.array([time.monotonic(), clock.written]) - started) / 60
    print(f"{voice.stem}: trained in {minutes[0]:.1f} minutes, preview after {minutes[1]:.1f}")


def _audio(recordings: Sequence[Recording]) -> list[np.ndarray]:
    return [read_audio(recording.audio, RATE) for recording in spread(recordings, TAKES)]


def _semitones(takes: Sequence[np.ndarray]) -> float:
    """The mean F0 by DIO, which is not the tracker that training uses."""
    f0 = np.concatenate([library("pyworld").dio(x.astype(float), RATE, 60, 500)[0] for x in takes])
    return float(12 * np.log2(f0[f0 > 0]).mean())


def _embedding(takes: Sequence[np.ndarray]) -> np.ndarray:
    from resemblyzer import VoiceEncoder, preprocess_wav

    encoder = VoiceEncoder("cpu", verbose=False)
    return encoder.embed_speaker([preprocess_wav(x.astype(np.float32)) for x in takes])


def _line(report: dict) -> str:
    return ", ".join(f"{axis} {report[axis]:.2f}" for axis in AXES)


@click.command(help=__doc__)
@click.argument("file", type=path)
@click.argument("out", type=path)
@click.argument("corpora", metavar="CORPUS...", nargs=-1, type=path)
@click.option("--others", multiple=True, type=path)
@click.option("--first", type=int, help="Speak only so many sentences.")
@click.option("--set", "overrides", multiple=True)
@click.option("--max-utterances", type=int)
@click.option("--jobs", type=int)
def main(file, out, corpora, others, first, **options) -> None:
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    out.mkdir(parents=True, exist_ok=True)
    sentences, known = file.read_text("utf-8").splitlines()[:first], collections.defaultdict(list)
    for folder in others:
        for recording in read_corpus(folder).recordings:
            known[recording.speaker].append(recording)
    centres = {name: _embedding(_audio(own)) for name, own in known.items()}
    for corpus in corpora:
        recordings, spoken = read_corpus(corpus).recordings, out / corpus.name
        if not (file_of_voice := out / f"{corpus.name}.voice").exists():
            _train(corpus, file_of_voice, **options)
        voice, recorded = sonorant.load(file_of_voice), out / f"{corpus.name}-recorded"
        spoken.mkdir(exist_ok=True)
        recorded.mkdir(exist_ok=True)
        for number, sentence in enumerate(sentences):
            voice.say(sentence).save(spoken / f"{number:03}.wav")
        for recording in spread(recordings, 2 * TAKES):
            (recorded / recording.audio.name).write_bytes(recording.audio.read_bytes())
        ours, theirs = sonorant.score(spoken, sentences), sonorant.score(recorded, sound_only=True)
        print(f"{corpus.name}: WER {ours['wer_pct']:.1f}%, {_line(ours)}; recorded {_line(theirs)}")
        takes = [read_audio(own, RATE) for own in sorted(spoken.glob("*.wav"))]
        natural = [read_audio(own, RATE) for own in sorted(recorded.iterdir())]
        print(f"{corpus.name}: mean F0 {_semitones(takes) - _semitones(natural):+.2f} semitones")
        if centres:
            point, name = _embedding(takes), recordings[0].speaker
            near, rival = max((point @ c, other) for other, c in centres.items() if other != name)
            own = point @ _embedding(_audio(recordings))
            print(f"{corpus.name}: cosine {own:.2f} to their own, and {near:.2f} to {rival}")


if __name__ == "__main__":
    main()
