"""Trains `hmm` from a cold cache on two workers, and writes an account of the run as JSON.

    python benchmarks/account.py CORPUS OUTPUT [LANGUAGE]

It gives the peak memory of each process, the driver's processor time, and for each pass the
workers' processor time, the bytes that they read and wrote, and those that reached the driver.
"""

import json
import logging
import pickle
import re
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil

import sonorant
from sonorant.running.workers import Workers


class Counter:
    """A file that only counts, so that measuring a result takes no memory."""

    size = 0

    def write(self, data: bytes) -> None:
        self.size += memoryview(data).nbytes


def peak_bytes(process: psutil.Process) -> int:
    status = Path(f"/proc/{process.pid}/status").read_text()
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status)[1])


class Account:
    """A pass starts at a step with a label. The merges and choices that follow belong to it."""

    def __init__(self) -> None:
        self.passes: list[dict] = [{"label": "starting", "seconds": 0, "disk": 0, "returned": 0}]
        self.peaks: dict[int, int] = {}
        self.own_seconds, self._last = 0.0, np.zeros(2)

    def _settle(self) -> None:
        now = np.zeros(2)
        for child in psutil.Process().children():
            self.peaks[child.pid], moved = peak_bytes(child), child.io_counters()
            now += sum(child.cpu_times()[:2]), moved.read_chars + moved.write_chars
        for name, spent in zip(("seconds", "disk"), now - self._last, strict=True):
            self.passes[-1][name] += spent
        self._last = now

    def watch(self, plain=Workers.map) -> None:
        def counted(workers: Workers, *call: object, label: str = "") -> Iterator[object]:
            self._settle()
            if label:
                self.passes.append({"label": label, "seconds": 0, "disk": 0, "returned": 0})
            own = self.passes[-1]
            for result in plain(workers, *call, label=label):
                started = time.thread_time()
                pickle.dump(result, counter := Counter(), pickle.HIGHEST_PROTOCOL)
                own["returned"] += counter.size
                self.own_seconds += time.thread_time() - started
                yield result
            self._settle()

        Workers.map = counted


def main(corpus: str, output: str, language: str | None = None) -> None:
    logging.basicConfig(format="%(message)s")
    logging.getLogger("sonorant").setLevel(logging.INFO)
    (account := Account()).watch()
    started, before = time.monotonic(), time.process_time()
    with tempfile.TemporaryDirectory(dir=Path(output).parent) as work:
        voice = sonorant.train(corpus, config="hmm", jobs=2, work=work, language=language)
    states = voice.model.parts["acoustic.hmm"].arrays
    figures = {
        "hours": voice.model.provenance["minutes"] / 60,
        "seconds": time.monotonic() - started,
        "driver_seconds": time.process_time() - before - account.own_seconds,
        "driver_bytes": peak_bytes(psutil.Process()),
        "worker_bytes": max(account.peaks.values()),
        "parameters": sum(own.size for name, own in states.items() if name.endswith("means")),
        "passes": account.passes,
    }
    Path(output).write_text(json.dumps(figures))


if __name__ == "__main__":
    main(*sys.argv[1:])
