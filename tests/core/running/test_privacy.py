"""The work folder is its owner's alone, and nothing in it runs."""

import os
import pickle
import stat
import zipfile

import numpy as np
import pytest

import sonorant
from sonorant.running import cache, journal
from sonorant.running.stored import Stored
from sonorant.training import Shard
from sonorant.training.shards import blocks

ENTRY = f"{'0123456789abcdef' * 2}.npz"


class Trap:
    """Makes a folder when it is unpickled."""

    def __init__(self, path):
        self.path = str(path)

    def __reduce__(self):
        return os.mkdir, (self.path,)


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def folder(path, mode, *names):
    path.mkdir()
    path.chmod(mode)
    for name in names:
        (path / name).touch()
    return path


def give_away(path):
    if os.geteuid():
        pytest.skip("only root can give a file to another user")
    os.lchown(path, 12345, 12345)


@pytest.fixture
def state(tmp_path, monkeypatch):
    """Points the secret at a folder, as a new process of that user would find it."""

    def use(name):
        monkeypatch.setattr("platformdirs.user_state_path", lambda *_, **__: tmp_path / name)
        journal._secret.cache_clear()

    yield use
    journal._secret.cache_clear()


def test_the_usual_place(monkeypatch, tmp_path):
    monkeypatch.delenv("SONORANT_WORK")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert cache.work_path(None) == tmp_path / "sonorant"


def test_a_new_folder_is_private(tmp_path):
    with cache.scratch_folder(work := cache.work_folder(tmp_path / "new/work")) as scratch:
        assert {mode(path) for path in (work, work / "features", work / "stages", scratch)} == {
            0o700
        }


def test_a_folder_of_an_earlier_release_is_closed(tmp_path):
    work = folder(tmp_path / "work", 0o775)
    features = folder(work / "features", 0o775, ENTRY, ".DS_Store")
    cache.work_folder(work)
    assert (mode(work), mode(features), (features / ENTRY).exists()) == (0o700, 0o700, True)


@pytest.mark.parametrize(("wide", "names"), [(0o755, ["notes.txt"]), (0o1777, [])])
def test_a_folder_with_other_uses_keeps_its_mode(tmp_path, wide, names):
    work = cache.work_folder(folder(tmp_path / "work", wide, *names))
    assert (mode(work), mode(work / "features"), mode(work / "stages")) == (wide, 0o700, 0o700)


@pytest.mark.parametrize("stranger", ["the user's file", "a link", "another user's entry"])
def test_an_open_folder_of_entries_that_holds_something_else(tmp_path, stranger):
    stages = folder(tmp_path / "stages", 0o777)
    path = stages / ("plan.txt" if stranger == "the user's file" else ENTRY)
    path.symlink_to(tmp_path) if stranger == "a link" else path.touch()
    if stranger == "another user's entry":
        give_away(path)
    with pytest.raises(sonorant.SonorantError, match=f"no run of yours wrote {path.name}.*--work"):
        cache.work_folder(tmp_path)
    assert mode(stages) == 0o777


@pytest.mark.parametrize("theirs", ["work", "work/features", "work/stages", "elsewhere"])
def test_another_users_folder_or_link_is_refused(tmp_path, theirs):
    folder(folder(tmp_path / "work", 0o777) / "features", 0o700)
    (tmp_path / "work/stages").symlink_to(folder(tmp_path / "elsewhere", 0o777))
    give_away(tmp_path / theirs)
    with pytest.raises(sonorant.SonorantError, match="belongs to another user"):
        cache.work_folder(tmp_path / "work")
    assert mode(tmp_path / "elsewhere") == 0o777


def test_a_pass_is_loaded_only_by_the_user_who_kept_it(tmp_path, state):
    def once(value):
        return journal.Journal(tmp_path / "stage").once(lambda: value, ())

    state("theirs")
    once(Trap(tmp_path / "ran"))
    state("mine")
    assert (once("first"), (tmp_path / "ran").exists()) == ("first", False)
    state("mine")
    assert (once("second"), mode(tmp_path / "mine/secret")) == ("first", 0o600)


def test_one_pass_cannot_stand_in_for_another(tmp_path):
    journal.Journal(tmp_path / "a").once(lambda: "a", ())
    (path,) = tmp_path.iterdir()
    path.rename(path.with_name(f"b{path.name[1:]}"))
    assert journal.Journal(tmp_path / "b").once(lambda: "b", ()) == "b"


def test_training_goes_on_where_no_secret_can_be_kept(tmp_path, state, caplog):
    (tmp_path / "file").touch()
    state("file/state")
    assert journal.Journal(tmp_path / "stage").once(lambda: 1, ()) == 1
    assert "no secret can be kept" in caplog.text


def test_scratch_files_that_were_replaced_do_not_run(tmp_path):
    stored, shard = Stored.of(bytes(999), tmp_path), Shard.new(tmp_path)
    shard.add(np.ones((1, 1), bool), np.ones((1, 1)))
    for path in (stored.path, shard.path):
        path.write_bytes(pickle.dumps(Trap(tmp_path / "ran")))
    with pytest.raises(sonorant.SonorantError, match="has changed this file"):
        stored.load()
    with pytest.raises(ValueError, match="pickle"):
        next(blocks([shard]))
    assert not (tmp_path / "ran").exists()


def test_an_entry_holds_only_its_arrays_and_one_with_a_stray_argument_is_not_used(tmp_path):
    cache.write_arrays(path := tmp_path / ENTRY, {"mgc": np.ones(2)})
    assert list(cache.read_arrays(path)) == ["mgc"]
    with zipfile.ZipFile(path, "a") as archive, archive.open("allow_pickle.npy", "w") as member:
        np.save(member, False)
    assert cache.read_arrays(path) is None
