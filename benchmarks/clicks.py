"""Look for clicks, and measure the loudness, in many sentences of each voice.

    python benchmarks/clicks.py SENTENCES [VOICE]... [--first N] [--set KEY=VALUE]

A click is 10 ms that is 15 dB louder than all within 20 to 50 ms on both sides, and louder than
the voice's speech usually is. A stop's burst is sudden too, but quieter. So is the short vowel of
"the", so a voiced frame must also be louder than most vowels. Levels are in dB of full scale, and
"turned down" counts the sentences that would have clipped.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pyloudnorm

import sonorant
from sonorant.api import Floats

SUDDEN_DB, USUAL_DB, VOWEL_DB = 15, -23, -13
NEAR, FAR = 2, 5


def levels(speech: sonorant.Speech) -> Floats:
    hop = speech.rate // 100
    frames = speech.samples[: len(speech.samples) // hop * hop].reshape(-1, hop)
    return 10 * np.log10(np.square(frames).mean(axis=1) + 1e-12)


def has_click(decibels: Floats, f0: Floats) -> bool:
    voiced = f0[np.arange(len(decibels)) * len(f0) // len(decibels)] > 0
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(decibels, FAR, "edge"), 2 * FAR + 1)
    around = windows[:, np.abs(np.arange(-FAR, FAR + 1)) >= NEAR].max(axis=1)
    return bool(
        ((decibels > around + SUDDEN_DB) & (decibels > np.where(voiced, VOWEL_DB, USUAL_DB))).any()
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sentences", type=Path)
    parser.add_argument("voices", nargs="*", default=[own["name"] for own in sonorant.voices()])
    parser.add_argument("--first", type=int)
    parser.add_argument("--set", action="append", default=[], dest="overrides")
    given = parser.parse_args()
    lines = given.sentences.read_text(encoding="utf-8").splitlines()[: given.first]
    warnings.simplefilter("ignore", sonorant.SonorantWarning)
    print(
        "| Voice | Sentences | Clicks | Turned down | Loudest 10 ms | LUFS |\n" + "|---" * 6 + "|"
    )
    for name in given.voices:
        voice, clicks, clipped, loudest = sonorant.load(name, given.overrides), [], 0, -np.inf
        for line in lines:
            decibels = levels(speech := voice.say(line))
            clicks += [line] * has_click(decibels, speech.f0)
            clipped += np.abs(speech.samples).max() >= 1
            loudest = max(loudest, decibels.max())
        some = np.concatenate([voice.say(line).samples for line in lines[:: len(lines) // 30 + 1]])
        lufs = pyloudnorm.Meter(voice.rate).integrated_loudness(some)
        cells = name, len(lines), len(clicks), clipped, f"{loudest:.1f}", f"{lufs:.1f}"
        print("|", " | ".join(map(str, cells)), "|", *clicks[:3], flush=True)


if __name__ == "__main__":
    main()
