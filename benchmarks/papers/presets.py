"""Not a paper's: the speech of every preset, and of the peers. speed.py times the same voices."""

import numpy as np
import peers
import soundfile

import sonorant
from papers.bench import Bench, show


def _peers(bench: Bench) -> None:
    for name in peers.PEERS:
        folder = bench.folder(name)
        for number, line in enumerate(bench.sentences, 1):
            peers.speak(name, line, folder / f"{number:04}.wav")
        bench.score(folder)


def _in_context(bench: Bench, name: str) -> None:
    """Whisper's word error rate on a folder's speech, joined five sentences at a time."""
    files, folder = sorted((bench.output / name).glob("*.wav")), bench.folder(f"{name}-whisper")
    starts = range(0, len(files), 5)
    for number, start in enumerate(starts, 1):
        takes, rates = zip(*map(soundfile.read, files[start : start + 5]), strict=True)
        soundfile.write(folder / f"{number:04}.wav", np.concatenate(takes), rates[0])
    bench.score(folder, [" ".join(bench.sentences[i : i + 5]) for i in starts], "en")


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
    if bench.speaker == "slt":
        for name in ("slt-mlp", "slt-trajectory", "festival"):
            _in_context(bench, name)
