"""Hits and false alarms of the recording page's warnings, on a corpus of real takes.

    python benchmarks/recording.py CORPUS [--language de] [--frontend letters] [--hide-script]

Every take is taken to be right as it is, so a warning on one counts as a false alarm. Each fault is
then made on purpose. ARCTIC's test sentences are left out.
"""

import argparse
import collections
import random
import re
import time

import numpy as np
from scipy.signal import lfilter, resample_poly

from sonorant.audio import read_audio
from sonorant.configs import for_language, frontend_of, read_config
from sonorant.corpus import read_corpus
from sonorant_split.features import take_cepstra
from sonorant_studio.levels import FRAME, measure
from sonorant_studio.matching import Matcher
from sonorant_studio.prompts import Prompt

LEARNT = (0, 5, 50)
TEST_SENTENCE = re.compile(r"arctic_b0(40[89]|4[1-9]\d|5\d\d)")


def loud_span(samples, rate):
    """The first and last sample of the frames within 20 dB of the loudest."""
    shift = round(FRAME * rate)
    power = samples[: len(samples) // shift * shift].reshape(-1, shift).var(axis=1)
    loud = np.flatnonzero(power > power.max() / 100)
    return loud[0] * shift, (loud[-1] + 1) * shift


def level_trials(samples, rate, noise):
    """The name of each trial, and whether it gave its warning."""
    first, last = loud_span(samples, rate)
    peak, spoken = np.abs(samples).max(), samples[first:last].std()
    hum = lfilter([1], [1, -0.9], noise.normal(size=len(samples)))
    over = np.clip(2 * samples / peak, -1, 1)
    near_peak = np.arange(len(samples)) - np.abs(samples).argmax()
    made = {
        "clipped: 6 dB over": ("clipped", over),
        "clipped: then 6 dB down": ("clipped", over / 2),
        "clipped: then resampled": ("clipped", resample_poly(over, 147, 160).clip(-1, 1)),
        "quiet: peak at -30 dB": ("quiet", samples / peak * 10**-1.5),
        "noisy: 20 dB under the speech": ("noisy", samples + hum / hum.std() * spoken / 10),
        "dropout: 10 ms at the peak": ("dropout", samples * (np.abs(near_peak) > rate // 200)),
        "cut_start: 0.1 s lost": ("cut_start", samples[first + rate // 10 :]),
        "cut_end: 0.1 s lost": ("cut_end", samples[: last - rate // 10]),
    }
    plain = measure(samples, rate)
    for fault in ("clipped", "quiet", "noisy", "dropout", "cut_start", "cut_end"):
        yield f"{fault}: false alarm", fault in plain.faults
    for name, (fault, changed) in made.items():
        levels = measure(changed, rate)
        yield name, levels is None or fault in levels.faults

    # A knock as loud as the speech, which decays in 5 ms, 0.3 s outside each end of the take.
    times = np.arange(rate // 25) / rate
    knock = (peak / 3 * noise.normal(size=len(times)) * np.exp(-times / 0.005)).clip(-0.9, 0.9)
    room = noise.normal(size=rate * 3 // 10) * 10 ** (plain.noise / 20)
    levels = measure(np.concatenate([knock, room, samples, room, knock]), rate)
    inside = range(len(knock) // 2, len(samples) + len(knock) + 2 * len(room) + 1)
    gone = levels.kept.start in inside and levels.kept.stop in inside
    yield "key clicks: removed", gone and not {"cut_start", "cut_end"} & set(levels.faults)
    yield "trimming: lost loud speech", plain.kept.start > first or plain.kept.stop < last


def wrong_texts(words, others):
    """`others` are other prompts' words. The one nearest in its count of phones is used."""
    count = sum(map(len, words))
    other = min((o for o in others if o != words), key=lambda o: abs(sum(map(len, o)) - count))
    longest = max(range(len(words)), key=lambda index: len(words[index]))
    return {
        "false alarm": words,
        "another sentence": other,
        "second half differs": words[: len(words) // 2] + other[len(other) // 2 :],
        "one word differs": (*words[:longest], max(other, key=len), *words[longest + 1 :]),
        "one word is skipped": (*words[:longest], max(other, key=len), *words[longest:]),
        "one word is added": (*words[:longest], *words[longest + 1 :]) or other,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus")
    parser.add_argument("--language")
    parser.add_argument("--frontend")
    parser.add_argument("--hide-script", action="store_true", help="Give the phones unknown names.")
    parser.add_argument("--takes", type=int, default=100)
    given = parser.parse_args()
    config = read_config(None, {"frontend": given.frontend} if given.frontend else {})
    frontend = frontend_of(for_language(config, given.language) if given.language else config)

    found = read_corpus(given.corpus).recordings
    recordings = list({r.text: r for r in found if not TEST_SENTENCE.search(r.name)}.values())
    random.Random(0).shuffle(recordings)
    takes = []
    for recording in recordings[: 2 * (max(LEARNT) + given.takes)]:
        if prompt := Prompt.of(recording.text, frontend):
            name = (lambda p: str(int.from_bytes(p.encode()))) if given.hide_script else str
            takes.append((recording, tuple(tuple(map(name, word)) for word in prompt.words)))
    others = [words for _, words in takes]
    matcher = Matcher(others)

    results, noise, tested = collections.defaultdict(list), np.random.default_rng(0), []
    seconds = []
    for recording, words in takes[max(LEARNT) :][: given.takes]:
        samples, rate = read_audio(recording.audio, recording.rate), recording.rate
        for name, result in level_trials(samples, rate, noise):
            results[name].append(result)
        started = time.process_time()
        features = take_cepstra(samples[measure(samples, rate).kept], rate)
        matcher.matches(features, words)
        seconds.append(time.process_time() - started)
        tested.append((features, words))
    for count in range(max(LEARNT) + 1):
        for features, words in tested if count in LEARNT else ():
            for name, text in wrong_texts(
                words, noise.permutation(np.array(others, object))
            ).items():
                matches = matcher.matches(features, text)
                results[f"mismatch after {count:2} takes: {name}"].append(matches is False)
            results[f"mismatch after {count:2} takes: not checked"].append(matches is None)
        recording, words = takes[count]
        samples = read_audio(recording.audio, recording.rate)
        matcher.learn(
            take_cepstra(samples[measure(samples, recording.rate).kept], recording.rate), words
        )

    for name, outcomes in sorted(results.items()):
        print(f"{name:48}{sum(outcomes):4} of {len(outcomes)}")
    print(f"{'median CPU time to check a take':48}{1000 * np.median(seconds):4.0f} ms")


if __name__ == "__main__":
    main()
