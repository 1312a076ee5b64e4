"""A preview takes the place of no file, and only a preview is removed."""

import os

import pytest

import sonorant
from sonorant.training.previews import previewing


def test_files_with_the_previews_names_are_left_alone(voice, tmp_path):
    (tmp_path / "me.preview.voice").write_bytes(b"mine")
    (tmp_path / "me.preview-2.voice").symlink_to("nowhere")
    with previewing(tmp_path / "me.voice") as preview:
        preview(voice.model)
        assert sonorant.load(tmp_path / "me.preview-3.voice").rate == voice.rate
    assert sorted(os.listdir(tmp_path)) == ["me.preview-2.voice", "me.preview.voice"]
    assert (tmp_path / "me.preview.voice").read_bytes() == b"mine"


def test_the_previews_of_interrupted_runs_do_not_pile_up(voice, tmp_path):
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt), previewing(tmp_path / "me.voice") as preview:
            preview(voice.model)
            raise KeyboardInterrupt
    assert os.listdir(tmp_path) == ["me.preview.voice"]


def test_a_file_that_took_the_previews_place_stays(voice, tmp_path):
    with previewing(tmp_path / "me.voice") as preview:
        preview(voice.model)
        (path := tmp_path / "me.preview.voice").write_bytes(b"mine")
        os.utime(path, (0, 0))
    assert path.read_bytes() == b"mine"
