"""Applies the rules to a block of text, one after another."""

import functools
import re
import unicodedata
from collections.abc import Callable, Iterable

from sonorant_espeak.phrases import ACUTE
from sonorant_espeak.text.amounts import Amounts
from sonorant_espeak.text.grammar import Grammar
from sonorant_espeak.text.language import language_of
from sonorant_espeak.text.names import Names
from sonorant_espeak.text.numbers import Numbers
from sonorant_espeak.text.numerals import Numerals
from sonorant_espeak.text.rules import LETTER, ORDINAL, RANGE, Match, Rule
from sonorant_espeak.text.russian import Russian
from sonorant_espeak.text.short_forms import ShortForms
from sonorant_espeak.text.times import Times

_JOINER = "\u2060"
_SIGNS = str.maketrans(dict(zip("٪％＋－‑‒＄￥℃℉", [*"%%+--–$¥", "°C", "°F"], strict=True)))
_HAS_NUMBER = re.compile(r"[\d€$£¥₹₽₴₺₩₪−/]|\b[IVXL]+(?:e|er|re|ère|ème)?\b|\b[ivx]{2,6}\b")
_SENTENCE_END = re.compile(r"""[.?!]["'”“»«)]{0,2} ["'„“«»(¿¡]{0,2}$""")
_STRESS_PLUS = re.compile(r"(?i)(?:(?<=[а-яёіїєґ])|(?<![^\s\"«(]))\+([аеёиоуыэюяіїє])")
_FOOTNOTE = re.compile(
    rf"(?:(?<={LETTER}{{3}})|(?<={LETTER}[.,;:!?])|(?<=[.!?][\"”“»]))[⁰¹²³⁴-⁹]{{1,3}}(?!\w)"
)


_compiled = functools.cache(re.compile)


def _replacement(read: Callable[[Match], str | None], match: Match) -> str:
    """Return a rule's words for a match, parted from the letters beside it."""
    if (said := read(match)) is None:
        return match[0]
    text, start, end = match.string, match.start(), match.end()
    # A small letter would hide the end of the sentence before.
    if _SENTENCE_END.search(text, max(start - 6, 0), start):
        said = said[:1].upper() + said[1:]
    left, right = text[max(start - 1, 0) : start], text[end : end + 1]
    return " " * _joins(left, said[:1]) + said + " " * _joins(said[-1:], right)


def _applied(rules: Iterable[Rule], text: str) -> str:
    for pattern, read in rules:
        text, count = _compiled(pattern).subn(functools.partial(_replacement, read), text)
        text = re.sub("  +", " ", text) if count else text
    return text


def _joins(left: str, right: str) -> bool:
    kinds = [unicodedata.category(c)[0] if c else "Z" for c in (left, right)]
    return kinds[0] in "LMNS" and kinds[1] in "LNS" and not (left + right).isdigit()


def _plain_digits(match: Match) -> str:
    """Write any script's digits as ASCII, and a fraction such as ½ as 1/2."""
    if match[0].isdecimal():
        return str(unicodedata.decimal(match[0]))
    plain = unicodedata.normalize("NFKC", match[0])
    return " " + plain.replace("⁄", "/") if "⁄" in plain else plain


class Normaliser:
    """Rewrites one language's text as words. CLDR is loaded only when a text has a number.

    If the front end `reads_digits`, plain numbers are left to it in a language that has no file.
    Its own words for them have their vowels and stress, which CLDR's spellings may not show.
    """

    def __init__(self, tag: str, reads_digits: bool) -> None:
        self.language = language = language_of(tag)
        self._keep_digits = reads_digits and not language.say
        self._grammar = Russian(language) if language.primary == "ru" else Grammar(language)
        self.short_forms = ShortForms(language)
        self._listed = [*self.short_forms.listed(), *self.short_forms.unlisted()]
        self._others = self.short_forms.others()

    @functools.cached_property
    def _parts(self) -> tuple[Times, Amounts, Numbers]:
        numerals = Numerals(self.language, self._keep_digits)
        shared = self.language, self._grammar, numerals, Names(self.language)
        return Times(*shared), Amounts(*shared), Numbers(*shared)

    @functools.cached_property
    def _early(self) -> list[Rule]:
        times, _, numbers = self._parts
        return [*times.dates(), *numbers.roman()]

    @functools.cached_property
    def _late(self) -> list[Rule]:
        times, amounts, numbers = self._parts
        return [
            *numbers.codes(), *numbers.signs(), *times.days(), *times.clock(), *numbers.ordinals(),
            *amounts.rules(), *numbers.plain(),
        ]  # fmt: skip

    def _characters(self, text: str) -> str:
        if text.isascii():
            return text
        text = re.sub(r"(?![0-9])\d|[¼-¾⅐-⅞Ⅰ-Ⅻ]", _plain_digits, text.translate(_SIGNS))
        text = re.sub(r"(?<=\d)٬(?=\d)", "", re.sub(r"(?<=\d)٫(?=\d)", ".", text))
        return _STRESS_PLUS.sub(rf"\1{ACUTE}", _FOOTNOTE.sub("", text))

    def __call__(self, text: str) -> str:
        """Return the words of a block that is on one line, with its punctuation."""
        language, text = self.language, self._characters(text)
        if numbered := language.primary != "und" and _HAS_NUMBER.search(text):
            text = _applied(self._early, text)
        for pattern, replacement in language.first:
            text = _compiled(pattern).sub(replacement, text)
        text = _applied(self._listed, text)
        if numbered:
            text = _applied(self._late, text)
        for sign, word in language.signs.items():
            text = text.replace(sign, f" {word} ")
        text = re.sub(f"[{ORDINAL}{RANGE}{_JOINER}]", "", _applied(self._others, text))
        for pattern, replacement in language.last:
            text = _compiled(pattern).sub(replacement, text)
        return self._grammar.respelt(text)


normaliser_of = functools.cache(Normaliser)
"""Returns the normaliser for a language's tag, which is built once."""
