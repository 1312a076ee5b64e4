"""Pronunciation by eSpeak NG."""

import difflib
import functools
import itertools
import re
import unicodedata
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

import attrs

from sonorant.api import Layout, SonorantWarning, option
from sonorant.context import Transcript
from sonorant.text import shield
from sonorant_espeak import library, mending
from sonorant_espeak.phonetic import FEATURES_HELP, LANGUAGES_HELP, Phonetic
from sonorant_espeak.phrases import ACUTE, NAMED, PART, Phrase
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
_SPELLING = ("characters", "spell-out", "verbatim", "digits")
_CAPITAL = "capital"
_THAI = "eSpeak NG loses many of Thai's vowels and tones. Give the words' phones in a lexicon"


def _mended(symbol: str, name: str) -> str:
    """Mend an IPA symbol from eSpeak's name for it: IPA cuts a tone short, and writes 3 as ɜ."""
    if "??" in symbol:
        bare = name.lstrip("',")
        return symbol.replace("??", _WITHOUT_IPA.get(bare, bare.lower()) or "ə")
    if tonal := _TONE.fullmatch(symbol):
        first, digits = tonal[2].replace("ɜ", "3"), name[len(name.rstrip("0123456789")) :]
        return tonal[1] + (digits[digits.index(first) :] if first in digits else first)
    return symbol


def _parsed(phonemes: Callable[..., str]) -> tuple[Sound, ...]:
    """Parse what `phonemes(ipa=True)` gives, and mend it from `phonemes(ipa=False)`."""
    symbols = list(filter(None, _BETWEEN.split(phonemes(ipa=True))))
    if any("??" in symbol or _TONE.fullmatch(symbol) for symbol in symbols):
        names = _BETWEEN.split(phonemes(ipa=False))
        names = [name for name in names if name[:1] not in "_;"]
        names = names if len(names) == len(symbols) else [""] * len(symbols)
        symbols = list(map(_mended, symbols, names))
    return sounds(re.sub(r'[-"^#]', "", symbol) for symbol in symbols)


@functools.lru_cache(maxsize=8192)
def _read(text: str, language: str) -> tuple[Sound, ...]:
    return _parsed(functools.partial(library.phonemes, _BARE_POINT.sub(r"\g<1>0", text), language))


@functools.lru_cache(maxsize=8192)
def _is_named_in_english(word: str, language: str) -> bool:
    """Tell whether eSpeak NG cannot read a word's script, and would say "Chinese letter"."""
    return mending.is_other_script(word) and "(en)" in library.phonemes(word, language, ipa=True)


@functools.lru_cache(maxsize=1024)
def _name(sign: str, language: str) -> tuple[Sound, ...]:
    """Pronounce the language's name for a character, or for `_CAPITAL`, its word for a capital."""
    if sign == _CAPITAL:
        small = _name("b", language)
        large = _parsed(functools.partial(library.name_of, "B", language, capitals=True))
        # The word comes before the letter, or in some languages after it.
        leads = [s.phone for s in large[-len(small) :]] == [s.phone for s in small]
        return (large[: -len(small)] if leads else large[len(small) :]) or _read(sign, "en")
    # A symbol such as € is named better as a word, and a letter such as в is not.
    if not (sign.isascii() or sign.isalpha()) and (as_word := _read(sign, language)):
        return as_word
    name = _parsed(functools.partial(library.name_of, sign[0], language))
    # eSpeak NG says twice a name that it borrows from the English list of symbols.
    half = name[: len(name) // 2]
    return half if unicodedata.category(sign[0])[0] == "S" and name == half * 2 else name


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
    languages: tuple[str, ...] = option((), LANGUAGES_HELP, training=True)
    features: bool = option(False, FEATURES_HELP, training=True)


class Espeak(Phonetic):
    """Any of eSpeak NG's languages, with questions from the phonetic features of its IPA."""

    name = "espeak"
    Options = EspeakOptions
    stands_in: ClassVar[bool] = True
    reads_digits = True

    @classmethod
    def check(cls, options: EspeakOptions, layout: Layout) -> None:
        if library.installed():
            for language in (options.language, *options.languages):
                library.check(language)

    @classmethod
    def options_for_language(cls, language: str) -> Mapping[str, Any] | None:
        """Offer to read any language. `check` refuses one that eSpeak NG lacks."""
        return {"language": language}

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, Any]]:
        return [{}, {"language": "cmn", "languages": ["cmn", "de"], "features": True}]

    def transcript(self, text: str, name: str) -> Transcript:
        """Lower a text that is all in capitals first, or "US" and "IT" would be spelt."""
        if text.isupper():
            dotless = self.language.partition("-")[0] in _DOTLESS_I
            text = text.replace("I", "ı" if dotless else "I").replace("İ", "i").lower()
        return super().transcript(text, name)

    def say_as(self, text: str, kind: str, format: str) -> str:
        """Spell with the language's own names for letters and signs."""
        if kind == "x-term" and text in (_CAPITAL, "space"):
            return NAMED + text.replace("space", " ") + NAMED
        if kind not in _SPELLING and format != "digits":
            return text
        signs = (sign for sign in unicodedata.normalize("NFC", text) if not sign.isspace())
        return " ".join(NAMED + shield(sign) + NAMED for sign in signs)

    def sounds(self, phrase: Phrase) -> list[Sequence[Sound]]:
        language, found = self.options.language, list[Sequence[Sound]]()
        if self.known.primary == "th" and re.search("[\u0e01-\u0e5b]", phrase.text):
            warnings.warn(_THAI, SonorantWarning, stacklevel=2)
        for named, run in itertools.groupby(phrase.words, lambda word: word.startswith(NAMED)):
            words = list(run)
            if named:
                found += [_name(word.strip(NAMED), language) for word in words]
            else:
                found += self._run(" ".join(words) if NAMED in phrase.text else phrase.text, words)
        if self.known.primary == "zh":
            return mending.with_third_tone_sandhi(found)
        # A voice from before this tone was marked has learnt it as none.
        if self.known.primary == "vi" and self.has_heard_tone("1"):
            return list(map(mending.with_level_tone, found))
        return found

    def _said(self, text: str) -> tuple[Sound, ...]:
        return _read(mending.legible(text.replace(PART, " ")), self.language)

    def _legibly(self, word: str) -> tuple[Sound, ...]:
        return () if _is_named_in_english(word, self.language) else self._said(word)

    def _run(self, text: str, words: Sequence[str]) -> list[Sequence[Sound]]:
        """Pronounce words together, so that each sounds as its neighbours ask, and mend them."""
        shares = share_out(self._said(text), list(map(self._said, words)))
        return list(map(self._mend, words, shares))

    def _mend(self, word: str, sounds: Sequence[Sound]) -> Sequence[Sound]:
        known, parts = self.known, word.lower().split("-")
        if (hebrew := mending.pointed(word, self._legibly)) is not None:
            return hebrew
        if _is_named_in_english(mending.legible(word), self.language):
            return ()
        marked = word if mending.legible(word) != word else self._stressed.get(word.lower())
        if marked:
            return mending.restressed(marked, self._said(word), known)
        if any(map(self._is_loanword, ("-".join(parts), *parts))):
            whole = [word.lower()] if self._is_loanword(word.lower()) else parts
            return [sound for part in whole for sound in self._borrowed(part)]
        if known.primary == "nl":
            return mending.with_all_syllables(word, sounds, self._said)
        return sounds

    @functools.cached_property
    def _stressed(self) -> dict[str, str]:
        return {word.replace(ACUTE, ""): word for word in self.known.stress if ACUTE in word}

    def _is_loanword(self, word: str) -> bool:
        return not self.known.loanwords.isdisjoint((word, word.removesuffix("s")))

    def _borrowed(self, word: str) -> Sequence[Sound]:
        if not self._is_loanword(word):
            return self._said(word)
        return mending.as_loanword(_read(word, "en"), self.known)
