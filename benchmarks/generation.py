"""CPU time of the generators beside nnmnkwii's MLPG, and the error of low-delay generation.

    python benchmarks/generation.py VOICE SENTENCES.txt

VOICE comes from the `gv-trained` preset. Times are for the mel-cepstrum, on one thread.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
from pathlib import Path

import numpy as np
from timing import own_time

import sonorant
from sonorant.api import Phones, Scene
from sonorant_vocoders.libraries import library


def inputs(voice: sonorant.Voice, text: str) -> list[tuple]:
    stream, cases = voice.model.layout.streams[0], []
    for utterance in voice.frontend.utterances(text):
        phones = Phones.ask(voice.model.questions, utterance)
        durations = voice.duration.durations(phones)
        gaussian = voice.acoustic.gaussians(phones, durations)[stream.name]
        cases.append((gaussian, Scene(stream, phones, utterance.speech(durations))))
    return cases


def generation_times(voice: sonorant.Voice, text: str) -> None:
    cases, times = inputs(voice, text), {}
    for name in ("ml", "gv-trained", "gv", "postfilter"):
        generate = voice.configured({"generator": name}).generator.generate
        times[name] = own_time(lambda f=generate: [len(f(*case)) for case in cases])
    mlpg = library("nnmnkwii.paramgen").mlpg
    windows = [(len(w) // 2, len(w) // 2, np.array(w)) for w in cases[0][0].windows]
    flat = [[x.reshape(len(x), -1) for x in (g.means, 1 / g.precisions)] for g, _ in cases]
    times["nnmnkwii"] = own_time(lambda: [len(mlpg(*pair, windows)) for pair in flat])
    ours = voice.configured({"generator": "ml"}).generator.generate(*cases[0])
    print(f"largest difference from nnmnkwii: {np.abs(ours - mlpg(*flat[0], windows)).max():.1e}")
    for name, seconds in times.items():
        each, ratio = 1000 * seconds / len(cases), seconds / times["ml"]
        print(f"{name}: {each:.2f} ms a sentence, {ratio:.2f} × ml")


def low_delay_errors(voice: sonorant.Voice, text: str) -> None:
    def tracks(lookahead: int) -> dict[str, np.ndarray]:
        own = voice.configured({"generator": "ml", "generator.lookahead": lookahead})
        asked = [Phones.ask(own.model.questions, u) for u in own.frontend.utterances(text)][:15]
        features = [own.generate(phones, own.duration.durations(phones)) for phones in asked]
        return {name: np.concatenate([f[name] for f in features]) for name in ("mgc", "lf0")}

    exact = tracks(0)
    for lookahead in (2, 5, 10, 20, 40, 80):
        errors = {name: track - exact[name] for name, track in tracks(lookahead).items()}
        decibels = np.linalg.norm(errors["mgc"][:, 1:], axis=1).mean() * 10 * 2**0.5 / np.log(10)
        cents = np.sqrt(np.nanmean(errors["lf0"] ** 2)) * 1200 / np.log(2)
        print(f"look-ahead {lookahead}: {decibels:.3f} dB, {cents:.2f} cents")


if __name__ == "__main__":
    loaded, sentences = sonorant.load(sys.argv[1]), Path(sys.argv[2]).read_text()
    generation_times(loaded, sentences)
    low_delay_errors(loaded, sentences)
