"""Compares the phone boundaries of `sonorant align` with another set of timed labels.

    python benchmarks/boundaries.py VOICE CORPUS LABEL_FOLDER

A boundary counts where both alignments have the same phone on each side of it. Both are also held
against the audio: between a vowel and a voiceless fricative, the true boundary is taken to be the
steepest change of the level from 300 to 2500 Hz.
"""

import difflib
import itertools
import sys
from pathlib import Path

import numpy as np
from scipy.signal import butter, sosfiltfilt

import sonorant
from sonorant.audio.reading import read_audio
from sonorant.context import parse_labels
from sonorant.corpus.readers import read_corpus

SAME = {"sil": "pau", "ax": "ah"}
FRICATIVES = ("s", "sh", "f")
PER_MS = 16

Phones = list[tuple[str, float]]


def differences(ours: Phones, theirs: Phones) -> list[float]:
    names = ([SAME.get(phone, phone) for phone, _ in phones] for phones in (ours, theirs))
    blocks = difflib.SequenceMatcher(None, *names, autojunk=False).get_matching_blocks()
    return [1000 * (ours[i + k][1] - theirs[j + k][1]) for i, j, n in blocks for k in range(n - 1)]


def lateness(phones: Phones, samples: np.ndarray) -> list[float]:
    band = sosfiltfilt(butter(4, [300, 2500], "band", fs=1000 * PER_MS, output="sos"), samples)
    level = np.log(np.convolve(band**2, np.hanning(10 * PER_MS + 1), "same") + 1e-12)
    rise = np.roll(level, -5 * PER_MS) - np.roll(level, 5 * PER_MS)
    found = []
    for (before, end), (after, _) in itertools.pairwise(phones):
        into_vowel = before in FRICATIVES and after[0] in "aeiou"
        if into_vowel or (after in FRICATIVES and before[0] in "aeiou"):
            near = rise[round(end * 1000 - 45) * PER_MS :][: 90 * PER_MS]
            found.append(45 - (near.argmax() if into_vowel else near.argmin()) / PER_MS)
    return found


def main(voice: str, corpus: str, folder: str) -> None:
    aligned = sonorant.align(voice, corpus)
    apart, our_lag, their_lag = [], [], []
    for recording in read_corpus(corpus).recordings:
        labels = parse_labels(Path(folder, f"{recording.name}.lab").read_text())
        theirs = [(context.phone, context.end) for context in labels.contexts]
        ours = [(phone.text, phone.end) for phone in aligned[recording.name].phones]
        samples = read_audio(recording.audio, 1000 * PER_MS)
        apart += differences(ours, theirs)
        our_lag += lateness(ours, samples)
        their_lag += lateness(theirs, samples)
    offset = np.median(apart)
    print(f"{len(apart)} boundaries: median difference {np.median(np.abs(apart)):.1f} ms")
    print(f"offset {offset:+.1f} ms; without it {np.median(np.abs(apart - offset)):.1f} ms")
    for name, lags in (("ours", our_lag), ("theirs", their_lag)):
        print(
            f"{name} against {len(lags)} edges in the audio: median {np.median(lags):+.1f} ms, "
            f"median absolute {np.median(np.abs(lags)):.1f} ms"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
