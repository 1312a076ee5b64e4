"""Toda's table 2 and his listening tests."""

import generation

import sonorant
from papers.bench import Bench, show


def _exported(bench: Bench, voice: sonorant.Voice) -> None:
    sonorant.export(voice, path := bench.output / "exported.htsvoice")
    bench.hts_engine("exported", path, voice)


def run(bench: Bench) -> None:
    plain, best = bench.train("hmm"), bench.train("trajectory", preset="trajectory")
    voices = {
        "ml": plain.configured({"generator": "ml"}),
        "hmm": plain,
        "postfilter": plain.configured({"generator": "postfilter"}),
        "trajectory-ml": best.configured({"generator": "ml"}),
        "gv-trained": bench.train("gv-trained", preset="gv-trained"),
    }
    if bench.speaker == "slt":
        voices["mge"] = bench.train("mge", "--set", "trainers=hsmm,mge", "--set", "generator=ml")
    for name, voice in voices.items():
        for split in ["dev", *["train"] * (name in ("ml", "trajectory-ml", "gv-trained"))]:
            show(
                f"{name} on {split}",
                **sonorant.evaluate(voice, bench.corpus(split), include_trained=True),
            )
        bench.listen(name, voice)
    if bench.speaker != "slt":
        return
    _exported(bench, best)
    generation.generation_times(voices["gv-trained"], bench.text)
    generation.low_delay_errors(voices["gv-trained"], bench.text)
