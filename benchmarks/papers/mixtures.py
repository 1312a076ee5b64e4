"""Mixtures of 1, 2, 4 and 8 Gaussians, beside Toda's remark that they over-train."""

import sonorant
from papers.bench import Bench, show
from sonorant.api import Phones

SIZES = (1, 2, 4, 8)


def _likelihood(voice: sonorant.Voice, examples: list) -> float:
    """Of a natural frame's mel-cepstrum, with its dynamic features, under the aligned state."""
    total = 0.0
    for example in examples:
        phones = Phones.ask(voice.model.questions, example.utterance)
        gaussian = voice.acoustic.gaussians(phones, example.durations)["mgc"]
        total += gaussian.posteriors(example.features()["mgc"])[1]
    return total / sum(example.frames for example in examples)


def run(bench: Bench) -> None:
    plain = bench.train("hmm")
    seen = bench.dev_examples(plain, bench.part_of("train", slice(None, None, 10)))
    unseen = bench.dev_examples(plain)
    for size in SIZES:
        voice = bench.train(
            f"mixture-{size}", f"--set=acoustic.components={size}", preset="mixture"
        )
        likelihoods = {"train": _likelihood(voice, seen), "dev": _likelihood(voice, unseen)}
        for weight in (0, 1):
            measures = sonorant.evaluate(
                voice, bench.corpus("dev"), overrides={"generator.gv": weight}
            )
            errors = {name: measures[name] for name in ("mcd_db", "gv_ratio")}
            show(f"{size} components, GV weight {weight}", **likelihoods, **errors)
        if size in (SIZES[0], SIZES[-1]):
            bench.listen(f"mixture-{size}", voice)
