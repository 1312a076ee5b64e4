"""The LDM beside the HMM: error, smoothness at the boundaries, and what GV adds."""

import numpy as np

import sonorant
from papers.bench import Bench, show
from sonorant.api import Phones


def _jumps(name: str, tracks: list[np.ndarray], examples: list) -> None:
    """The size of the step into a segment's first frame, and of the other steps."""
    steps, first = [], []
    for track, example in zip(tracks, examples, strict=True):
        steps.append(np.linalg.norm(np.diff(track, axis=0), axis=1))
        first.append(np.isin(np.arange(1, len(track)), example.durations.cumsum()))
    sizes, at_boundary = np.concatenate(steps), np.concatenate(first)
    show(
        f"{name} steps",
        at_boundaries=sizes[at_boundary].mean(),
        percentile_99=np.percentile(sizes[at_boundary], 99),
        within=sizes[~at_boundary].mean(),
    )


def run(bench: Bench) -> None:
    voices = {"hmm": bench.train("hmm"), "ldm": bench.train("ldm", preset="ldm")}
    examples = bench.dev_examples(voices["hmm"])
    _jumps("natural", [example.features()["mgc"] for example in examples], examples)
    for name, voice in voices.items():
        plain = voice.configured({"generator": "ml"})
        show(name, **sonorant.evaluate(plain, bench.corpus("dev")))
        asked = [(Phones.ask(voice.model.questions, e.utterance), e.durations) for e in examples]
        _jumps(f"{name} with GV", [voice.generate(*pair)["mgc"] for pair in asked], examples)
    bench.listen("ldm-ml", voices["ldm"].configured({"generator": "ml"}))
    bench.listen("ldm", voices["ldm"])
    flags = "--set", "generator=ml", "--set", 'ldm.streams=["lf0","bap"]'
    show(
        "F0 and aperiodicity by LDM",
        **sonorant.evaluate(bench.train("ldm-source", *flags, preset="ldm"), bench.corpus("dev")),
    )
