"""One corpus, and one voice, in several languages."""

import json
import subprocess

import attrs
import numpy as np
import pytest

import sonorant
from sonorant import SonorantError, SonorantWarning
from sonorant.corpus import read_corpus
from support import QUICK, peer

pytestmark = pytest.mark.filterwarnings("ignore:only .* minutes", "ignore:Record the")

# The same words are read in both, so only the column can tell the languages apart.
WORDS = "Chance", "Garage", "Nation", "Orange", "Zone", "Salon", "Journal", "Thema", "Vase"
PITCHES = {"de": 20, "fr": 80}
RANGE = {"f0_floor": 50, "f0_ceiling": 300}


@pytest.fixture(scope="module")
def takes(tmp_path_factory):
    """Each language is spoken at a pitch of its own."""
    folder, rng, rows = tmp_path_factory.mktemp("takes"), np.random.default_rng(0), []
    for index in range(25):
        language = "de" if index % 2 else "fr"
        text = " ".join(rng.choice(WORDS, 3 + index % 4)) + "."
        flags = "-v", language, "-p", str(PITCHES[language]), "-w", folder / f"{index}.wav"
        subprocess.run([peer("espeak-ng"), *flags, text], check=True)
        rows.append([str(folder / f"{index}.wav"), text, language])
    return rows


def listed(folder, rows, header="file,text,language"):
    folder.mkdir(exist_ok=True)
    lines = [header] * bool(header)
    for index, (path, *cells) in enumerate(rows):
        (folder / f"{index}.wav").hardlink_to(path)
        lines.append(",".join([f"{index}.wav", *cells]))
    (folder / "metadata.csv").write_text("\n".join(lines))
    return folder


def relabelled(rows, **tags):
    return [[path, text, tags.get(language, language)] for path, text, language in rows]


@pytest.fixture(scope="module")
def both(takes, tmp_path_factory):
    folder = listed(tmp_path_factory.mktemp("both"), takes)
    sonorant.train(folder, path := folder / "both.voice", config="hmm", overrides=QUICK, jobs=1)
    return path


def test_a_table_or_a_manifest_gives_each_recordings_language(takes, tmp_path):
    rows = relabelled(takes[:3], fr="pt_BR", de="N/A")
    headed, bare = listed(tmp_path / "a", rows, "id,text,Locale"), listed(tmp_path / "b", rows, "")
    (manifest := listed(tmp_path / "c", rows) / "metadata.csv").unlink()
    objects = ({"file": f"{i}.wav", "text": r[1], "lang": r[2]} for i, r in enumerate(rows))
    manifest.with_suffix(".jsonl").write_text("\n".join(map(json.dumps, objects)))
    for folder, columns in (headed, None), (bare, "id,text,language"), (manifest.parent, None):
        found = [r.language for r in read_corpus(folder, columns=columns).recordings]
        assert found == ["pt-br", "", "pt-br"]


def test_each_recording_is_read_in_its_own_language(takes, tmp_path, cli):
    folder = listed(tmp_path, takes)
    report = sonorant.validate(folder, jobs=1)
    assert report["languages"] == {"fr": 13, "de": 12}
    assert {"ts", "ɔ̃"} <= set(report["phones"])
    assert "languages:\n  fr: 13\n  de: 12" in cli("validate", folder, "--jobs", "1")[1]
    as_one = sonorant.validate(folder, language="fr", columns="id,text,-", jobs=1)
    assert (as_one["languages"], "ts" in as_one["phones"]) == ({}, False)


def test_the_voice_keeps_its_languages_apart(both):
    def pitch(language):
        (utterance,) = (voice := sonorant.load(both, language=language)).frontend.utterances(text)
        assert all(label.endswith(f"/lang:{language or 'fr'}/") for label in utterance.labels)
        return np.nanmedian(voice.vocoder.analyze(voice.say(text).samples, RANGE)["lf0"])

    text = "Salon Zone Garage."
    assert pitch(None) == pitch("fr")
    assert 12 * (pitch("fr") - pitch("de")) / np.log(2) > 4


def test_a_part_in_one_language_is_scored_in_that_language(both, takes, tmp_path):
    german = [row for row in takes if row[2] == "de"]
    rightly, as_french = (
        sonorant.evaluate(
            both, listed(tmp_path / tag, relabelled(german, de=tag)), include_trained=True, jobs=1
        )
        for tag in ("de", "fr")
    )
    assert rightly["mcd_db"] < as_french["mcd_db"] - 0.5


def test_language_names_the_recordings_that_have_none(takes, tmp_path):
    folder = listed(tmp_path, relabelled(takes, de=""))
    assert sonorant.validate(folder, language="de", jobs=1)["languages"] == {"fr": 13, "de": 12}


def test_one_tag_does_not_overrule_the_language_that_is_asked_for(takes, tmp_path):
    folder = listed(tmp_path, relabelled(takes, de="tw", fr="tw-GH"))
    report = sonorant.validate(folder, language="de", jobs=1)
    assert (report["recordings"], report["languages"]) == (25, {})


def test_a_blank_among_several_languages_is_left_out(takes, tmp_path):
    report = sonorant.validate(listed(tmp_path, [*takes[:-1], [*takes[-1][:2], ""]]), jobs=1)
    assert ["24.wav: its language is blank" in line for line in report["left_out"]] == [True]


def test_a_voice_of_one_language_leaves_out_the_others(takes, tmp_path):
    german = sonorant.load("kerstin").model
    config = german.config.updated({"frontend": {"languages": []}})
    voice = sonorant.Voice(attrs.evolve(german, config=config))
    with pytest.warns(SonorantWarning, match="language is 'fr', and this voice has only 'de'"):
        assert sonorant.evaluate(voice, listed(tmp_path, takes), jobs=1)["utterances"] == 12


@pytest.mark.parametrize(
    ("tag", "message"), [("German", "'german' is not a tag.*--columns"), ("zz", "zz")]
)
def test_a_language_that_cannot_be_read_is_refused(takes, tmp_path, tag, message):
    with pytest.raises(SonorantError, match=message):
        sonorant.train(listed(tmp_path, relabelled(takes, de=tag)), jobs=1)


def test_a_front_end_with_no_languages_refuses_one(tmp_path):
    (questions := tmp_path / "q.hed").write_text('QS "C-a" {*-a+*}\n')
    overrides = {"frontend": {"name": "labels", "questions": str(questions)}}
    with pytest.raises(SonorantError, match="'labels' takes no language"):
        sonorant.validate(tmp_path, overrides=overrides, language="de")
