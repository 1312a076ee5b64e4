"""Where a default is not the paper's way, both ways."""

import generation
import numpy as np

import sonorant
from papers import kazumi, lu
from papers.bench import Bench, show

STEPS = (3, 30, 300)
CONVERGED = 10_000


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
    for method in ("pca-stc", "pca-stc-speakers", "fa-daem", "fa-daem-first"):
        voice = kazumi.train(bench, method)
        speakers, arrays = voice.speakers(), voice.acoustic.part.arrays
        errors = [kazumi.distortion(voice, name, bench.corpus("dev", name)) for name in speakers]
        leaves = len(voice.model.parts["acoustic.hmm"].arrays["mgc.means"])
        bound = {"bound": f"{arrays['bound'][0]:.2f}"} if "bound" in arrays else {}
        show(method, mcd_db=np.mean(errors), leaves=leaves, **bound)


def run(bench: Bench) -> None:
    lu.measure_fits(bench)
    _spaces(bench)
    _ascent(bench)
