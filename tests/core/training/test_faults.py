"""Real processes meet real faults. Each ends in the right voice or a clear message."""

import os
import resource
import shutil
import signal
import socket
import subprocess
import sys

import numpy as np
import psutil
import pytest

import sonorant
from support import QUICK, SENTENCES, SONORANT, write_corpus

SETTINGS = [f"--set={key}={value}" for key, value in QUICK.items()]
CHAIN = "--set=trainers=hsmm,trajectory", "--set=trajectory.iterations=2"
OLD = b"an earlier voice"


@pytest.fixture(scope="module")
def corpus(tmp_path_factory, voice):
    """Enough takes for two batches, but short ones, since most runs here analyse them anew."""
    texts = [" ".join(sentence.split()[:3]) for sentence in SENTENCES]
    return write_corpus(tmp_path_factory.mktemp("short") / "made", voice, texts)


class Run:
    def __init__(self, corpus, folder, *flags, name="x", **options):
        self.work, self.output, self.family = folder / "work", folder / f"{name}.voice", []
        self.output.write_bytes(OLD)
        arguments = corpus, "-o", self.output, "--work", self.work, "-j", "2", *SETTINGS, *flags
        self.process = subprocess.Popen(
            [*SONORANT, "train", *arguments],
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            **options,
        )

    def until(self, words):
        assert any(words in line for line in self.process.stderr), words
        self.family = psutil.Process(self.process.pid).children(recursive=True)
        return self

    def end(self):
        """The status and the last line. Standard error closes only when no child is left."""
        log = self.process.communicate(timeout=200)[1]
        strays = psutil.wait_procs(self.family, timeout=10)[1]
        assert [stray for stray in strays if stray.status() != psutil.STATUS_ZOMBIE] == []
        assert "Traceback" not in log
        if self.process.returncode:
            assert self.output.read_bytes() == OLD
        return self.process.returncode, (log.splitlines() or [""])[-1]

    def leftovers(self):
        found = [*self.work.glob("scratch-*"), *self.output.parent.rglob("*.part")]
        return [path.name for path in found]


def assert_same(path, other):
    ours, theirs = (sonorant.load(voice).model.parts for voice in (path, other))
    assert ours.keys() == theirs.keys()
    for key, part in ours.items():
        for name, array in part.arrays.items():
            np.testing.assert_allclose(array, theirs[key].arrays[name], 1e-4, 1e-6)


@pytest.fixture(scope="module")
def unbroken(corpus, tmp_path_factory):
    run = Run(corpus, tmp_path_factory.mktemp("unbroken"), *CHAIN)
    assert run.end()[0] == 0
    return run


@pytest.mark.xdist_group("unbroken")
@pytest.mark.slow
class TestAgainstAnUnbrokenRun:
    def test_killed_at_every_stage_it_resumes(self, unbroken, corpus, tmp_path):
        resumed = "going on from the passes"
        for stages in (["analysing"], ["tied model 1"], [resumed, "trajectory: mgc"]):
            run = Run(corpus, tmp_path, *CHAIN)
            for stage in stages:
                run.until(stage)
            run.process.kill()
            assert run.end()[0] == -signal.SIGKILL
        run = Run(corpus, tmp_path, *CHAIN).until("trainer.hsmm: taken from the work folder")
        assert run.until(resumed).end()[0] == 0
        assert not list(run.work.glob("stages/*.pass"))
        assert run.output.read_bytes() == unbroken.output.read_bytes()
        assert not list(run.work.glob("scratch-*"))

    def test_damaged_cache_entries_are_made_again(self, unbroken, corpus, tmp_path):
        shutil.copytree(unbroken.work, tmp_path / "work")
        for index, entry in enumerate(sorted((tmp_path / "work").glob("*/*"))):
            content = bytearray(entry.read_bytes())
            content[len(content) // 3] ^= 0xFF
            entry.write_bytes([content, content[:50], b""][index % 3])
        assert (run := Run(corpus, tmp_path, *CHAIN)).end()[0] == 0
        assert run.output.read_bytes() == unbroken.output.read_bytes()

    def test_two_runs_share_a_work_folder(self, unbroken, corpus, tmp_path):
        runs = [Run(corpus, tmp_path, *CHAIN, name=name) for name in "ab"]
        assert [run.end()[0] for run in runs] == [0, 0]
        assert {run.output.read_bytes() for run in runs} == {unbroken.output.read_bytes()}
        assert runs[0].leftovers() == []


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
@pytest.mark.slow
def test_ctrl_c_and_termination(corpus, tmp_path, number, status):
    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    run = Run(corpus, tmp_path, preexec_fn=as_in_a_terminal).until("flat start")
    (os.killpg if number == signal.SIGINT else os.kill)(run.process.pid, number)
    assert run.end()[0] == status
    assert run.leftovers() == []


@pytest.mark.slow
def test_a_dead_worker(corpus, tmp_path):
    run = Run(corpus, tmp_path).until("flat start")
    next(child for child in run.family if "popen_loky" in " ".join(child.cmdline())).kill()
    status, message = run.end()
    assert (status, "a worker process died" in message, run.leftovers()) == (1, True, [])


@pytest.mark.parametrize("room", [20_000, 150_000])
@pytest.mark.slow
def test_a_disk_that_takes_no_more(corpus, tmp_path, room):
    """The kernel refuses the writes: first of features, then of statistics."""
    run = Run(
        corpus, tmp_path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room,) * 2)
    )
    status, message = run.end()
    assert (status, run.leftovers()) == (1, [])
    assert message.startswith(f"sonorant: {run.work}")
    assert message.endswith("File too large")


def test_a_full_device(cli):
    assert cli("say", "Hello.", "-o", "/dev/full") == (
        1,
        "",
        "sonorant: /dev/full: No space left on device\n",
    )


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two worker processes of our own, on loopback."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address, common = f"tcp://127.0.0.1:{port}", ["--host", "127.0.0.1", "--no-dashboard"]
    scheduler = ["dask_scheduler", "--port", str(port), "--dashboard-address", "127.0.0.1:0"]
    worker = [
        "dask_worker",
        address,
        "--nthreads",
        "1",
        "--no-nanny",
        "--dashboard-address",
        "127.0.0.1:0",
        "--local-directory",
        tmp_path,
    ]
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", f"distributed.cli.{module}", *flags, *common],
            stderr=subprocess.PIPE if module == "dask_scheduler" else subprocess.DEVNULL,
            cwd=tmp_path,
            text=True,
        )
        for module, *flags in (scheduler, worker, worker)
    ]
    try:
        joined = (line for line in processes[0].stderr if "Register worker" in line)
        next(joined), next(joined)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_dead_scheduler_is_one_line(cluster, two_takes, tmp_path):
    address, (scheduler, *_) = cluster
    run = Run(two_takes, tmp_path, "--scheduler", address).until("flat start")
    scheduler.kill()
    *progress, message = run.process.stderr.read().splitlines()
    assert (run.end()[0], run.leftovers()) == (1, [])
    assert [line for line in progress if not line.startswith("hsmm: ")] == []
    assert message.startswith("sonorant: the Dask scheduler has gone")
    assert message.endswith("finished passes are kept.")


@pytest.mark.slow
def test_a_cluster_trains_on_two_utterances(cluster, two_takes, tmp_path):
    """With one batch the model travels in Dask's messages, whose arrays are not aligned."""
    assert Run(two_takes, tmp_path, "--scheduler", cluster[0]).end()[0] == 0


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_local_voice(cluster, corpus, tmp_path):
    address, (_, *workers) = cluster
    chain = (
        "--set=trainers=hsmm,ldm,pca,fa-em,fa-daem,factors,mllr,trajectory,gv-trajectory,mge",
        "--set=also=acoustic.ldm",
        *(f"--set={name}.iterations=1" for name in ("trajectory", "gv-trajectory", "mge")),
        *(f"--set={name}.steps=1" for name in ("fa-em", "fa-daem")),
        *(f"--set={name}.passes=1" for name in ("ldm", "pca", "factors", "mllr")),
        "--set=fa-daem.temperatures=1",
        "--set=vocoder.order=12",
    )
    for name in ("far", "near"):
        (tmp_path / name).mkdir()
    far = Run(corpus.name, tmp_path / "far", *chain, "--scheduler", address, cwd=corpus.parent)
    far.until("tied model 1")
    assert far.family == []
    workers[0].kill()
    near = Run(corpus, tmp_path / "near", *chain, "-j", "1")
    assert (far.end()[0], near.end()[0]) == (0, 0)
    assert_same(far.output, near.output)
