"""Japanese lyrics in hiragana or katakana, as the phones of Open JTalk and Sinsy.

Kana are sung as they sound: write わ for the particle は, as Japanese scores for synthesizers do.
"""

import unicodedata
from collections.abc import Iterator
from typing import ClassVar

from sonorant.api import Frontend, SonorantError
from sonorant.context import Context, QuestionSet, Utterance

_ROWS = {
    "": "あいうえお", "k": "かきくけこ", "s": "さしすせそ", "t": "たちつてと", "n": "なにぬねの",
    "h": "はひふへほ", "m": "まみむめも", "y": "や　ゆ　よ", "r": "らりるれろ", "w": "わゐ　ゑを",
    "g": "がぎぐげご", "z": "ざじずぜぞ", "d": "だぢづでど", "b": "ばびぶべぼ", "p": "ぱぴぷぺぽ",
}  # fmt: skip
_ODD = {
    "し": "sh i",
    "ち": "ch i",
    "つ": "ts u",
    "ふ": "f u",
    "じ": "j i",
    "ぢ": "j i",
    "づ": "z u",
}
_ODD |= {"を": "o", "ゐ": "i", "ゑ": "e", "ゔ": "v u", "ん": "N", "っ": "cl"}
_MORAE = {
    kana: f"{consonant} {vowel}".split()
    for consonant, row in _ROWS.items()
    for kana, vowel in zip(row, "aiueo", strict=True)
    if kana.isalpha()
} | {kana: phones.split() for kana, phones in _ODD.items()}
_GLIDES = dict(zip("ゃゅょ", "auo", strict=True))
_SMALL = dict(zip("ぁぃぅぇぉ", "aiueo", strict=True))
_PALATAL = ("sh", "ch", "j", "y")
_KATAKANA = {code: code - 0x60 for code in range(ord("ァ"), ord("ヴ") + 1)}

VOWELS = frozenset([*"aiueo", "N"])
CLASSES = {
    "front": "i e", "back": "u o", "high": "i u", "nasal": "m n N my ny", "liquid": "r ry w y",
    "voiceless": "k ky s sh t ty ch ts h hy f p py cl", "stop": "k ky t ty p py g gy d dy b by cl",
    "fricative": "s sh z j h hy f v", "affricate": "ch ts j z", "labial": "p py b by m my f v w",
    "velar": "k ky g gy", "palatal": "ky gy ny hy my ry by py ty dy sh ch j y",
}  # fmt: skip


def kana_phones(word: str) -> list[str]:
    phones: list[str] = []
    for kana in unicodedata.normalize("NFKC", word).translate(_KATAKANA):
        if kana in _MORAE:
            phones += _MORAE[kana]
        elif kana == "ー":
            # It only holds the vowel. On a note of its own, that is a melisma.
            continue
        elif kana in _GLIDES and len(phones) > 1 and phones[-2] not in VOWELS:
            phones[-2:] = phones[-2] + "y" * (phones[-2] not in _PALATAL), _GLIDES[kana]
        elif kana in _GLIDES:
            phones += "y", _GLIDES[kana]
        elif kana in _SMALL:
            if len(phones) > 1 and phones[-2] not in VOWELS and phones[-1] != _SMALL[kana]:
                phones.pop()
            elif phones[-1:] in (["u"], ["i"]) and phones[-1] != _SMALL[kana]:
                phones[-1] = "w" if phones[-1] == "u" else "y"
            phones.append(_SMALL[kana])
        elif kana.isalnum():
            raise SonorantError(f"{kana!r} is not kana. For other lyrics, set frontend.language")
    return phones


class Kana(Frontend):
    """Words of kana with spaces between them. It gives bare phones, and is not a component."""

    name: ClassVar[str] = "kana"

    def utterances(self, text: str) -> Iterator[Utterance]:
        words = [word for word in text.split() if kana_phones(word)]
        spoken = [Context(p, p, word=i) for i, word in enumerate(words) for p in kana_phones(word)]
        if spoken:
            pause = Context("pau", "pau", pause=True)
            yield Utterance((pause, *spoken, pause), tuple(words))

    def questions(self) -> QuestionSet:
        return QuestionSet()

    def is_vowel(self, phone: str) -> bool:
        return phone in VOWELS
