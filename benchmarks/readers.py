"""Factor-analysed voices beside eigenvoices, on LibriSpeech's 40 readers and a Dask cluster.

    python benchmarks/readers.py LIBRISPEECH/dev-clean OUTPUT [MINUTES]

The cluster is a scheduler and two workers on this machine's loopback. One worker is killed in the
middle of a pass, and another takes its place. Every fifth reader is never heard in training. The
others give MINUTES each, 2 by default. All voices are judged on the alignment of `base`, whose
trees none of them has. Settings are chosen on the column `tuning`, which has other sentences.
"""

import collections
import contextlib
import logging
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import attrs
import numpy as np
from papers.bench import show

from sonorant import Voice, load
from sonorant.corpus.readers import read_corpus
from sonorant.measuring import Results, installed_measures, measure_examples
from sonorant.measuring.pairs import TestSet
from sonorant.plugging.assembly import read_config
from sonorant.running.workers import Workers
from sonorant.training import Example, TrainingSet
from sonorant.training.chain import run_stages
from sonorant.training.plan import Plan
from sonorant.training.session import Running, session
from sonorant_favoice.newcomer import Factors, FactorsOptions

METHODS = {"eigenvoice": "pca", "favoice": "fa-daem"}
VARIANTS = {
    "eigenvoice": ("eigenvoice", {}),
    "eigenvoice, mdl 2": ("eigenvoice", {"hsmm.mdl": 2}),
    "eigenvoice, mdl 4": ("eigenvoice", {"hsmm.mdl": 4}),
    "favoice, same trees": ("favoice", {"fa-daem.clusterings": 0}),
    "favoice, charge 1": ("favoice", {"fa-daem.charge": 1.0}),
    "favoice, charge 0.25": ("favoice", {"fa-daem.charge": 0.25}),
    "favoice, charge 0": ("favoice", {"fa-daem.charge": 0.0}),
}
FACTORS = {2: list(VARIANTS)[:-1], 10: list(VARIANTS)}
RATE, TEST_MINUTES, ADAPTING_MINUTES = 16_000, 0.4, 0.4


def write_sets(source: Path, output: Path, minutes: float) -> None:
    """Each reader's first recordings are for the test, and the next for training or adapting."""
    by_reader = collections.defaultdict(list)
    for recording in read_corpus(source).recordings:
        by_reader[recording.speaker].append(recording)
    for number, (reader, recordings) in enumerate(sorted(by_reader.items()), 1):
        left = iter(recordings)
        second = ("train", minutes) if number % 5 else ("adapt", ADAPTING_MINUTES)
        for name, wanted in (("test", TEST_MINUTES), second, ("tuning", TEST_MINUTES)):
            (folder := output / name / reader).mkdir(parents=True)
            while wanted > 0 and (recording := next(left, None)):
                shutil.copy(recording.audio, folder)
                (folder / f"{recording.audio.stem}.txt").write_text(recording.text)
                wanted -= recording.seconds / 60


class Cluster(logging.Handler):
    """It kills a worker two seconds after the first step of an FA voice, so within the second."""

    def __init__(self, folder: str) -> None:
        super().__init__()
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        self.address, self.folder, self.processes = f"tcp://127.0.0.1:{port}", folder, []
        self.timer = threading.Timer(2, self._replace_a_worker)
        self._start("scheduler", "--port", str(port))
        self._start_worker()
        self._start_worker()

    def _start(self, kind: str, *flags: str) -> None:
        local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        command = sys.executable, "-m", f"distributed.cli.dask_{kind}", *flags, *local
        self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))

    def _start_worker(self) -> None:
        flags = "--nthreads", "1", "--no-nanny", "--local-directory", self.folder
        self._start("worker", self.address, *flags)

    def _replace_a_worker(self) -> None:
        self.processes[1].kill()
        print("a worker was killed", flush=True)
        self._start_worker()

    def emit(self, record: logging.LogRecord) -> None:
        if "step 1: bound" in record.getMessage() and self.timer.ident is None:
            self.timer.start()


@contextlib.contextmanager
def cluster() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        logging.getLogger("sonorant").addHandler(own := Cluster(folder))
        try:
            yield own.address
        finally:
            for process in own.processes:
                process.kill()
                process.wait()


def train_all(output: Path) -> None:
    """In one session, so that the readers are measured once."""
    plans = {"average": Plan.of(read_config("hmm", {"also": ["generator.gv"]}))}
    for count, names in FACTORS.items():
        for name in names:
            preset, settings = VARIANTS[name]
            config = read_config(preset, {f"{METHODS[preset]}.factors": count, **settings})
            plans[f"{count} factors, {name}"] = Plan.of(config)
    first, blank = plans["average"], plans["average"].blank_model(RATE)
    frontend = first.speaking["frontend"].build(blank)
    corpus = read_corpus(output / "train")
    with (
        cluster() as address,
        session(corpus, frontend, blank, Running(None, output / "work", address)) as run,
    ):
        for name, plan in plans.items():
            if (output / f"{name}.voice").exists():
                continue
            model = attrs.evolve(plan.blank_model(RATE), questions=frontend.questions())
            model, _ = run_stages(plan.stages, model, run.data, run.work)
            Voice(model).save(output / f"{name}.voice")


def aligned(voice: Voice, output: Path, name: str) -> dict[str, list[Example]]:
    by_reader = collections.defaultdict(list)
    test = TestSet.of([voice], read_corpus(output / name), "base", work=output / "work")
    with test.examples(voice) as (examples, _):
        for example in examples:
            by_reader[example.speaker].append(example)
    return by_reader


def distortion(voice: Voice, examples: list[Example]) -> float:
    plain = voice.configured({"generator": "ml"})
    wanted = {"mcd_db": installed_measures()["mcd_db"]}
    sums = measure_examples(plain, None, examples, Workers(), wanted)
    return Results({"": sums}, wanted).means("")["mcd_db"]


def placed(voice: Voice, examples: list[Example], folder: Path) -> Voice:
    """The voice at a newcomer's factors, with nothing else adapted."""
    data = TrainingSet(examples, voice.frontend, folder)
    return Voice(voice.model.with_parts(Factors(FactorsOptions(), voice.model).train(data).parts))


def judge(output: Path) -> None:
    average = load(output / "average.voice")
    sets = {name: aligned(average, output, name) for name in ("tuning", "test", "adapt")}
    test, adapting = sets["test"], sets["adapt"]
    heard = sorted(test.keys() - adapting.keys())
    for path in sorted(output.glob("*.voice")):
        voice, errors = load(path), collections.defaultdict(list)
        for reader in heard:
            speaking = voice if path.stem == "average" else voice.as_speaker(reader)
            errors["tuning"].append(distortion(speaking, sets["tuning"][reader]))
            errors["heard"].append(distortion(speaking, test[reader]))
        for reader, examples in adapting.items():
            speaking = voice if path.stem == "average" else placed(voice, examples, output)
            errors["unheard"].append(distortion(speaking, test[reader]))
        sizes = {"parameters": voice.acoustic.parameters("mgc"), "MB": path.stat().st_size / 1e6}
        show(path.stem, **sizes, **{name: np.mean(each) for name, each in errors.items()})


def main(source: str, folder: str, minutes: str = "2") -> None:
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("sonorant").setLevel(logging.INFO)
    if not ((output := Path(folder).resolve()) / "test").exists():
        write_sets(Path(source), output, float(minutes))
    train_all(output)
    judge(output)


if __name__ == "__main__":
    main(*sys.argv[1:])
