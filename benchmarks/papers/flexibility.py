"""Adaptation to bdl and interpolation, from Tokuda's slides."""

import attrs
import numpy as np
from training import bare_analysis, measured

import sonorant
from papers.bench import Bench, show
from sonorant.api import Phones
from sonorant_hmm.mixing import mix

OTHERS = ("aew", "axb", "kathleen", "slt")


def _error(bench: Bench, name: str, voice: sonorant.Voice) -> None:
    measures = sonorant.evaluate(voice, bench.corpus("dev"), overrides={"generator": "ml"})
    show(name, **{key: measures[key] for key in ("mcd_db", "f0_rmse_hz", "duration_rmse_ms")})


def _adaptation(bench: Bench) -> None:
    others = [bench.corpus("train", name) for name in OTHERS]
    _error(bench, "the average voice", bench.make("average", "train", *others, "--config=favoice"))
    _error(bench, "bdl's own voice", bench.train("hmm"))
    _error(bench, "trained on 50", bench.train("50", "--max-utterances", 50))
    average, corpus = bench.output / "average.voice", bench.corpus("train")
    for name, start, counts, more in (
        ("factors", average, (1, 4, 50), ["--set=trainers=factors"]),
        ("factors-mllr", average, (4, 50), []),
    ):
        for count in counts:
            flags = "--max-utterances", count, *more
            voice = bench.make(f"{name}-{count}", "adapt", start, corpus, *flags)
            _error(bench, f"{name} on {count}", voice)
        if not more:
            bench.listen(name, voice)
    cold = (
        "--work",
        bench.output / f"work-{np.random.randint(2**31)}",
        "-o",
        bench.output / "x.voice",
    )
    seconds, _ = measured("adapt", average, corpus, "--max-utterances", 50, *cold)
    show("adapting to 50", seconds=seconds, times_pyworld=seconds / bare_analysis(corpus, 50))


def _pitch(voice: sonorant.Voice, utterances: list) -> dict[str, float]:
    asked = [Phones.ask(voice.model.questions, utterance) for utterance in utterances]
    log_f0 = np.concatenate([voice.generate(p, voice.duration.durations(p))["lf0"] for p in asked])
    return {"hertz": np.exp(np.nanmean(log_f0)), "seconds": voice.model.layout.seconds(len(log_f0))}


def _mixing(bench: Bench) -> None:
    slt, bdl = sonorant.load("slt"), bench.train("hmm")
    utterances = list(slt.frontend.utterances(bench.text))[:20]
    for weight in (-0.25, 0, 0.25, 0.5, 0.75, 1, 1.25):
        show(f"bdl {weight}", **_pitch(mix({slt: 1 - weight, bdl: weight}), utterances))
    bench.listen("half-slt", mix({slt: 0.5, bdl: 0.5}))


def run(bench: Bench) -> None:
    _adaptation(bench := attrs.evolve(bench, speaker="bdl"))
    _mixing(bench)
