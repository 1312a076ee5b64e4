"""Not a paper's: a small corpus, English through eSpeak NG, and swapped transcripts."""

import random
import re
import shutil
import warnings

import attrs

import sonorant
from papers.bench import Bench, show
from sonorant.corpus.readers import read_corpus


def _swapped(bench: Bench) -> None:
    recordings, folder = read_corpus(bench.corpus("train")).recordings, bench.folder("swapped")
    texts = [recording.text for recording in recordings]
    chosen = random.Random(0).sample(range(len(texts)), len(texts) // 40 * 2)
    for a, b in zip(chosen[::2], chosen[1::2], strict=True):
        texts[a], texts[b] = texts[b], texts[a]
    for recording, text in zip(recordings, texts, strict=True):
        shutil.copy(recording.audio, folder)
        (folder / f"{recording.name}.txt").write_text(text)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        voice = sonorant.train(folder, config="hmm", overrides={"generator": "ml"})
    named = set(re.findall(r"(\w+)\.\w+: its text does", "".join(str(w.message) for w in caught)))
    wrong = {recordings[index].name for index in chosen}
    show("swapped", of=len(wrong), named=len(named & wrong), others_named=len(named - wrong))
    show("swapped", **sonorant.evaluate(voice, bench.corpus("dev")))


def run(bench: Bench) -> None:
    little = attrs.evolve(bench, speaker="kathleen")
    voice = little.train("hmm")
    show(
        "kathleen", **sonorant.evaluate(voice, little.corpus("dev"), overrides={"generator": "ml"})
    )
    little.listen("hmm", voice)
    voice = bench.train("espeak", "--set", "frontend=espeak")
    show("espeak", **sonorant.evaluate(voice, bench.corpus("dev"), overrides={"generator": "ml"}))
    bench.listen("espeak", voice)
    _swapped(bench)
