import numpy as np
import pytest

from sonorant import phonetics


@pytest.mark.parametrize(
    ("phone", "features"),
    [
        ("tʃʰ", "affricate postalveolar voiceless aspirated"),
        ("dʒ", "affricate voiced sibilant"),
        ("aɪ", "vowel low diphthong ends_high ends_front"),
        ("ɔ̃", "vowel back rounded nasalised"),
        ("n̩", "nasal nucleus"),
        ("rʲ", "trill palatalised"),
        ("ш", "sibilant voiceless"),
        ("я", "vowel low"),
    ],
)
def test_features(phone, features):
    assert phonetics.features(phone) >= set(features.split())


def test_the_nearest_phone():
    known = ["pau", "a", "i", "u", "t", "d", "s", "m", "l"]
    assert [phonetics.nearest(phone, known) for phone in ("ɪ", "ʃ", "ɖ", "ɫ", "ɑː")] == list(
        "isdla"
    )


def differences(one, other):
    changed = phonetics.vector(one) != phonetics.vector(other)
    return set(np.array(phonetics.FEATURES)[changed])


@pytest.mark.parametrize(
    ("pairs", "contrast"),
    [
        ("p b, t d, k ɡ, f v, s z, ʃ ʒ, x ɣ, tʃ dʒ, q ɢ, ɬ ɮ", "voiced voiceless"),
        ("i y, e ø, ɛ œ, ɯ u, ɤ o, ʌ ɔ, ɑ ɒ", "rounded ends_rounded"),
        ("a aː, i iː, n nː", "long"),
        ("p pʰ, tɕ tɕʰ", "aspirated"),
        ("k kʷ, tɕ tɕʷ", "rounded"),
        ("a ã, ɛ ɛ̃", "nasalised"),
    ],
)
def test_a_contrast_is_the_same_elements_for_every_pair(pairs, contrast):
    for pair in pairs.split(","):
        assert differences(*pair.split()) == set(contrast.split()), pair


def test_every_phone_has_a_vector_of_one_width():
    phones = "pau", "a", "ǃ", "ŋ̊", "ж", "?", ""
    assert {phonetics.vector(phone).shape for phone in phones} == {(len(phonetics.FEATURES),)}
    assert len(set(phonetics.FEATURES)) == len(phonetics.FEATURES)


def test_a_vector_tells_apart_the_plain_consonants_and_vowels():
    phones = (
        "pbtdʈɖcɟkɡqɢʔmɱnɳɲŋɴʙrʀⱱɾɽɸβfvθðszʃʒʂʐçʝxɣχʁhɦɬɮʋɹɻjɰlɭʎʟwɥɕʑiyɨʉɯuɪʏʊeøɘɵɤoəɛœɜɞʌɔaɑɒ"
    )
    assert len({phonetics.vector(phone).tobytes() for phone in phones}) == len(phones)
