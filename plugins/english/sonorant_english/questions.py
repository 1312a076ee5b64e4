"""The question set, generated from the phonetic features and the label format."""

import re
from collections.abc import Iterable, Iterator

from sonorant.context import NumericQuestion, Question, QuestionSet
from sonorant_english.grammar import CONTENT, CONTINUATION, FALL, FUNCTION_WORDS, RISE
from sonorant_english.labels import FORMAT
from sonorant_english.phones import CONSONANTS, PAUSE, VOWELS

_POSITIONS = {"p1": "LL", "p2": "L", "p3": "C", "p4": "R", "p5": "RR"}
_WORD_CLASSES = {"d1": "L-Word_Class", "e1": "C-Word_Class", "f1": "R-Word_Class"}
_FLAGS = {
    "a1": "L-Syl_Stress",
    "a2": "L-Syl_Accent",
    "b1": "C-Syl_Stress",
    "b2": "C-Syl_Accent",
    "c1": "R-Syl_Stress",
    "c2": "R-Syl_Accent",
}
# A field's name, its least value and the greatest value that is asked about.
_COUNTS = {
    "p6": ("Phone_In_Syl_Fw", 1, 5),
    "p7": ("Phone_In_Syl_Bw", 1, 5),
    "a3": ("L-Syl_Phones", 0, 5),
    "b3": ("C-Syl_Phones", 1, 5),
    "b4": ("Syl_In_Word_Fw", 1, 4),
    "b5": ("Syl_In_Word_Bw", 1, 4),
    "b6": ("Syl_In_Phrase_Fw", 1, 20),
    "b7": ("Syl_In_Phrase_Bw", 1, 20),
    "b8": ("Stressed_Before", 1, 10),
    "b9": ("Stressed_After", 1, 10),
    "b10": ("Accented_Before", 1, 6),
    "b11": ("Accented_After", 1, 6),
    "b12": ("Syls_From_Stressed", 0, 4),
    "b13": ("Syls_To_Stressed", 0, 4),
    "b14": ("Syls_From_Accented", 0, 6),
    "b15": ("Syls_To_Accented", 0, 6),
    "c3": ("R-Syl_Phones", 0, 5),
    "d2": ("L-Word_Syls", 0, 4),
    "e2": ("C-Word_Syls", 1, 5),
    "e3": ("Word_In_Phrase_Fw", 1, 12),
    "e4": ("Word_In_Phrase_Bw", 1, 12),
    "e5": ("Content_Before", 0, 7),
    "e6": ("Content_After", 0, 7),
    "e7": ("Words_From_Content", 0, 4),
    "e8": ("Words_To_Content", 0, 4),
    "f2": ("R-Word_Syls", 0, 4),
    "g1": ("L-Phrase_Syls", 0, 16),
    "g2": ("L-Phrase_Words", 0, 10),
    "h1": ("C-Phrase_Syls", 1, 24),
    "h2": ("C-Phrase_Words", 1, 16),
    "h3": ("Phrase_In_Utterance_Fw", 1, 4),
    "h4": ("Phrase_In_Utterance_Bw", 1, 4),
    "i1": ("R-Phrase_Syls", 0, 16),
    "i2": ("R-Phrase_Words", 0, 10),
    "j1": ("Utterance_Syls", 1, 32),
    "j2": ("Utterance_Words", 1, 24),
    "j3": ("Utterance_Phrases", 1, 4),
}
_FINE = 8
"""Up to here every value is asked about. Beyond it examples thin out, so every second bound is."""


def _having(*features: str) -> set[str]:
    """Return the phones with any of these features."""
    table = VOWELS | CONSONANTS
    return {
        phone for phone, traits in table.items() if not set(features).isdisjoint(traits.split())
    }


def _vowel_classes() -> dict[str, set[str]]:
    features = sorted({feature for traits in VOWELS.values() for feature in traits.split()})
    classes = {f"{feature}_vowel": _having(feature) for feature in features}
    return classes | {
        "vowel": set(VOWELS),
        "diphthong": _having("fronting", "backing"),
        "reduced_vowel": {"ax", "ih", "er"},
        "full_vowel": set(VOWELS) - {"ax"},
        "neutral_vowel": {"ax", "ah"},
        "nonhigh_front_vowel": _having("front") - _having("high"),
        "high_front_vowel": _having("high") & _having("front"),
        "high_back_vowel": _having("high") & _having("back"),
        "low_back_vowel": _having("low") & _having("back"),
        "long_steady_vowel": _having("long") & _having("steady"),
        # A neighbour meets only one end of a diphthong.
        "ends_high_front": _having("fronting") | {"iy"},
        "ends_rounded": _having("backing") | {"uw", "uh"},
        "starts_low_back": {"aa", "ay", "aw"},
        "starts_mid_back": {"ao", "ow", "oy"},
    }


def _other_classes() -> dict[str, set[str]]:
    features = sorted({feature for traits in CONSONANTS.values() for feature in traits.split()})
    classes = {feature: _having(feature) for feature in features}
    obstruent = _having("stop", "affricate", "fricative")
    sibilant = _having("alveolar", "postalveolar") & _having("fricative", "affricate")
    places = {
        "labial": _having("bilabial", "labiodental"),
        "coronal": _having("dental", "alveolar", "postalveolar"),
        "dorsal": _having("palatal", "velar"),
    }
    manners = {
        "stop": _having("stop"),
        "fricative": _having("fricative"),
        "obstruent": obstruent,
        "sibilant": sibilant,
        "closure": _having("stop", "affricate"),
    }
    for voicing in ("voiced", "voiceless"):
        classes |= {
            f"{voicing}_{name}": group & _having(voicing) for name, group in manners.items()
        }
    for place in ("bilabial", "alveolar", "velar"):
        classes[f"{place}_stop"] = _having(place) & _having("stop")
        classes[f"{place}_occlusive"] = _having(place) & _having("stop", "nasal")
    for place in ("alveolar", "postalveolar"):
        classes[f"{place}_sibilant"] = _having(place) & sibilant
    wider = {
        "consonant": set(CONSONANTS),
        "approximant": _having("liquid", "glide"),
        "sonorant_consonant": set(CONSONANTS) - obstruent,
        "sonorant": (set(CONSONANTS) - obstruent) | set(VOWELS),
        "vocalic": _having("liquid", "glide") | set(VOWELS),
        "any_voiced": _having("voiced") | set(VOWELS),
        "occlusive": _having("stop", "affricate", "nasal"),
        "weak_fricative": _having("fricative") - sibilant,
        "anterior": _having("bilabial", "labiodental", "dental", "alveolar"),
        "rhotic": {"r", "er"},
        "lip_rounded": _having("rounded") | {"w"},
        "palatalising": {"y", "iy", "ih"},
        "dark": {"l", "w", "ow", "uw", "uh", "ao"},
        "voiceless_or_silent": _having("voiceless") | {PAUSE},
    }
    return classes | places | manners | wider


def _delimiters() -> dict[str, tuple[str, str]]:
    """Find the text on each side of every field. Only p5 and h2 share both: nothing asks for x."""
    pieces = re.split(r"\{(\w+)\}", FORMAT)
    return {pieces[i]: (pieces[i - 1], pieces[i + 1]) for i in range(1, len(pieces), 2)}


def _subjects() -> Iterator[tuple[str, str, Iterable[object]]]:
    """Yield each question as its name, its field and the values for which the answer is yes."""
    vowel_classes = _vowel_classes()
    # Some classes coincide, such as the velars and the velar occlusives. The first name stays.
    classes: dict[tuple[str, ...], str] = {}
    for name, members in (vowel_classes | _other_classes()).items():
        classes.setdefault(tuple(sorted(members)), name)
    for field, position in _POSITIONS.items():
        for phones, name in classes.items():
            if len(phones) > 1:
                yield f"{position}-{name.title()}", field, phones
        for phone in (*VOWELS, *CONSONANTS, PAUSE):
            yield f"{position}-{phone}", field, [phone]
    for name, members in vowel_classes.items():
        yield f"C-Syl_{name.title()}", "b16", sorted(members)
    for vowel in VOWELS:
        yield f"C-Syl_{vowel}", "b16", [vowel]
    for field, name in _FLAGS.items():
        for value in (0, 1):
            yield f"{name}=={value}", field, [value]
    for field, name in _WORD_CLASSES.items():
        for word_class in (CONTENT, *FUNCTION_WORDS):
            yield f"{name}=={word_class}", field, [word_class]
        yield f"{name}==function", field, FUNCTION_WORDS
        yield f"{name}==verbal", field, ["aux", "md"]
        yield f"{name}==linking", field, ["cc", "in", "to"]
        yield f"{name}==nominal", field, ["det", "pps"]
    for name, tone in (("fall", FALL), ("continuation", CONTINUATION), ("rise", RISE)):
        yield f"End_Tone=={name}", "h5", [tone]
    for field, (name, least, most) in _COUNTS.items():
        for value in range(least, min(most, _FINE) + 1):
            yield f"{name}=={value}", field, [value]
        for bound in range(least + 1, most + 1):
            if bound <= _FINE or bound % 2 == 0:
                yield f"{name}<={bound}", field, range(least, bound + 1)


def question_set() -> QuestionSet:
    """Build binary questions on every field, and a numeric question on each that is a number."""
    delimiters = _delimiters()

    def glob(field: str, value: object) -> str:
        before, after = delimiters[field]
        return f"{before and '*'}{before}{value}{after}{after and '*'}"

    numeric = _FLAGS | {field: count[0] for field, count in _COUNTS.items()}
    binary = (Question(name, tuple(glob(f, v) for v in values)) for name, f, values in _subjects())
    numbers = (NumericQuestion(name, r"(\d+)".join(delimiters[f])) for f, name in numeric.items())
    return QuestionSet(tuple(binary), tuple(numbers))
