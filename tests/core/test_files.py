import os

import pytest

from sonorant import SonorantError
from sonorant.base.files import atomic_write, decode, read_bytes, write_bytes


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_reads_the_same_however_it_was_saved(encoding):
    assert decode("It’s a café.\r\nYes.\r".encode(encoding)) == "It’s a café.\nYes.\n"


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
