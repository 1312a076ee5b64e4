"""Full-context labels in the HTS English format, counted as Festival counts."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from sonorant.context import Context
from sonorant_english.grammar import CONTENT, CONTINUATION, FALL, RISE
from sonorant_english.phones import PAUSE, Syllable

FORMAT = (
    "{p1}^{p2}-{p3}+{p4}={p5}@{p6}_{p7}/A:{a1}_{a2}_{a3}"
    "/B:{b1}-{b2}-{b3}@{b4}-{b5}&{b6}-{b7}#{b8}-{b9}${b10}-{b11}!{b12}-{b13};{b14}-{b15}|{b16}"
    "/C:{c1}+{c2}+{c3}/D:{d1}_{d2}/E:{e1}+{e2}@{e3}+{e4}&{e5}+{e6}#{e7}+{e8}/F:{f1}_{f2}"
    "/G:{g1}_{g2}/H:{h1}={h2}@{h3}={h4}|{h5}/I:{i1}={i2}/J:{j1}+{j2}-{j3}"
)
"""The fields by their HTS names. `contexts` writes them level by level, which is much faster."""

_SEMITONES = {RISE: 6.5, CONTINUATION: 1.0, FALL: -1.0}


class Word(NamedTuple):
    syllables: tuple[Syllable, ...]
    word_class: str
    accented: bool


class Phrase(NamedTuple):
    """The words of an intonation phrase, its end tone, and whether a `pause` follows."""

    words: Sequence[Word]
    tone: str
    pause: bool


def _syllable_marks(word: Word) -> list[tuple[int, int, int]]:
    """List each syllable's stress, accent and length. The accent is on the last main stress."""
    stresses = [syllable.stress for syllable in word.syllables]
    peak = -1
    if word.accented:
        level = 1 if 1 in stresses else max(stresses)
        peak = len(stresses) - 1 - stresses[::-1].index(level)
    return [
        (int(s.stress > 0), int(i == peak), len(s.phones)) for i, s in enumerate(word.syllables)
    ]


def _look_back(marks: Sequence[int]) -> list[tuple[int, int]]:
    """For each item, count the marked ones before it, and the steps to the nearest (0 if none)."""
    seen, count, last = [], 0, 0
    for i, mark in enumerate(marks):
        seen.append((count, i - last if count else 0))
        if mark:
            count, last = count + 1, i
    return seen


def _surroundings(marks: Sequence[int]) -> list[tuple[int, int, int, int]]:
    """For each item, count the marked ones before and after it, and the steps to each nearest."""
    pairs = zip(_look_back(marks), reversed(_look_back(marks[::-1])), strict=True)
    return [(before, after, back, on) for (before, back), (after, on) in pairs]


def _syllable_counts(marks: Sequence[int]) -> list[tuple[str, str]]:
    """Write those counts as Festival does: from 1, and missing the first syllable backwards."""
    return [
        (f"{before + 1 - (marks[0] if i else 0)}-{after + 1}", f"{back}-{on}")
        for i, (before, after, back, on) in enumerate(_surroundings(marks))
    ]


def _syllable_places(marks: Sequence[tuple[int, int, int]]) -> list[str]:
    """Write the fields b6 to b15 for the syllables of one phrase."""
    stresses = _syllable_counts([mark[0] for mark in marks])
    accents = _syllable_counts([mark[1] for mark in marks])
    return [
        f"&{i + 1}-{len(marks) - i}#{stress[0]}${accent[0]}!{stress[1]};{accent[1]}"
        for i, (stress, accent) in enumerate(zip(stresses, accents, strict=True))
    ]


def _word_places(words: Sequence[Word]) -> list[str]:
    """Write the fields e3 to e8 for the words of one phrase."""
    content = _surroundings([word.word_class == CONTENT for word in words])
    return [
        f"@{i + 1}+{len(words) - i}&{before}+{after}#{back}+{on}"
        for i, (before, after, back, on) in enumerate(content)
    ]


def contexts(phrases: Sequence[Phrase]) -> tuple[Context, ...]:
    """Label the phones of one utterance, which starts with a pause."""
    marks = [[m for word in phrase.words for m in _syllable_marks(word)] for phrase in phrases]
    # Each list is padded, so that the current item at index i has neighbours at i - 1 and i + 1.
    syllables = [(0, 0, 0), *itertools.chain(*marks), (0, 0, 0)]
    described = (f"{w.word_class}_{len(w.syllables)}" for p in phrases for w in p.words)
    words = ["0_0", *described, "0_0"]
    sizes = [(0, 0), *((len(m), len(p.words)) for m, p in zip(marks, phrases, strict=True)), (0, 0)]
    a = [f"/A:{stress}_{accent}_{size}" for stress, accent, size in syllables]
    c = [f"/C:{stress}+{accent}+{size}" for stress, accent, size in syllables]
    g = [f"/G:{size[0]}_{size[1]}" for size in sizes]
    totals = f"/J:{len(syllables) - 2}+{len(words) - 2}-{len(phrases)}"
    ij = [f"/I:{size[0]}={size[1]}{totals}" for size in sizes]

    def pause(s: int, w: int, p: int) -> tuple[str, str, None]:
        """Describe the pause after syllable `s`, word `w` and phrase `p`."""
        rest = (
            f"x_x{a[s]}/B:x-x-x@x-x&x-x#x-x$x-x!x-x;x-x|x{c[s + 1]}/D:{words[w]}"
            f"/E:x+x@x+x&x+x#x+x/F:{words[w + 1]}{g[p]}/H:x=x@1={len(phrases)}|0{ij[p + 1]}"
        )
        return PAUSE, rest, None

    rows: list[tuple[str, str, int | None]] = [pause(0, 0, 0)]
    rises: dict[int, float] = {}
    s = w = 0
    for p, phrase in enumerate(phrases, 1):
        h = f"/H:{sizes[p][0]}={sizes[p][1]}@{p}={len(phrases) + 1 - p}|{phrase.tone}"
        nucleus = len(rows)
        places = iter(_syllable_places(marks[p - 1]))
        for word, place in zip(phrase.words, _word_places(phrase.words), strict=True):
            w += 1
            length = len(word.syllables)
            outer = (
                f"/D:{words[w - 1]}/E:{word.word_class}+{length}{place}/F:{words[w + 1]}"
                f"{g[p - 1]}{h}{ij[p + 1]}"
            )
            for i, syllable in enumerate(word.syllables):
                s += 1
                stress, accent, size = syllables[s]
                nucleus = len(rows) if accent or phrase.tone != RISE else nucleus
                rest = (
                    f"{a[s - 1]}/B:{stress}-{accent}-{size}@{i + 1}-{length - i}{next(places)}"
                    f"|{syllable.vowel}{c[s + 1]}{outer}"
                )
                for k, phone in enumerate(syllable.phones):
                    rows.append((phone, f"{k + 1}_{size - k}{rest}", w - 1))
        # A question rises from its last accent, and any other tone is on the last syllable.
        rises |= dict.fromkeys(range(nucleus, len(rows)), _SEMITONES.get(phrase.tone, 0.0))
        if phrase.pause:
            rows.append(pause(s, w, p))

    near = ["x", "x", *(row[0] for row in rows), "x", "x"]
    labelled = []
    for i, (phone, rest, index) in enumerate(rows):
        label = f"{near[i]}^{near[i + 1]}-{phone}+{near[i + 3]}={near[i + 4]}@{rest}"
        labelled.append(Context(label, phone, index is None, index, rise=rises.get(i, 0.0)))
    return tuple(labelled)
