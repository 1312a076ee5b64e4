"""Not a paper's: what each step adds to the distilled voices."""

import sonorant
from papers.bench import Bench

# Each row adds one step to the last, and the final one is the voice as it is bundled.
STEPS = {
    "ml": {"vocoder": "mlsa", "generator": "ml"},
    "gv": {"vocoder": "mlsa", "generator.sharpness": 1},
    "sharp": {"vocoder": "mlsa"},
    "general": {"vocoder.general": True},
    "bundled": {},
}


def run(bench: Bench) -> None:
    for name in ("lark", "heron"):
        for step, overrides in STEPS.items():
            # heron is bundled with the general weights.
            if (name, step) != ("heron", "general"):
                bench.listen(f"{name}-{step}", sonorant.load(name, overrides))
