"""Cold training of `hmm` on a corpus beside a tenth of it, and a projection to 1,000 hours.

    python benchmarks/scale.py CORPUS OUTPUT [LANGUAGE]

account.py measures each run. Its figures stay in OUTPUT, and a run that is there is not repeated.
"""

import json
import math
import subprocess
import sys
from pathlib import Path

from sonorant.corpus.readers import read_corpus
from sonorant.running.sums import FAN_IN, MOST_LANES

HOURS, WORKERS = 1000, 100
GIGABITS = (10, 1)
"""Speeds of the link between each worker and the work folder."""

TREES = ("measuring", "splitting", "clustering")
# A worker holds the model, its coefficients, a batch's sum, the lane's, their sum and its pickle.
COPIES = 6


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
    run["worker_seconds"] = sum(own["seconds"] for own in run["passes"])
    run["largest"] = max(run["driver_bytes"], run["worker_bytes"])
    for name in ("monophones", "untying", "tied model 2"):
        run[name] = max(own["returned"] for own in run["passes"] if own["label"] == name)
    return run


def compare(small: dict, large: dict) -> None:
    names = {
        "hours": "hours",
        "worker_seconds": "the workers' processor seconds",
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


def _spent(run: dict, key: str, trees: bool) -> float:
    return sum(own[key] for own in run["passes"] if (own["label"] in TREES) == trees)


def project(small: dict, large: dict, gigabits: float) -> None:
    """Nothing is taken to overlap: not the driver with the workers, nor work with waiting."""
    factor, link = HOURS / large["hours"], gigabits * 1e9 / 8
    steps = math.log(factor) / math.log(large["hours"] / small["hours"])

    def straight(low: float, high: float) -> float:
        slope = max(high - low, 0) / (large["hours"] - small["hours"])
        return high + slope * (HOURS - large["hours"])

    def deepening(key: str) -> float:
        """A tree gains a few levels with each tenfold, and each costs the same for a context."""
        low, high = (_spent(run, key, True) / run["hours"] for run in (small, large))
        return HOURS * (high + steps * max(high - low, 0))

    model = large["tied model 2"] * (large["tied model 2"] / small["tied model 2"]) ** steps
    tied = [own for own in large["passes"] if own["label"].startswith("tied model")]
    plain = sum(own["disk"] for own in large["passes"] if own["label"] == "monophones") / 3
    others = sum(own["disk"] for own in large["passes"] if own not in tied)
    moved = factor * (others - _spent(large, "disk", True) + len(tied) * plain) + deepening("disk")
    # In a pass each worker reads the model and writes its lanes' sums, and then come the merges.
    sums = MOST_LANES / WORKERS + 1 + (FAN_IN + 1) * math.log(MOST_LANES, FAN_IN)
    seconds = {
        "analysis and passes": factor * _spent(large, "seconds", False) / WORKERS,
        "trees": deepening("seconds") / WORKERS,
        "moving features and contexts": moved / WORKERS / link,
        "moving models and sums": len(tied) * sums * model / link,
        "the driver": straight(small["driver_seconds"], large["driver_seconds"]),
    }
    print(f"A projection for {HOURS} hours on {WORKERS} workers, at {gigabits} Gbit/s:")
    print(f"  {moved / 1e12:.0f} TB of features and contexts move")
    for name, value in {**seconds, "in all": sum(seconds.values())}.items():
        print(f"  {name}: {value / 60:.0f} minutes")
    worker = large["worker_bytes"] + COPIES * model
    driver = straight(small["driver_bytes"], large["driver_bytes"])
    print(
        f"  a sum {model / 1e9:.2f} GB, a worker {worker / 1e9:.1f}, the driver {driver / 1e9:.1f}"
    )


def main(corpus: str, folder: str, *language: str) -> None:
    if not (tenth := Path(folder, "tenth")).exists():
        write_tenth(Path(corpus), tenth)
    small = measured(tenth, Path(folder, "tenth.json"), *language)
    large = measured(Path(corpus), Path(folder, "whole.json"), *language)
    compare(small, large)
    for gigabits in GIGABITS:
        project(small, large, gigabits)


if __name__ == "__main__":
    main(*sys.argv[1:])
