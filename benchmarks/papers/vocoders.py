"""Not a paper's: the dev recordings through each vocoder, which is the ceiling of any model."""

import shutil

import sonorant
from papers.bench import Bench
from sonorant.corpus.readers import read_corpus

VOCODERS = ("mlsa", "world", "learned")


def run(bench: Bench) -> None:
    recordings = read_corpus(bench.corpus("dev")).recordings
    sentences = [recording.text for recording in recordings]
    recorded = bench.folder(f"{bench.speaker}-recorded")
    for number, recording in enumerate(recordings, 1):
        shutil.copyfile(recording.audio, recorded / f"{number:04}{recording.audio.suffix}")
    bench.score(recorded, sentences)
    for name in VOCODERS:
        folder = bench.folder(f"{bench.speaker}-through-{name}")
        sonorant.resynthesize(recorded, folder, voice="slt", overrides={"vocoder": name})
        bench.score(folder, sentences)
