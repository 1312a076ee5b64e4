"""What a file keeps when it is written again."""

import os
import stat

import pytest

from sonorant.base.files import atomic_write, write_bytes


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o755])
def test_the_mode_and_owner_are_kept_from_the_first_byte(tmp_path, mode):
    (path := tmp_path / "a").touch()
    path.chmod(mode)
    if os.geteuid() == 0:
        os.chown(path, 12345, 54321)
    before = path.stat()
    with atomic_write(path) as file:
        assert stat.S_IMODE(os.fstat(file.fileno()).st_mode) == mode
    after = path.stat()
    assert (after.st_mode, after.st_uid, after.st_gid) == (
        before.st_mode,
        before.st_uid,
        before.st_gid,
    )


def test_a_new_file_has_the_usual_mode(tmp_path):
    write_bytes(tmp_path / "a", b"")
    (tmp_path / "b").touch()
    assert (tmp_path / "a").stat().st_mode == (tmp_path / "b").stat().st_mode


def test_all_is_synced_while_the_old_file_still_stands(tmp_path, monkeypatch):
    (path := tmp_path / "a").write_bytes(b"old")
    synced = []
    monkeypatch.setattr(
        os, "fsync", lambda fd: synced.append((os.fstat(fd).st_size, path.read_bytes()))
    )
    write_bytes(path, b"newer")
    assert synced == [(5, b"old")]


def test_another_computers_leftover_goes_when_it_is_old(tmp_path):
    for name in "ab":
        (tmp_path / f".{name}.sonorant-00000000-999999999.part").touch()
    os.utime(next(tmp_path.glob(".a.*")), (0, 0))
    write_bytes(tmp_path / "c", b"")
    assert sorted(name[:2] for name in os.listdir(tmp_path)) == [".b", "c"]
