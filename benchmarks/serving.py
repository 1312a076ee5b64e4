"""Many clients at once against `sonorant serve`, on loopback.

    python benchmarks/serving.py SENTENCES.txt [CLIENTS] [SECONDS]

Each client asks for three sentences as a stream of samples, reads them, and at once asks again.
"""

import http.client
import json
import random
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
from timing import by_turns, own_time

import sonorant

PCM_BYTES_A_SECOND = 48_000


def client(port: int, lines: list[str], seed: int, until: float) -> list[tuple[float, float]]:
    """For each request, the seconds until its first audio, and its seconds of speech."""
    connection, choose, results = (
        http.client.HTTPConnection("127.0.0.1", port),
        random.Random(seed),
        [],
    )
    while (started := time.monotonic()) < until:
        order = {"input": " ".join(choose.sample(lines, 3)), "response_format": "pcm"}
        connection.request("POST", "/v1/audio/speech", json.dumps(order).encode())
        answer = connection.getresponse()
        if answer.status != 200:
            raise RuntimeError(answer.read())
        answer.read(2)
        waited = time.monotonic() - started
        results.append((waited, len(answer.read()) / PCM_BYTES_A_SECOND))
    return results


def load(server: psutil.Popen, port: int, lines: list[str], clients: int, seconds: float) -> None:
    with ThreadPoolExecutor(clients) as pool:
        until, sizes = time.monotonic() + seconds, []
        running = [pool.submit(client, port, lines, seed, until) for seed in range(clients)]
        for _ in range(6):
            time.sleep(seconds / 6)
            sizes.append(round(server.memory_info().rss / 1e6))
        waits, speech = np.concatenate([future.result() for future in running]).T
    print(f"{clients} clients: {len(waits)} requests, no error, {speech.sum() / seconds:.0f} times "
          f"real time; resident MB {sizes}")  # fmt: skip
    print("  first audio, ms at 50, 90 and 99%:", np.percentile(1000 * waits, [50, 90, 99]).round())


def beside_the_library(server: psutil.Popen, port: int, lines: list[str]) -> None:
    """Compare the CPU time of a second of speech, streamed by the server and made by `say`."""
    voice, texts = sonorant.load(), [" ".join(lines[i : i + 3]) for i in range(0, 30, 3)]
    seconds = sum(voice.say(text).seconds for text in texts)

    def served() -> float:
        before = sum(server.cpu_times()[:2])
        speech = sum(own for _, own in client(port, lines, 0, time.monotonic() + 2))
        return (sum(server.cpu_times()[:2]) - before) / speech

    def said() -> float:
        return own_time(lambda: [voice.say(text).seconds for text in texts], 1) / seconds

    costs = by_turns({"server": served, "library": said})
    speeds = ", ".join(f"{name} {1 / cost:.0f}" for name, cost in costs.items())
    print(f"times real time: {speeds}; a share of {costs['library'] / costs['server']:.2f}")


def main(sentences: str, clients: str = "50", seconds: str = "60") -> None:
    lines = Path(sentences).read_text().splitlines()
    command = [sys.executable, "-m", "sonorant", "serve", "--port=0"]
    with psutil.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            port = int(re.findall(r":(\d+)", server.stderr.readline())[-1])
            load(server, port, lines, 1, 6)
            beside_the_library(server, port, lines)
            load(server, port, lines, int(clients), float(seconds))
        finally:
            server.terminate()


if __name__ == "__main__":
    main(*sys.argv[1:])
