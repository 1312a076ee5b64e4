"""Helpers that several test files share."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import sonorant

ROOT = Path(__file__).parent.parent
SONORANT = [sys.executable, "-m", "sonorant"]
KERNEL_SOURCES = sorted(
    c for top in ("core", "plugins", "apps") for c in ROOT.glob(f"{top}/**/_*.c")
)

QUICK = {"hsmm.flat_passes": 6, "hsmm.monophone_passes": 2, "hsmm.tied_passes": 1}

SENTENCES = [
    "My sister sells small shells by the sea.",
    "Nine men made a fine meal at noon.",
    "We saw a lazy seal, and it saw us.",
    "Please pass the peas to my father.",
    "Is the moon as far as the sun?",
    "Some fish swim in a shallow pool.",
    "Tell me a tale of a tall ship.",
    "She sees the same mill all year.",
    "A team of mules pulled the sled.",
    "No one knows, so ask me soon.",
    "The lamp fell off the shelf.",
    "Feed the sheep and then sleep.",
    "I like milk in my tea.",
    "Lee made a map of the lake.",
    "Fill the pail with snow and salt.",
    "Time flies, and so shall we.",
    "The man sat on a flat stone.",
    "Meet me at the zoo at ten.",
]


def write_corpus(folder, voice, sentences):
    """A text-beside-audio corpus that `voice` speaks."""
    folder.mkdir(parents=True)
    for index, sentence in enumerate(sentences):
        voice.say(sentence).save(folder / f"take{index:02}.wav")
        (folder / f"take{index:02}.txt").write_text(sentence)
    return folder


def first_of(source, folder, count):
    """A Festvox corpus of the first `count` recordings of another."""
    lines = (source / "etc/txt.done.data").read_text().splitlines()[:count]
    (folder / "etc").mkdir(parents=True)
    (folder / "wav").mkdir()
    (folder / "etc/txt.done.data").write_text("\n".join(lines))
    for line in lines:
        name = f"wav/{line.split()[1]}.flac"
        shutil.copyfile(source / name, folder / name)
    return folder


def peer(name):
    return shutil.which(name) or pytest.skip(f"{name} is not on PATH")


def window_matrix(frames, windows):
    """Dense W, `(frames, windows, frames)`, with a zero row where a window passes an end."""
    matrix = np.zeros((frames, len(windows), frames))
    for t in range(frames):
        for index, window in enumerate(windows):
            reach = len(window) // 2
            if reach <= t < frames - reach:
                matrix[t, index, t - reach : t + reach + 1] = window
    return matrix


def dense_system(means, precisions, windows):
    """R and r of one dimension, from `(frames, windows)` arrays."""
    w = window_matrix(len(means), windows).reshape(means.size, len(means))
    return w.T @ (precisions.reshape(-1, 1) * w), w.T @ (precisions * means).ravel()


def gv_of(folder, samples, answers):
    """The GV distribution of vectors `(utterances, dims)`."""
    from sonorant.training import Shard, TrainingSet
    from sonorant_gv.statistics import fit_distribution, gv_rows

    (shard := Shard.new(folder)).add(answers, gv_rows(samples))
    rows = np.column_stack([np.ones(len(samples)), samples])
    return fit_distribution(TrainingSet((), None, folder), [shard], rows.T @ rows)


def snr(reference, other):
    reference, other = np.asarray(reference, float), np.asarray(other, float)
    return 10 * np.log10(np.sum(reference**2) / max(np.sum((reference - other) ** 2), 1e-30))


def in_blocks(voice, text, **controls):
    """The speech that the servers and a pipe give."""
    chunks = voice.stream(text, chunk=0.2, **controls)
    return sonorant.Speech(np.concatenate([chunk.samples for chunk in chunks]), voice.rate)
