"""Full-context labels: five phones as HTS writes them, then `/name:value` for each field."""

import functools
import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from sonorant.context import Context
from sonorant.phonetics import FEATURES, PAUSE, features
from sonorant_espeak.sounds import Sound, syllables

SIDES = "LCR"
_NEAR = {"s": ("Stress", 2), "t": ("Tone_Start", 9), "u": ("Tone_End", 9), "n": ("Syl_Phones", 5)}
_NEAR |= {"w": ("Word_Stress", 2), "m": ("Word_Syls", 5)}
FIELDS = {
    **{
        f"{side.lower()}{key}": (f"{side}-{name}", most)
        for side in SIDES
        for key, (name, most) in _NEAR.items()
    },
    **{
        f"{key}{way[0].lower()}": (f"{name}_{way}", most)
        for key, name, most in (
            ("a", "Phone_In_Syl", 4),
            ("b", "Phone_In_Word", 3),
            ("d", "Syl_In_Word", 4),
            ("e", "Syl_In_Phrase", 14),
            ("f", "Word_In_Phrase", 10),
            ("g", "Phrase_In_Utterance", 3),
            ("h", "Stressed_Syls", 7),
            ("i", "Syls_To_Stressed", 5),
        )
        for way in ("Fw", "Bw")
    },
    "pp": ("Onset_Nucleus_Coda", 2),
    "ps": ("Phrase_Syls", 20),
    "us": ("Utterance_Syls", 24),
}
"""The numeric fields, each with its name and the value at which it stops counting."""


class Stretch(NamedTuple):
    """Words up to a pause or to punctuation. `pause` is whether one follows."""

    words: Sequence[Sequence[Sound]]
    ending: str
    pause: bool


def _fields(**values: int) -> str:
    return "".join(f"/{key}:{min(value, FIELDS[key][1])}" for key, value in values.items())


def _place(key: str, index: int, count: int) -> str:
    return _fields(**{f"{key}f": index, f"{key}b": count - 1 - index})


def _syllable(side: str, sounds: Sequence[Sound]) -> str:
    tone = next((sound.tone for sound in sounds if sound.tone), "0")
    values = max(sound.stress for sound in sounds), int(tone[0]), int(tone[-1]), len(sounds)
    return _fields(**{side + key: value for key, value in zip("stun", values, strict=True)})


def _word(side: str, parts: Sequence[Sequence[Sound]]) -> str:
    stress = max(sound.stress for syllable in parts for sound in syllable)
    return _fields(**{f"{side}w": stress, f"{side}m": len(parts)})


def _around(describe: Callable[..., str], items: Sequence[object], index: int) -> str:
    sides = zip("lcr", range(index - 1, index + 2), strict=True)
    return "".join(describe(side, items[i]) for side, i in sides if 0 <= i < len(items))


def _rhythm(stressed: Sequence[int], index: int) -> str:
    before = [index - i for i in stressed if i < index]
    after = [i - index for i in stressed if i > index]
    distances = {"if": min(before, default=0), "ib": min(after, default=0)}
    return _fields(hf=len(before), hb=len(after), **distances)


@functools.lru_cache(maxsize=4096)
def _described(side: str, phone: str) -> str:
    return "".join(f"/{name}.{side}" for name in FEATURES if name in features(phone))


def contexts(
    stretches: Sequence[Stretch], known: Callable[[str], str], language: str, described: bool
) -> tuple[Context, ...]:
    """Label an utterance, which starts with a pause.

    `known` gives the phone that a label names. `language` is blank if the voice has only one. If
    `described`, a label also lists the features of its phone and of both neighbours, as `/high.C`.
    """
    parted = [[syllables(word) for word in stretch.words] for stretch in stretches]
    total = _fields(us=sum(len(word) for words in parted for word in words))
    rows: list[tuple[str, str, int | None]] = [(PAUSE, total, None)]
    numbers = itertools.count()
    for p, (stretch, words) in enumerate(zip(stretches, parted, strict=True)):
        flat, s = [syllable for word in words for syllable in word], 0
        stressed = [i for i, sounds in enumerate(flat) if any(x.stress > 1 for x in sounds)]
        ending = f"/end:{stretch.ending}{_place('g', p, len(stretches))}{total}"
        for w, (word, number) in enumerate(zip(words, numbers, strict=False)):
            outer = _around(_word, words, w) + _place("f", w, len(words)) + _fields(ps=len(flat))
            in_word = iter(range(length := sum(map(len, word))))
            for i, syllable in enumerate(word):
                peak = next(
                    (k for k, x in enumerate(syllable) if "nucleus" in features(x.phone)), 0
                )
                inner = _around(_syllable, flat, s) + _place("d", i, len(word))
                inner += _place("e", s, len(flat)) + _rhythm(stressed, s)
                inner += f"/v:{known(syllable[peak].phone)}"
                for k, sound in enumerate(syllable):
                    places = _place("a", k, len(syllable)) + _place("b", next(in_word), length)
                    part = _fields(pp=(k >= peak) + (k > peak))
                    rows.append((sound.phone, places + part + inner + outer + ending, number))
                s += 1
        if stretch.pause:
            rows.append((PAUSE, ending, None))
    last = f"/lang:{language}/" if language else "/"
    near = ["#", "#", *(known(row[0]) for row in rows), "#", "#"]
    found = []
    for i, (phone, rest, owner) in enumerate(rows):
        label = "{}^{}-{}+{}={}@".format(*near[i : i + 5]) + rest
        label += "".join(map(_described, SIDES, near[i + 1 : i + 4])) if described else ""
        found.append(Context(label + last, phone, owner is None, owner))
    return tuple(found)
