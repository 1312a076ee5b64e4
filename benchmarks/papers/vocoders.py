"""Not a paper's: the dev recordings through each vocoder, which is the ceiling of any model."""

import shutil

import numpy as np

import sonorant
from papers.bench import Bench
from sonorant.audio.reading import read_audio
from sonorant.corpus.readers import read_corpus


def run(bench: Bench) -> None:
    recordings = read_corpus(bench.corpus("dev")).recordings
    sentences = bench.output / f"{bench.speaker}-dev.txt"
    sentences.write_text("\n".join(recording.text for recording in recordings))
    folder = bench.folder(f"{bench.speaker}-recorded")
    for number, recording in enumerate(recordings, 1):
        shutil.copyfile(recording.audio, folder / f"{number:04}{recording.audio.suffix}")
    bench.score(folder, sentences)
    for name in ("mlsa", "world"):
        voice = sonorant.load("slt", {"vocoder": name})
        folder = bench.folder(f"{bench.speaker}-through-{name}")
        takes = [read_audio(recording.audio, voice.rate) for recording in recordings]
        calibration = voice.vocoder.calibrate(takes)
        for number, take in enumerate(takes, 1):
            samples = voice.vocoder.synthesize(voice.vocoder.analyze(take, calibration), 0)
            samples /= max(np.abs(samples).max(), 1)
            sonorant.Speech(samples, voice.rate).save(folder / f"{number:04}.wav")
        bench.score(folder, sentences)
