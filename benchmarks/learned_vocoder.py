"""The `learned` vocoder beside `mlsa`. Scores are predictions, by `sonorant score`.

speaker TRAIN DEV OUT     train on a speaker, and speak the dev recordings again
readers OUT FOLDER...     speak recordings again with the general weights
text FILE VOICE...        speak the sentences of a file
pitch FILE VOICE...       move the pitch by an octave, and measure it
speed FILE VOICE...       CPU time on one thread
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import logging
import shutil
import time
from pathlib import Path

import click
import numpy as np
from timing import own_time

import sonorant
from sonorant.corpus import read_corpus
from sonorant_vocoders.libraries import library

MLSA, LEARNED = {"vocoder": "mlsa"}, {"vocoder": "learned"}
AXES = ("predicted_pq", "predicted_ce", "predicted_mos")
path = click.Path(path_type=Path)


@click.group(help=__doc__)
def main() -> None:
    logging.basicConfig(level=logging.INFO, format="%(message)s")


def _systems(voice: sonorant.Voice) -> dict[str, sonorant.Voice]:
    learned = voice.configured(LEARNED)
    systems = {"mlsa": voice.configured(MLSA), "general": learned}
    if "vocoder.learned" in voice.model.parts:
        # Taking the room's noise out would flatter it beside `mlsa`.
        systems["general"] = learned = learned.configured({"vocoder.denoise": 0})
        if "room" in voice.model.parts["vocoder.learned"].arrays:
            systems |= {"general": learned.configured({"vocoder.general": True}), "own": learned}
    return systems


def _resynthesis(voice: sonorant.Voice, recorded: Path, out: Path) -> None:
    """Each system's scores, and the share that it wins back of what `mlsa` loses."""
    folders = {"recorded": recorded}
    for name, system in _systems(voice).items():
        folders[name] = out / name
        sonorant.resynthesize(recorded, folders[name], voice=system)
    scores = {}
    for name, folder in folders.items():
        report = sonorant.score(folder, sound_only=True)
        scores[name] = np.array([report[axis] for axis in AXES])
        line = f"{name}: " + ", ".join(f"{axis} {report[axis]:.3f}" for axis in AXES)
        if name not in ("recorded", "mlsa"):
            shares = (scores[name] - scores["mlsa"]) / (scores["recorded"] - scores["mlsa"])
            line += f"; wins back {shares[0]:.0%} of PQ and {shares[1]:.0%} of CE"
        print(line, flush=True)


def _copied(corpus: Path, folder: Path, count: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for recording in read_corpus(corpus).recordings[:count]:
        shutil.copyfile(recording.audio, folder / recording.audio.name)


@main.command()
@click.argument("train", type=path)
@click.argument("dev", type=path)
@click.argument("out", type=path)
@click.option("--config", default="hmm")
@click.option("--set", "overrides", multiple=True)
@click.option("--max-utterances", default=300)
def speaker(
    train: Path, dev: Path, out: Path, config: str, overrides: tuple[str, ...], max_utterances: int
) -> None:
    _copied(dev, out / "recorded", 20)
    usual = {"config": config, "max_utterances": max_utterances, "jobs": 1}
    # The first run leaves the other stages in the work folder, so the second times the vocoder's.
    sonorant.train(train, overrides=overrides, **usual)
    started = time.process_time()
    voice = sonorant.train(
        train, out / "own.voice", overrides=["vocoder=learned", *overrides], **usual
    )
    print(f"the vocoder trained in {(time.process_time() - started) / 60:.1f} CPU minutes")
    _resynthesis(voice, out / "recorded", out)


@main.command()
@click.argument("out", type=path)
@click.argument("folders", nargs=-1, type=path)
def readers(out: Path, folders: tuple[Path, ...]) -> None:
    for folder in folders:
        print(folder.name)
        _copied(folder, out / folder.name / "recorded", 5)
        _resynthesis(sonorant.load("slt"), out / folder.name / "recorded", out / folder.name)


@main.command()
@click.argument("file", type=path)
@click.argument("voices", nargs=-1)
@click.option("--first", type=int)
def text(file: Path, voices: tuple[str, ...], first: int | None) -> None:
    for source in voices:
        for name, system in _systems(sonorant.load(source)).items():
            report = sonorant.score(system, file, first=first)
            cells = (f"{axis} {report[axis]:.3f}" for axis in ("wer_pct", *AXES))
            print(f"{source}, {name}:", ", ".join(cells), flush=True)


@main.command()
@click.argument("file", type=path)
@click.argument("voices", nargs=-1)
def pitch(file: Path, voices: tuple[str, ...]) -> None:
    """Harvest measures the speech, in frames that have five voiced ones on each side."""
    sentences = " ".join(file.read_text(encoding="utf-8").splitlines()[:6])
    for source in voices:
        for name, system in _systems(sonorant.load(source)).items():
            usual = system.say(sentences).samples
            for semitones in (-12, 0, 12):
                speech, layout = system.say(sentences, pitch=semitones), system.model.layout
                period = 1000 * layout.seconds(1)
                samples, asked = speech.samples.astype(float), speech.f0
                heard = library("pyworld").harvest(samples, layout.rate, 35, 900, period)[0]
                inner = np.convolve(asked > 0, np.ones(11), "same") == 11
                cents = 1200 * np.abs(np.log2(heard[: len(asked)][inner].clip(1) / asked[inner]))
                first = slice(layout.rate // 20)
                print(
                    f"{source}, {name}, {semitones:+}: median {np.median(cents):.1f} cents,",
                    f"{(cents < 20).mean():.0%} within 20;",
                    f"level {20 * np.log10(samples.std() / usual.std()):+.1f} dB,",
                    f"silence {20 * np.log10(samples[first].std() / usual[first].std()):+.1f} dB",
                )


@main.command()
@click.argument("file", type=path)
@click.argument("voices", nargs=-1)
def speed(file: Path, voices: tuple[str, ...]) -> None:
    words = file.read_text(encoding="utf-8")
    for source in voices:
        voice = sonorant.load(source)
        drafts, times = voice.draft(words), []
        seconds = len(voice.say(words).samples) / voice.model.layout.rate
        for own in map(voice.configured, (MLSA, LEARNED)):
            works = lambda v=own: v.say(words), lambda v=own, d=drafts: v.vocode(d)
            times.append([own_time(work) for work in works])
        for name, old, new in zip(("text to samples", "the vocoder alone"), *times, strict=True):
            rates = f"{seconds / new:.0f} times real time, against {seconds / old:.0f}"
            print(f"{source}, {name}: {rates}: {old / new:.2f}")


if __name__ == "__main__":
    main()
