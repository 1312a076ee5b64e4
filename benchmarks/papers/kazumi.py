"""Kazumi's four methods on 50 sentences a speaker, and the `favoice` preset on everything."""

from pathlib import Path

import numpy as np

import sonorant
from papers.bench import Bench, show

SEEDS = (0, 1, 2)
# Plain EM is given as many steps as the annealed run.
METHODS = {
    "pca": ("eigenvoice", "pca", []),
    "pca-stc": ("eigenvoice", "pca", ["pca.trees=stc"]),
    "pca-stc-speakers": ("eigenvoice", "pca", ["pca.trees=stc-speakers"]),
    "fa-em": ("favoice", "fa-em", ["fa-em.steps=8"]),
    "fa-daem": ("favoice", "fa-daem", []),
    "fa-daem-first": ("favoice", "fa-daem", ["fa-daem.anneal=first"]),
}


def distortion(voice: sonorant.Voice, speaker: str, corpus: Path) -> float:
    return sonorant.evaluate(voice, corpus, overrides={"generator": "ml"}, speaker=speaker)[
        "mcd_db"
    ]


def train(bench: Bench, method: str, seed: int = 0) -> sonorant.Voice:
    preset, trainer, more = METHODS[method]
    settings = [f"trainers=hsmm,{trainer}", f"{trainer}.factors=2", *more]
    settings += [f"{trainer}.start={seed}"] * bool(seed)
    flags = "--config", preset, "--max-utterances", 50, *(f"--set={s}" for s in settings)
    return bench.make(f"{method}-{seed}", "train", bench.corpus("train", ""), *flags)


def _speak_as_each(bench: Bench, name: str, voice: sonorant.Voice) -> None:
    """As in the paper, the average voice and the speakers share the sentences."""
    folder, voices = bench.folder(name), [voice, *map(voice.as_speaker, voice.speakers())]
    for index, line in enumerate(bench.sentences):
        voices[index % len(voices)].say(line).save(folder / f"{index + 1:04}.wav")
    bench.score(folder)


def run(bench: Bench) -> None:
    voices = {method: train(bench, method) for method in METHODS}
    dev = {name: bench.corpus("dev", name) for name in voices["pca"].speakers()}
    for method, voice in voices.items():
        errors = {name: distortion(voice, name, corpus) for name, corpus in dev.items()}
        show(method, mcd_db=np.mean(list(errors.values())), **errors)
        _speak_as_each(bench, method, voice)
    for seed in SEEDS:
        parts = {m: train(bench, m, seed).acoustic.part for m in ("fa-em", "fa-daem")}
        show(f"bound, seed {seed}", **{m: f"{p.array('bound')[0]:.3f}" for m, p in parts.items()})

    voice = bench.make("favoice", "train", bench.corpus("train", ""), "--config", "favoice")
    for name, corpus in dev.items():
        show(f"{name} spoken as", **{other: distortion(voice, other, corpus) for other in dev})
