import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from sonorant import SonorantError
from sonorant.base.files import atomic_write, decode, read_bytes, write_bytes

TEXT = "It’s a café.\r\nYes.\r"


@pytest.mark.parametrize("flag", [None, "cp1251"])
@pytest.mark.parametrize("codec", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_a_byte_order_mark_wins_over_the_flag(codec, flag):
    assert decode(f"\ufeff{TEXT}".encode(codec), flag) == "It’s a café.\nYes.\n"


@pytest.mark.parametrize(
    ("text", "codec", "line"),
    [
        ("One\nTwo\nmałe", "cp1250", 3),
        ("One\rışık", "cp1254", 2),
        ("One\r\nПривет", "cp1251", 2),
        ("café", "cp1252", 1),
        ("テスト", "cp932", 1),
        ("Hi", "utf-16-le", 1),
        ("Hi", "utf-16-be", 1),
        ("Hi", "utf-32-le", 1),
        ("Привет", "utf-16-le", 1),
    ],
)
def test_another_encoding_is_refused_until_it_is_named(text, codec, line):
    with pytest.raises(SonorantError, match=f"line {line} is not text in UTF-8.*--encoding"):
        decode(text.encode(codec), None)
    assert decode(text.encode(codec), codec).split() == text.split()


def test_the_flag_is_advised_only_where_it_would_work():
    with pytest.raises(SonorantError, match=r"Save it as UTF-8$"):
        decode(b"caf\xe9")
    with pytest.raises(SonorantError, match=r"line 2 .*Save it as UTF-8$"):
        decode(b"\xef\xbb\xbfa\n\xe9", "cp1252")


@pytest.mark.parametrize("name", ["klingon", "rot13", "hex", "punycode", "undefined", "", "a\0"])
@pytest.mark.parametrize("data", [b"", b"\xef\xbb\xbfHi"])
def test_a_name_that_is_no_text_encoding(name, data):
    with pytest.raises(SonorantError, match="is not a text encoding"):
        decode(data, name)


def test_a_failed_write_keeps_the_old_file(tmp_path):
    write_bytes(tmp_path / "a", b"good")
    with pytest.raises(SonorantError, match="a: No space"), atomic_write(tmp_path / "a") as file:
        file.write(b"half")
        raise OSError(28, os.strerror(28))
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"good"]


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    write_bytes(tmp_path / "link", b"new")
    assert (tmp_path / "real").read_bytes() == b"new"


def test_a_file_over_the_limit_is_refused(tmp_path):
    write_bytes(tmp_path / "a", bytes(11))
    with pytest.raises(SonorantError, match="over the limit"):
        read_bytes(tmp_path / "a", 10)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    ("saved", "read"),
    [
        ("One\0café.", "One café."),
        ("Hi\0", "Hi"),
        ("Padded." + "\0" * 500, "Padded."),
        ("A log" + "\0" * 500 + "with a hole.", "A log with a hole."),
    ],
    ids=["within", "at the end", "padding", "a hole"],
)
def test_a_stray_nul_is_passed_over(encoding, saved, read):
    assert decode(saved.encode(encoding), encoding) == read


@pytest.mark.parametrize(
    "data", [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x01", "Привет, мир".encode("utf-16-le"), b"a\0b\0c\0d"]
)
def test_what_is_not_text_is_still_refused(data):
    with pytest.raises(SonorantError, match="not text"):
        decode(data)


@pytest.fixture
def writer():
    """Starts a process that stays in the middle of a write until its input ends."""
    code = (
        "import sys; from sonorant.base.files import atomic_write\n"
        "with atomic_write(sys.argv[1]) as f: f.write(b'slow'); print(flush=True); sys.stdin.read()"
    )
    pipes, started = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}, []

    def start(path):
        started.append(subprocess.Popen([sys.executable, "-c", code, path], **pipes))
        started[-1].stdout.readline()
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.mark.parametrize("killed", ["a", "b"])
def test_the_next_process_clears_what_a_killed_one_left(tmp_path, writer, killed):
    (process := writer(tmp_path / killed)).kill()
    process.wait()
    assert len(list(tmp_path.glob("*.part"))) == 1
    write_bytes(tmp_path / "a", b"new")
    assert os.listdir(tmp_path) == ["a"]


def test_a_live_write_and_other_programs_files_are_left_alone(tmp_path, writer):
    theirs = [".a.part", ".a.sonorant-00000000-0.part", "film.part"]
    for name in theirs:
        (tmp_path / name).touch()
    process = writer(tmp_path / "a")
    write_bytes(tmp_path / "a", b"quick")
    process.stdin.close()
    assert (process.wait(), (tmp_path / "a").read_bytes()) == (0, b"slow")
    assert set(os.listdir(tmp_path)) == {"a", *theirs}


def test_many_writes_list_the_folder_once(tmp_path, monkeypatch):
    listed, listdir = [], os.listdir
    monkeypatch.setattr(os, "listdir", lambda folder: listed.append(folder) or listdir(folder))
    for index in range(5):
        write_bytes(tmp_path / str(index), b"")
    assert listed == [tmp_path]


def test_writers_of_one_file_do_not_disturb_each_other(tmp_path):
    path = tmp_path / ("語" * 80)
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda n: write_bytes(path, bytes([n % 256]) * 999), range(400)))
    assert (len(set(path.read_bytes())), os.listdir(tmp_path)) == (1, [path.name])
