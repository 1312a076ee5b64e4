"""Questions about the classes of an inventory of phones, or about the features of any phone."""

import itertools
from collections.abc import Collection, Iterator, Sequence

from sonorant.context import NumericQuestion, Question, QuestionSet
from sonorant.phonetics import FEATURES, features
from sonorant_espeak.labels import FIELDS, SIDES
from sonorant_espeak.phrases import ENDINGS

_POSITIONS = {"LL": "{}^*", "L": "*^{}-*", "C": "*-{}+*", "R": "*+{}=*", "RR": "*={}@*"}
# Classes that need two features. Each of the first list is crossed with each of the second.
_CROSSED = (
    (("voiced", "voiceless"), ("stop", "fricative", "obstruent", "closure", "sibilant")),
    (("labial", "alveolar", "velar"), ("stop", "occlusive", "fricative")),
    (("high", "mid", "low"), ("front", "central", "back")),
    (("ends_high",), ("ends_front", "ends_rounded")),
    (("vowel", "consonant"), ("long", "rounded", "sonorant", "rhotic")),
)


def _classes(phones: Collection[str]) -> dict[tuple[str, ...], str]:
    """Map each distinct class of these phones to the first name found for it."""
    classes: dict[tuple[str, ...], str] = {(phone,): phone for phone in sorted(phones)}
    single = sorted({(feature,) for phone in phones for feature in features(phone)})
    for wanted in (*single, *(pair for lists in _CROSSED for pair in itertools.product(*lists))):
        members = tuple(sorted(p for p in phones if features(p).issuperset(wanted)))
        if members:
            classes.setdefault(members, "_".join(wanted).title())
    return classes


def _about_phones(phones: Collection[str]) -> Iterator[Question]:
    classes = _classes(phones)
    for position, form in (*_POSITIONS.items(), ("C-Syl", "*/v:{}/*")):
        for members, name in classes.items():
            if position != "C-Syl" or all("nucleus" in features(phone) for phone in members):
                yield Question(f"{position}-{name}", tuple(map(form.format, members)))


def _about_features() -> Iterator[Question]:
    for side, name in itertools.product(SIDES, FEATURES):
        yield Question(f"{side}-{name.title()}", (f"*/{name}.{side}/*",))


def _about_places() -> Iterator[Question]:
    for ending in ENDINGS:
        yield Question(f"Ending=={ending}", (f"*/end:{ending}/*",))
    for key, (name, most) in FIELDS.items():
        patterns = tuple(f"*/{key}:{value}/*" for value in range(most + 1))
        for value in range(most + 1):
            if most < 10 or value < 5:
                yield Question(f"{name}=={value}", patterns[value : value + 1])
            if 0 < value < most and "Tone" not in name:
                yield Question(f"{name}<={value}", patterns[: value + 1])


def question_set(phones: Collection[str] | None, languages: Sequence[str]) -> QuestionSet:
    """Ask about these phones by name, or with None about the features that labels list."""
    sounds = _about_features() if phones is None else _about_phones(phones)
    spoken = (Question(f"Language=={tag}", (f"*/lang:{tag}/*",)) for tag in languages)
    numeric = (NumericQuestion(name, rf"/{key}:(\d+)/") for key, (name, _) in FIELDS.items())
    return QuestionSet((*sounds, *_about_places(), *spoken), tuple(numeric))
