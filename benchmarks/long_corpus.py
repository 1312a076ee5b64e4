"""Writes hours of speech for scale.py, by playing DATA's training speech at several speeds.

python benchmarks/long_corpus.py DATA OUTPUT [HOURS]
"""

import itertools
import sys
from pathlib import Path

import soundfile
from scipy.signal import resample_poly

from sonorant.corpus.readers import read_corpus

PERCENTS = (100, 96, 104, 92, 108, 98, 102, 94, 106)


def main(data: str, output: str, hours: str = "8") -> None:
    recordings, seconds = read_corpus(Path(data, "corpora/train")).recordings, 0.0
    for index, (percent, recording) in enumerate(itertools.product(PERCENTS, recordings)):
        (folder := Path(output, recording.speaker)).mkdir(parents=True, exist_ok=True)
        samples, rate = soundfile.read(recording.audio)
        soundfile.write(folder / f"{index}.wav", resample_poly(0.9 * samples, 100, percent), rate)
        (folder / f"{index}.txt").write_text(recording.text)
        if (seconds := seconds + recording.seconds * 100 / percent) > 3600 * float(hours):
            return


if __name__ == "__main__":
    main(*sys.argv[1:])
