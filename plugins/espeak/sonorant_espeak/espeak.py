"""Pronunciation by eSpeak NG."""

import difflib
import functools
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

import attrs

from sonorant.api import Layout, option
from sonorant.context import Transcript
from sonorant_espeak import library
from sonorant_espeak.phonetic import Phonetic
from sonorant_espeak.phrases import Phrase
from sonorant_espeak.sounds import Sound, sounds

# A switch of language is written in brackets, as in (en).
_BETWEEN = re.compile(rf"[\s{library.SEPARATOR}]|\([\w-]*\)")
_TONE = re.compile(r"(.*[^ˈˌ])([\dɜ])")
# In many languages eSpeak NG drops the point of .5, and the sign of -.5.
_BARE_POINT = re.compile(r"(?<!\S)(-?)(?=[.,]\d)")
# Version 1.51 has no IPA for these, and writes question marks.
_WITHOUT_IPA = {"UR": "ʊɐ"}
# The languages in which the small letter of I has no dot.
_DOTLESS_I = ("az", "tr")


def _mended(symbol: str, name: str) -> str:
    """Mend an IPA symbol from eSpeak's name for it: IPA cuts a tone short, and writes 3 as ɜ."""
    if "??" in symbol:
        bare = name.lstrip("',")
        return symbol.replace("??", _WITHOUT_IPA.get(bare, bare.lower()) or "ə")
    if tonal := _TONE.fullmatch(symbol):
        first, digits = tonal[2].replace("ɜ", "3"), name[len(name.rstrip("0123456789")) :]
        return tonal[1] + (digits[digits.index(first) :] if first in digits else first)
    return symbol


@functools.lru_cache(maxsize=8192)
def _read(text: str, language: str) -> tuple[Sound, ...]:
    text = _BARE_POINT.sub(r"\g<1>0", text)
    symbols = list(filter(None, _BETWEEN.split(library.phonemes(text, language, ipa=True))))
    if any("??" in symbol or _TONE.fullmatch(symbol) for symbol in symbols):
        names = _BETWEEN.split(library.phonemes(text, language, ipa=False))
        names = [name for name in names if name[:1] not in "_;"]
        names = names if len(names) == len(symbols) else [""] * len(symbols)
        symbols = list(map(_mended, symbols, names))
    return sounds(re.sub(r'[-"^#]', "", symbol) for symbol in symbols)


def share_out(whole: Sequence[Sound], alone: Sequence[Sequence[Sound]]) -> list[Sequence[Sound]]:
    """Divide a phrase's sounds among its words, by matching how each word sounds alone.

    eSpeak joins some words and splits others, so its own spaces do not say which is which.
    """
    owners = [index for index, word in enumerate(alone) for _ in word]
    if not owners:
        return [whole, *[()] * (len(alone) - 1)]
    phones = [sound.phone for word in alone for sound in word], [sound.phone for sound in whole]
    words: list[list[Sound]] = [[] for _ in alone]
    for _, a, b, c, d in difflib.SequenceMatcher(None, *phones, autojunk=False).get_opcodes():
        for k in range(d - c):
            # An added sound, as in liaison, goes to the word before.
            at = a + k * (b - a) // (d - c) if b > a else max(a - 1, 0)
            words[owners[at]].append(whole[c + k])
    return list(words)


@attrs.frozen
class EspeakOptions:
    language: str = option("en-us", "As `espeak-ng --voices` lists it, such as de, ru or cmn.")


class Espeak(Phonetic):
    """Any of eSpeak NG's languages, with questions from the phonetic features of its IPA."""

    name = "espeak"
    Options = EspeakOptions
    stands_in: ClassVar[bool] = True

    @classmethod
    def check(cls, options: EspeakOptions, layout: Layout) -> None:
        if library.installed():
            library.voice_for(options.language)

    @classmethod
    def options_for_language(cls, language: str) -> Mapping[str, Any] | None:
        """Offer to read any language. `check` refuses one that eSpeak NG lacks."""
        return {"language": language}

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, str]]:
        return [{}, {"language": "cmn"}]

    @property
    def language(self) -> str:
        return self.options.language

    def transcript(self, text: str, name: str) -> Transcript:
        """Lower a text that is all in capitals first, or "US" and "IT" would be spelt."""
        if text.isupper():
            dotless = self.language.partition("-")[0] in _DOTLESS_I
            text = text.replace("I", "ı" if dotless else "I").replace("İ", "i").lower()
        return super().transcript(text, name)

    def sounds(self, phrase: Phrase) -> list[Sequence[Sound]]:
        language = self.options.language
        return share_out(_read(phrase.text, language), [_read(w, language) for w in phrase.words])
