"""CPU time and memory. A time is the best of several rounds."""

import os
import subprocess
import time
from collections.abc import Callable, Mapping

ROUNDS = 5


def own_time(work: Callable[[], object], rounds: int = ROUNDS) -> float:
    times = []
    for _ in range(rounds):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def child_time(*command: object, rounds: int = ROUNDS) -> float:
    times = []
    for _ in range(rounds):
        usage = os.wait4(subprocess.Popen(list(map(str, command))).pid, 0)
        assert usage[1] == 0, command
        times.append(usage[2].ru_utime + usage[2].ru_stime)
    return min(times)


def by_turns(timers: Mapping[str, Callable[[], float]], rounds: int = ROUNDS) -> dict[str, float]:
    """The best time of each. They take turns, so a quick spell of the machine favours none."""
    rows = [[timer() for timer in timers.values()] for _ in range(rounds)]
    return dict(zip(timers, map(min, zip(*rows, strict=True)), strict=True))


def peak_megabytes(*command: object) -> float:
    """Through GNU time, since a child of this process would inherit its peak."""
    timed = ["/usr/bin/time", "-f", "%M", *map(str, command)]
    return int(subprocess.run(timed, capture_output=True, check=True).stderr.split()[-1]) / 1000
