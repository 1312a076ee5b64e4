"""What is held out for testing. A recording's length says which file it is."""

import logging

import pytest

import sonorant
from corpus_files import ONE, build, lines
from sonorant import SonorantError
from sonorant.corpus import read_corpus
from sonorant_lab.scoring import clips


def tenths(*folders, part):
    return sorted(round(10 * r.seconds) for r in read_corpus(folders, part=part).recordings)


def rows(*numbers, form="u{n}|Take {n} is here."):
    return "".join(form.replace("{n}", str(n)) + "\n" for n in numbers)


def beside(folder, n):
    return {f"{folder}/u{n}.wav": n, f"{folder}/u{n}.txt": ONE}


def manifest(*numbers):
    return lines(*({"audio_filepath": f"wavs/u{n}.wav", "text": ONE} for n in numbers))


def kaldi(name, *numbers):
    return {
        f"data/{name}/wav.scp": rows(*numbers, form="u{n} wavs/u{n}.wav"),
        f"data/{name}/text": rows(*numbers, form="u{n} Go on."),
    }


def common_voice(*numbers):
    return "client_id\tpath\tsentence\n" + rows(*numbers, form="ann\tu{n}.wav\tGo on.")


WAVS = {f"wavs/u{n}.wav": n for n in (2, 3, 4)}
ALL = WAVS | {"metadata.csv": rows(2, 3, 4)}
FOLDERS = {"train/u2.wav": 2, "dev/u3.wav": 3, "test/u4.wav": 4}
# In each, 2 is for training, 3 for validation and 4 for testing.
SETS = {
    "listings": WAVS | {"train.txt": rows(2), "val.txt": rows(3), "test.txt": rows(4)},
    "on two lists": WAVS | {"train.txt": rows(2, 3, 4), "dev.txt": rows(3), "test.txt": rows(4)},
    "with their union": WAVS
    | {"train.csv": rows(2), "train_val.csv": rows(2, 3), "val.csv": rows(3), "test.csv": rows(4)},
    "beside a whole listing": ALL
    | {"filelists/lj_val_filelist.txt": rows(3), "filelists/lj_test_filelist.txt": rows(4)},
    "outside the main listing": WAVS
    | {"metadata.csv": rows(2), "metadata_val.csv": rows(3), "metadata_test.csv": rows(4)},
    "names alone": ALL | {"validation_list.txt": "wavs/u3.wav\n", "splits/test.lst": "u4\n"},
    "names, and texts beside": beside("wavs", 2)
    | beside("wavs", 3)
    | beside("wavs", 4)
    | {"wavs/dev.txt": "u3", "wavs/test.txt": "u4"},
    "Festvox": WAVS
    | {
        f"etc/txt.done.data{end}": rows(*numbers, form='( u{n} "Go on." )')
        for end, numbers in {"": (2, 3, 4), ".dev": (3,), ".test": (4,)}.items()
    },
    "one name in each folder": {"train/u1.wav": 2, "dev/u1.wav": 3, "test/u1.wav": 4}
    | {f"{split}Files.txt": rows(1) for split in ("train", "dev", "test")},
    "a column": WAVS
    | {"metadata.csv": "file,text,split\nu2,Go.,train\nu3,Go.,validation\nu4,Go.,Test"},
    "manifests": WAVS
    | {"train.json": manifest(2), "dev_manifest.json": manifest(3), "test.json": manifest(4)},
    "manifests beside a listing": ALL | {"val.json": manifest(3), "test.json": manifest(4)},
    "folders": beside("train", 2) | beside("valid", 3) | beside("test", 4),
    "folders of a speaker": beside("ann_train", 2) | beside("ann_dev", 3) | beside("ann_test", 4),
    "subsets": beside("train-clean-100", 2) | beside("dev-clean", 3) | beside("test-other", 4),
    "one listing of folders": FOLDERS | {"metadata.csv": rows(2, 3, 4)},
    "Kaldi": WAVS | kaldi("all", 2, 3, 4) | kaldi("train", 2) | kaldi("dev", 3) | kaldi("test", 4),
    "Common Voice": WAVS
    | {
        "validated.tsv": common_voice(2, 3, 4),
        "dev.tsv": common_voice(3),
        "test.tsv": common_voice(4),
    },
}


@pytest.mark.parametrize("files", SETS.values(), ids=SETS)
def test_the_test_list_is_left_for_eval(tmp_path, caplog, files):
    root = build(tmp_path / "set", files)
    with caplog.at_level(logging.INFO, "sonorant"):
        assert tenths(root, part="train") == [2]
    assert "is left for `eval`: 2 of 3 recordings" in caplog.text
    assert tenths(root, part="test") == [4]
    whole = read_corpus(root)
    assert (len(whole.recordings), whole.left_out) == (3, ())
    assert len({recording.speaker for recording in whole.recordings}) == 1
    assert set(read_corpus(root, part="train").files) == {root / name for name in files}


@pytest.mark.parametrize(
    ("files", "folder"),
    [
        (SETS["folders"], "test"),
        (SETS["Kaldi"], "data/test"),
        (SETS["one listing of folders"], "test"),
        (FOLDERS | {"train.txt": rows(2), "test.txt": rows(4)}, "test"),
        (beside("dev/ann", 4) | beside("train/ann", 2), "dev/ann"),
        (beside("only/test", 4), "only"),
    ],
)
def test_a_test_folder_that_is_named_is_read_whole(tmp_path, files, folder):
    named = build(tmp_path / "set", files) / folder
    assert tenths(named, part="train") == tenths(named, part="test") == [4]


def test_the_folder_of_audio_keeps_the_lists_above_it(tmp_path):
    assert tenths(build(tmp_path, SETS["names alone"]) / "wavs", part="train") == [2]


def test_with_no_test_list_the_validation_list_is_used(tmp_path):
    assert tenths(build(tmp_path, ALL | {"val.txt": "u3"}), part="test") == [3]


def test_a_person_called_val_is_trained_on(tmp_path):
    assert tenths(build(tmp_path, beside("ann", 2) | beside("Val", 3)), part="train") == [2, 3]


def test_a_copy_of_a_test_take_is_not_trained_on(tmp_path):
    root = build(tmp_path, beside("train", 2) | beside("train", 4) | beside("test", 4))
    assert (tenths(root, part="train"), tenths(root, part="test")) == ([2], [4])


def test_a_part_that_overlaps_a_test_part_is_not_trained_on(tmp_path):
    root = build(tmp_path, {
        "train.csv": "file,start,end,text\na,0,0.2,Go on.\na,0.5,1.1,And on.",
        "test.csv": "file,start,end,text\na,0.8,1.2,On we go.", "a.wav": 20,
    })  # fmt: skip
    assert (tenths(root, part="train"), tenths(root, part="test")) == ([2], [4])


def test_lists_that_leave_nothing_to_train_on_are_refused(tmp_path):
    root = build(tmp_path, WAVS | {"train.txt": rows(2, 3, 4), "val.txt": rows(2, 3, 4)})
    with pytest.raises(SonorantError, match="every recording for training is also on its valid"):
        read_corpus(root, part="train")


def test_a_stale_training_list_brings_no_take_back(tmp_path):
    root = build(tmp_path, WAVS | {"metadata.csv": rows(2, 4), "train.txt": rows(2, 3)})
    assert tenths(root, part="train") == [2, 4]


def test_a_table_of_results_is_no_list(tmp_path):
    root = build(tmp_path, ALL | {"eval_results.csv": "u2,0.5", "val.txt": "u3"})
    assert tenths(root, part="train") == [2, 4]
    assert "validation list (val.txt)" in read_corpus(root, part="train").layouts[-1]


def test_eval_compare_and_score_use_the_test_list(tmp_path, monkeypatch, voice):
    def stop(voices, corpus, *_):
        raise SonorantError(f"measured {[recording.name for recording in corpus.recordings]}")

    root = build(tmp_path / "set", SETS["listings"])
    monkeypatch.setattr("sonorant.measuring.pairs.TestSet.of", stop)
    with pytest.raises(SonorantError, match=r"measured \['u4'\]"):
        sonorant.evaluate(voice, root)
    with pytest.raises(SonorantError, match=r"measured \['u4'\]"):
        sonorant.compare([voice], root, tmp_path / "page.html", ["Go."])
    for listed in (clips.corpus_clips, clips.sound_clips):
        assert [len(clip.load()[0]) for clip in listed(root)] == [6400]
