"""Not a paper's: the two networks beside the HMM, on one speaker and through one vocoder."""

import sonorant
from papers.bench import Bench, show

GENERAL_VOCODER = "vocoder=learned", "vocoder.steps=0", "vocoder.generated_steps=0"


def run(bench: Bench) -> None:
    flags = [f"--set={setting}" for setting in GENERAL_VOCODER]
    for preset in ("hmm", "mlp", "conv"):
        name = f"{preset}-learned"
        voice = bench.train(name, *flags, preset=preset)
        show(name, **sonorant.evaluate(voice, bench.corpus("dev"), overrides={"generator": "ml"}))
        bench.listen(name, voice)
