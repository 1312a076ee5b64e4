"""What a user gets from a few minutes of their own speech. Scores are by `sonorant score`.

Each CORPUS is one speaker that no base has heard. Its voice is trained by `--config auto`, or by
adapting `--base`. It speaks the sentences of `--sentences`, or else the corpus's `--last`, which it
does not learn. `--others` names corpora of further speakers, from whom it should be told apart.
That needs `pip install --no-deps resemblyzer webrtcvad-wheels`.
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

AXES = ("wer_pct", "cer_pct", "predicted_mos", "predicted_pq", "predicted_ce")
RATE, TAKES = 16_000, 8
path = click.Path(path_type=Path)


class _PreviewClock(logging.Handler):
    written = float("nan")

    def emit(self, record: logging.LogRecord) -> None:
        if "preview" in record.getMessage():
            self.written = time.monotonic()


def _train(corpus: Path, voice: Path, base: str | None, **options: object) -> None:
    log, started = logging.getLogger("sonorant"), time.monotonic()
    log.addHandler(clock := _PreviewClock())
    if base:
        sonorant.adapt(base, corpus, voice, **options)
    else:
        sonorant.train(corpus, voice, config="auto", **options)
    log.removeHandler(clock)
    minutes = (np.array([time.monotonic(), clock.written]) - started) / 60
    print(f"{voice.stem}: trained in {minutes[0]:.1f} minutes, preview after {minutes[1]:.1f}")


def _linked(recordings: Sequence[Recording], folder: Path) -> Path:
    folder.mkdir(exist_ok=True)
    for recording in recordings:
        if not (link := folder / recording.audio.name).exists():
            link.symlink_to(recording.audio.resolve())
            link.with_suffix(".txt").write_text(recording.text, "utf-8")
    return folder


def _audio(recordings: Sequence[Recording]) -> list[np.ndarray]:
    return [recording.read(RATE) for recording in spread(recordings, TAKES)]


def _semitones(takes: Sequence[np.ndarray]) -> float:
    """The mean F0 by DIO, which is not the tracker that training uses."""
    f0 = np.concatenate([library("pyworld").dio(x.astype(float), RATE, 60, 500)[0] for x in takes])
    return float(12 * np.log2(f0[f0 > 0]).mean())


def _embedding(takes: Sequence[np.ndarray]) -> np.ndarray:
    from resemblyzer import VoiceEncoder, preprocess_wav

    encoder = VoiceEncoder("cpu", verbose=False)
    return encoder.embed_speaker([preprocess_wav(x.astype(np.float32)) for x in takes])


def _line(report: dict) -> str:
    return ", ".join(f"{axis} {report[axis]:.2f}" for axis in AXES if report.get(axis) is not None)


@click.command(help=__doc__)
@click.argument("out", type=path)
@click.argument("corpora", metavar="CORPUS...", nargs=-1, type=path)
@click.option("--sentences", type=path)
@click.option("--first", type=int, help="Speak only so many sentences.")
@click.option("--last", default=20, show_default=True)
@click.option("--others", multiple=True, type=path)
@click.option("--base")
@click.option("--language")
@click.option("--minutes", default=10.0, show_default=True, help="The most that is learnt from.")
@click.option("--recorded/--no-recorded", default=True, help="Score the recordings too.")
@click.option("--set", "overrides", multiple=True)
@click.option("--jobs", type=int)
def main(out, corpora, sentences, first, last, others, minutes, recorded, **options) -> None:
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    out.mkdir(parents=True, exist_ok=True)
    known, language = collections.defaultdict(list), None if sentences else options["language"]
    for recording in read_corpus(others).recordings if others else ():
        known[recording.speaker].append(recording)
    centres = {name: _embedding(_audio(own)) for name, own in known.items()}
    for corpus in corpora:
        name, own = corpus.name, read_corpus(corpus).recordings
        learnt, held = (own, spread(own, 2 * TAKES)) if sentences else (own[:-last], own[-last:])
        learnt = learnt[: np.searchsorted(np.cumsum([r.seconds for r in learnt]), 60 * minutes)]
        texts = sentences.read_text("utf-8").splitlines() if sentences else [r.text for r in held]
        if not (file := out / f"{name}.voice").exists():
            _train(_linked(learnt, out / f"{name}-learnt"), file, **options)
        voice, spoken = sonorant.load(file), out / name
        spoken.mkdir(exist_ok=True)
        for number, text in enumerate(texts := texts[:first]):
            voice.say(text).save(spoken / f"{number:03}.wav")
        print(f"{name}: {_line(sonorant.score(spoken, texts, language=language))}", flush=True)
        if recorded:
            folder = _linked(held, out / f"{name}-recorded")
            report = sonorant.score(folder, language=language, sound_only=bool(sentences))
            print(f"{name}, recorded: {_line(report)}")
        takes = [read_audio(each, RATE) for each in sorted(spoken.glob("*.wav"))]
        natural = [recording.read(RATE) for recording in held]
        print(f"{name}: mean F0 {_semitones(takes) - _semitones(natural):+.2f} semitones")
        if centres:
            point = _embedding(takes)
            near, rival = max(
                (point @ c, who) for who, c in centres.items() if who != own[0].speaker
            )
            same = point @ _embedding(natural)
            print(f"{name}: cosine {same:.2f} to their own, and {near:.2f} to {rival}")


if __name__ == "__main__":
    main()
