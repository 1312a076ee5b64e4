"""Variational Bayes against maximum likelihood with MDL, from 20 sentences to 1,000."""

from papers.bench import Bench, show
from sonorant_hmm.parts import read_states

COUNTS = (20, 50, 200, 1000)


def run(bench: Bench) -> None:
    corpora = [path for split in ("train", "more") if (path := bench.corpus(split)).is_dir()]
    for count in COUNTS:
        for preset in ("hmm", "vb"):
            name, flags = f"{preset}-{count}", ("--config", preset, "--max-utterances", count)
            voice = bench.make(f"{bench.speaker}-{name}", "train", *corpora, *flags)
            errors = bench.errors(voice, "mcd_db", "f0_rmse_hz", "duration_rmse_ms")
            leaves = len(read_states(voice.model)["mgc"][0].means)
            show(name, sentences=voice.model.provenance["utterances"], leaves=leaves, **errors)
