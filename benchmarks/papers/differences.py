"""Where a default is not the paper's way, both ways, and what each generator costs."""

import generation
import numpy as np

import sonorant
from papers.bench import Bench, show

STEPS = (3, 30, 300)
CONVERGED = 10_000
SPACES = {
    "pca-stc": ("eigenvoice", "pca.factors=2", "pca.trees=stc"),
    "pca-stc-speakers": ("eigenvoice", "pca.factors=2", "pca.trees=stc-speakers"),
    "fa-daem": ("favoice", "fa-daem.factors=2"),
    "fa-daem-first": ("favoice", "fa-daem.factors=2", "fa-daem.anneal=first"),
}


def _ascent(bench: Bench) -> None:
    """What the steps of `gv` gain over its start, as a share of what many thousands gain."""
    voice = sonorant.load("slt")
    cases = generation.inputs(voice, bench.text)[:10]

    def values(steps: int) -> np.ndarray:
        own = voice.configured({"generator.steps": steps}).generator
        return np.array([own.objective(*case, own.generate(*case)) for case in cases])

    start, best = values(0), values(CONVERGED)
    for steps in STEPS:
        shares = (values(steps) - start) / (best - start)
        show(f"gv, {steps} steps", least=shares.min(), most=shares.max())
    for steps in (0, STEPS[0], STEPS[-1]):
        bench.listen(f"gv-{steps}-steps", voice.configured({"generator.steps": steps}))


def _spaces(bench: Bench) -> None:
    for method, (preset, *settings) in SPACES.items():
        flags = "--config", preset, "--max-utterances", 50, *(f"--set={s}" for s in settings)
        voice = bench.make(method, "train", bench.corpus("train", ""), *flags)
        plain, arrays = voice.configured({"generator": "ml"}), voice.acoustic.part.arrays
        errors = [
            sonorant.evaluate(plain, bench.corpus("dev", name), speaker=name)["mcd_db"]
            for name in voice.speakers()
        ]
        leaves = len(voice.model.parts["acoustic.hmm"].arrays["mgc.means"])
        bound = {"bound": f"{arrays['bound'][0]:.2f}"} if "bound" in arrays else {}
        show(method, mcd_db=np.mean(errors), leaves=leaves, **bound)


def _generation(bench: Bench) -> None:
    slt, trained = sonorant.load("slt"), bench.train("gv-trained", preset="gv-trained")
    sonorant.export(slt, path := bench.output / "exported.htsvoice")
    bench.hts_engine("exported", path, slt)
    generation.generation_times(trained, bench.text)
    generation.low_delay_errors(trained, bench.text)


def run(bench: Bench) -> None:
    _spaces(bench)
    _ascent(bench)
    _generation(bench)
