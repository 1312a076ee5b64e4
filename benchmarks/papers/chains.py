"""Chains of parts beyond the presets: each kind of voice adapted, refined and mixed."""

import attrs
import numpy as np

import sonorant
from papers.bench import Bench, show
from sonorant_hmm.mixing import mix

PRESETS = ("trajectory", "gv-trained", "ldm", "mlp")
SPACE = ("slt", "aew", "axb", "kathleen")


def _measures(bench: Bench, voice: sonorant.Voice) -> dict[str, float]:
    """MCD and trajectory likelihood with `ml`, and the GV ratio with the voice's own generator."""
    plain, own = (
        sonorant.evaluate(voice, bench.corpus("dev"), overrides=overrides)
        for overrides in ({"generator": "ml"}, {})
    )
    names = "mcd_db", "trajectory_log_likelihood"
    return {**{name: plain[name] for name in names}, "gv_ratio": own["gv_ratio"]}


def _semitones_off(bench: Bench, voice: sonorant.Voice) -> float:
    """The mean F0 of the dev sentences spoken from text, against that of their recordings."""
    examples = bench.dev_examples(voice)
    ours = [draft.features["lf0"] for e in examples for draft in voice.draft(e.transcript.text)]
    theirs = [example.features()["lf0"] for example in examples]
    return float(np.nanmean(np.vstack(ours)) - np.nanmean(np.vstack(theirs))) * 12 / np.log(2)


def adaptation(bench: Bench, speaker: str) -> None:
    source, target = (attrs.evolve(bench, speaker=name) for name in ("slt", speaker))
    for preset in PRESETS:
        voices = [own.train(preset, preset=preset) for own in (source, target)]
        before, own = (_measures(target, voice)["mcd_db"] for voice in voices)
        start, flags = bench.output / f"slt-{preset}.voice", ("--max-utterances", 50)
        name = f"{preset}-from-slt"
        adapted = bench.make(f"{speaker}-{name}", "adapt", start, target.corpus("train"), *flags)
        after = _measures(target, adapted)
        closed = (before - after["mcd_db"]) / (before - own)
        pitch = _semitones_off(target, adapted)
        show(f"{speaker} {name}", before=before, own=own, **after, closed=closed, semitones=pitch)
        target.listen(name, adapted)


def refinement(bench: Bench) -> None:
    corpora = [*(bench.corpus("train", name) for name in SPACE), "--max-utterances", 100]
    for preset, first, flags, speaker in (
        ("favoice", "fa-daem", corpora, "slt"),
        ("eigenvoice", "pca", corpora, "slt"),
        ("mlp", "mlp", [bench.corpus("train", "aew")], "aew"),
    ):
        for last in ("", "trajectory", "mge", "gv-trajectory"):
            chain = f"--set=trainers=hsmm,{first},{last}", "--set=generator=ml"
            voice = bench.make(f"{preset}-{last}", "train", *flags, "--config", preset, *chain)
            voice = voice.as_speaker(speaker if voice.speakers() else None)
            show(f"{preset} {last}", **_measures(attrs.evolve(bench, speaker=speaker), voice))


def mixing(bench: Bench) -> None:
    ldm = attrs.evolve(bench, speaker="slt").train("ldm", preset="ldm")
    hmm = attrs.evolve(bench, speaker="bdl").train("trajectory", preset="trajectory")
    bench.listen("half-ldm", mix({ldm: 0.5, hmm: 0.5}))


def run(bench: Bench) -> None:
    for speaker in ("bdl", "kathleen"):
        adaptation(bench, speaker)
    refinement(bench)
    mixing(bench)
