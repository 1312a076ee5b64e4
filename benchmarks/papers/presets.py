"""Not a paper's: the speech of every preset, and of the peers. speed.py times the same voices."""

import peers

import sonorant
from papers.bench import Bench, show


def _peers(bench: Bench) -> None:
    for name in peers.PEERS:
        folder = bench.folder(name)
        for number, line in enumerate(bench.sentences.read_text().splitlines(), 1):
            peers.speak(name, line, folder / f"{number:04}.wav")
        bench.score(folder)


def run(bench: Bench) -> None:
    voices = {name: bench.train(name, preset=name) for name in ("hmm", "trajectory", "mlp")}
    if bench.speaker == "slt":
        voices |= {name: bench.train(name, preset=name) for name in ("gv-trained", "ldm")}
        for name in ("favoice", "eigenvoice"):
            voice = bench.make(name, "train", bench.corpus("train", ""), "--config", name)
            voices[name] = voice.as_speaker("slt")
        _peers(bench)
    for name, voice in voices.items():
        show(name, **sonorant.evaluate(voice, bench.corpus("dev"), overrides={"generator": "ml"}))
        bench.listen(name, voice)
