"""`sonorant cache`: the size of the work folder, and pruning it."""

import json
import os
import shutil
import threading
import warnings
import zipfile

import numpy as np
import pytest

import sonorant
from sonorant.measuring import evaluation
from sonorant.running import cache, pruning
from sonorant.training import stages
from support import QUICK

HASH = "0123456789abcdef" * 2


def train(corpus, work):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sonorant.SonorantWarning)
        return sonorant.train(corpus, config="hmm", overrides=QUICK, jobs=1, work=work)


def files(folder):
    found = (path for path in folder.rglob("*") if path.name != ".sonorant.lock")
    return {path: path.read_bytes() for path in found if path.is_file()}


@pytest.fixture(scope="module")
def used_once(two_takes, tmp_path_factory):
    train(two_takes, folder := tmp_path_factory.mktemp("used"))
    return folder


@pytest.fixture
def used(used_once, tmp_path):
    return shutil.copytree(used_once, tmp_path / "work")


def test_sizes_by_kind(cli, used):
    before = files(used)
    report = json.loads(cli("cache", "--work", used, "--json")[1])
    for kind in ("features", "stages"):
        own = files(used / kind).values()
        assert report["kinds"][kind] == {"files": len(own), "bytes": sum(map(len, own))}
    assert report["kinds"]["features"]["files"] == 2
    status, output, _ = cli("cache", "--work", used)
    assert (status, output.split()[-2]) == (0, str(len(before)))
    assert files(used) == before


def test_pruning_leaves_the_users_files(used, tmp_path):
    ours = files(used)
    (elsewhere := tmp_path / "elsewhere").mkdir()
    shutil.copy(next((used / "features").iterdir()), elsewhere / "copy.npz")
    np.savez(used / "features" / f"{HASH}.npz", mfcc=np.ones(3))
    with zipfile.ZipFile(used / "stages" / f"{HASH}.zip", "w") as archive:
        archive.writestr("manifest.json", '{"format": "another"}')
    shutil.copy(next(path for path in ours if path.suffix == ".zip"), used / "me.voice")
    for name in ("notes.txt", "features/notes.txt", "scratch-pad/a.txt", "new-songs/a.txt"):
        (used / name).parent.mkdir(exist_ok=True)
        (used / name).write_text("mine")
    (used / f"new-{HASH[:16]}").symlink_to(elsewhere)
    (used / "features" / f"{HASH[::-1]}.npz").symlink_to(elsewhere / "copy.npz")
    theirs = {path: content for path, content in files(tmp_path).items() if path not in ours}

    report = sonorant.cache(used, prune=True)
    assert files(tmp_path) == theirs
    assert report["removed"] == {"files": len(ours), "bytes": sum(map(len, ours.values()))}
    assert {size["files"] for size in report["kinds"].values()} == {0}


def test_what_killed_runs_left_is_pruned(used):
    dead, foreign = f"{cache.scratch_prefix()}new-{HASH[:16]}", f"scratch-00000000-new-{HASH[:16]}"
    for name in (dead, foreign):
        (used / name).mkdir()
    (used / "stages" / f".{HASH}.zip.sonorant-00000000-0.part").write_text("half")
    # No lock tells of another machine's run, so it counts as going until it has long been idle.
    report = sonorant.cache(used, prune=True)
    assert (report["runs"], report["kinds"]["features"]["files"]) == ([foreign], 2)
    assert not (used / dead).exists()
    os.utime(used / foreign, (0, 0))
    assert sonorant.cache(used, prune=True)["runs"] == []
    assert (files(used), list(used.glob("scratch-*"))) == ({}, [])


def test_pruning_in_the_middle_of_training_and_of_eval(cli, two_takes, tmp_path, monkeypatch):
    said = []

    def pruning_first(function):
        def call(*arguments):
            said.append(cli("cache", "--prune", "--work", tmp_path)[1])
            assert len(files(tmp_path / "features")) == 2
            return function(*arguments)

        return call

    monkeypatch.setattr(stages.Stage, "run", pruning_first(stages.Stage.run))
    monkeypatch.setattr(evaluation, "measure_examples", pruning_first(evaluation.measure_examples))
    voice = train(two_takes, tmp_path)
    assert sonorant.evaluate(voice, two_takes, include_trained=True, jobs=1, work=tmp_path)[
        "mcd_db"
    ]
    assert len(said) >= 2
    assert all("features and stages are kept" in output for output in said)


def test_a_run_that_starts_during_pruning_waits_for_it(used, monkeypatch):
    seen, remove = [], pruning._remove

    def run():
        with cache.scratch_folder(used):
            seen.append(files(used))

    def start_a_run_first(path):
        if not thread.ident:
            thread.start()
            thread.join(0.2)
        remove(path)

    thread = threading.Thread(target=run)
    monkeypatch.setattr(pruning, "_remove", start_a_run_first)
    sonorant.cache(used, prune=True)
    thread.join()
    assert seen == [{}]


def test_a_folder_that_is_not_there(cli, tmp_path, monkeypatch):
    missing = tmp_path / "missing"
    assert cli("cache", "--work", missing) == (1, "", f"sonorant: {missing}: no such folder\n")
    monkeypatch.setenv("SONORANT_WORK", str(missing))
    assert sonorant.cache(prune=True)["removed"] == {"files": 0, "bytes": 0}
    assert not missing.exists()


@pytest.mark.parametrize("ending", ["checkpoint", "12-0123abcd.pass"])
def test_a_killed_stages_progress_is_counted_and_pruned(used, ending):
    before = sonorant.cache(used)["kinds"]["stages"]["bytes"]
    (checkpoint := used / "stages" / f"{HASH}.{ending}").write_bytes(b"progress")
    assert sonorant.cache(used)["kinds"]["stages"]["bytes"] == before + 8
    sonorant.cache(used, prune=True)
    assert not checkpoint.exists()
