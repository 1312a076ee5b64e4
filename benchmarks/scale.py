"""Cold training of `hmm` on a corpus beside a tenth of it, and a projection to 1,000 hours.

    python benchmarks/scale.py CORPUS OUTPUT [LANGUAGE]

account.py measures each run. Its figures stay in OUTPUT, and a run that is there is not repeated.
"""

import json
import subprocess
import sys
from pathlib import Path

from sonorant.corpus.readers import read_corpus

HOURS, WORKERS = 1000, 100
LINK = 125e6
"""Bytes a second between each worker and the work folder: 1 Gbit/s."""

TREES = ("measuring", "splitting", "clustering")
# These return something for each recording: its name and text, or its alignment.
BY_RECORDING = ("analysing", "choosing", "labelling", "aligning")


def write_tenth(corpus: Path, folder: Path) -> None:
    for index, recording in enumerate(read_corpus(corpus).recordings[::10]):
        (own := folder / recording.speaker).mkdir(parents=True, exist_ok=True)
        (own / f"{index}{recording.audio.suffix}").write_bytes(recording.audio.read_bytes())
        (own / f"{index}.txt").write_text(recording.text)


def measured(corpus: Path, path: Path, *language: str) -> dict:
    if not path.exists():
        script = Path(__file__).with_name("account.py")
        subprocess.run([sys.executable, script, corpus, path, *language], check=True)
    run = json.loads(path.read_text())
    run["largest"] = max(run["driver_bytes"], run["worker_bytes"])
    for name in ("monophones", "untying", "tied model 2"):
        run[name] = max(own["returned"] for own in run["passes"] if own["label"] == name)
    return run


def compare(small: dict, large: dict) -> None:
    names = {
        "hours": "hours",
        "seconds": "seconds",
        "driver_seconds": "the driver's processor seconds",
        "largest": "bytes in the largest process",
        "driver_bytes": "bytes in the driver",
        "monophones": "bytes returned by a pass of monophones",
        "untying": "bytes returned by untying",
        "tied model 2": "bytes returned by a pass of the tied model",
        "parameters": "means in the model",
    }
    for key, name in names.items():
        print(f"{name}: {small[key]:,.1f}, {large[key]:,.1f}, {large[key] / small[key]:.2f} times")


def project(small: dict, large: dict) -> None:
    print("projection")


def main(corpus: str, folder: str, *language: str) -> None:
    if not (tenth := Path(folder, "tenth")).exists():
        write_tenth(Path(corpus), tenth)
    small = measured(tenth, Path(folder, "tenth.json"), *language)
    large = measured(Path(corpus), Path(folder, "whole.json"), *language)
    compare(small, large)
    project(small, large)


if __name__ == "__main__":
    main(*sys.argv[1:])
