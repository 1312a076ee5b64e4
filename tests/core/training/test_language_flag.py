"""`--language`, and the warning for texts that seem to need it."""

import warnings

import pytest

import sonorant
from support import QUICK, peer, write_corpus

DUTCH = [
    "Mijn zusje verkoopt kleine schelpen bij het strand.",
    "Negen mannen maakten vanmiddag een heerlijke maaltijd.",
    "Wij zagen een luie zeehond, en hij zag ons ook.",
    "Geef de erwten maar door aan mijn vader.",
    "Sommige vissen zwemmen graag in ondiep water.",
    "Morgen fietsen wij samen naar de oude molen.",
]


@pytest.fixture(scope="module")
def dutch(tmp_path_factory, voice):
    return write_corpus(tmp_path_factory.mktemp("dutch") / "made", voice, DUTCH)


def advice(corpus, **options):
    return " ".join(sonorant.validate(corpus, jobs=1, **options)["advice"])


def test_texts_in_another_language_are_not_silently_read_as_english(dutch, corpus):
    assert "--language" in advice(dutch) and "--language" not in advice(corpus)
    with warnings.catch_warnings(record=True, action="always") as caught:
        sonorant.train(dutch, config="hmm", overrides=QUICK, jobs=1)
    assert any("--language" in str(warning.message) for warning in caught)


@pytest.mark.slow
def test_the_language_picks_a_front_end_that_reads_it(dutch, cli, tmp_path):
    peer("espeak-ng")
    assert "--language" not in advice(dutch, language="nl")
    quick = [f"--set={key}={value}" for key, value in QUICK.items()]
    status, _, _ = cli(
        "train", dutch, "-o", tmp_path / "nl.voice", "--language", "nl", "-j1", *quick
    )
    frontend = sonorant.load(tmp_path / "nl.voice").frontend
    assert (status, frontend.name, frontend.language) == (0, "espeak", "nl")


def test_an_unknown_language_is_refused(dutch):
    peer("espeak-ng")
    with pytest.raises(sonorant.SonorantError, match="qqq"):
        sonorant.validate(dutch, language="qqq")
