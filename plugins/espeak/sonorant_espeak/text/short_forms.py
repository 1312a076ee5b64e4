"""Rules for abbreviations, initials and words in capitals."""

import functools
import re

from sonorant.phonetics import features
from sonorant_espeak.phrases import NAMED
from sonorant_espeak.text.language import Language
from sonorant_espeak.text.names import alternatives
from sonorant_espeak.text.rules import LETTER, Match, Rule

_LONGEST_ACRONYM = 5


def _key(written: str) -> str:
    return written[0].lower() + written[1:].replace(" ", "")


def _shape(word: str) -> str:
    """Write a word as `v` for each vowel and `c` for each other letter."""
    return "".join("v" if "vowel" in features(letter) else "c" for letter in word.lower())


class ShortForms:
    """Writes out what a language's file lists, and keeps any short form from ending a sentence."""

    def __init__(self, language: Language) -> None:
        self.language = language
        self._table = {
            _key(k): v for k, v in (*language.leading.items(), *language.trailing.items())
        }
        self._trailing = set(map(_key, language.trailing))

    @functools.cached_property
    def _words(self) -> set[str]:
        """The words that stand before a dot in some short form."""
        texts = " ".join((*self.language.leading, *self.language.trailing)).lower()
        return set(re.findall(r"(\w+)\.", texts))

    def _named(self, letters: str) -> str:
        names = self.language.say.get("letters", {})
        return " ".join(
            names[c.lower()].title() if c.lower() in names else NAMED + c + NAMED for c in letters
        )

    def may_be_short(self, word: str) -> bool:
        """Tell whether a dot after this word may belong to it."""
        return word.lower() in self._words or (
            word.lower() != word.upper() and "v" not in _shape(word)
        )

    def listed(self) -> list[Rule]:
        written = [
            k.replace(".", ". ").replace("  ", " ").strip()
            for k in (*self.language.leading, *self.language.trailing)
        ]
        pattern = alternatives(form for k in written for form in (k, k[0].upper() + k[1:]))
        return [(rf"(?<![\w.'’-])(?:{pattern})(?:(?<=\W)|(?![\w'’]))", self._listed)]

    def unlisted(self) -> list[Rule]:
        return [(rf"(?<![\w'’./-])(?<!\d )({LETTER}{{1,5}})\.(?= \w)", self._unlisted)]

    def others(self) -> list[Rule]:
        return [
            (rf"(?<![\w'’{NAMED}°-])({LETTER})\.(?= ?({LETTER}+)(\.?))", self._initial),
            (rf"(?<![\w{NAMED}]){LETTER}{{2,30}}(?![\w\u0300-\u036f])", self._capitals),
        ]

    def _listed(self, match: Match) -> str | None:
        rest = match.string[match.end() : match.end() + 3]
        key = _key(match[0])
        if len(key) == 2 and match[0].isupper() and not rest.strip()[:1].isdigit():
            return None  # An initial.
        ends = key in self._trailing or not rest.strip()
        return self._table[key] + (self.language.stop(match) if ends else "")

    def _initial(self, match: Match) -> str | None:
        following = match[2]
        if not (match[1].isupper() and following[0].isupper()):
            return None
        if following.lower() in self.language.words and not (len(following) == 1 and match[3]):
            return None  # As in "Plan B. Then".
        return self._named(match[1]) + " "

    def _unlisted(self, match: Match) -> str | None:
        is_short = match[1].islower() and (len(match[1]) == 1 or "v" not in _shape(match[1]))
        following = match.string[match.end() + 1]
        ends = following.isupper() and self.language.stop(match)
        return match[1] if is_short and not ends else None

    def _capitals(self, match: Match) -> str | None:
        """Lower a word that is only stressed, and spell an acronym that cannot be said."""
        word = match[0]
        if not word.isupper():
            return None
        if word.lower() in self.language.words:
            return word.lower()
        # In some languages eSpeak NG spells any three capitals, so their files list which to spell.
        listed = self.language.acronyms
        if listed and word not in listed and _shape(word) in ("cvc", "cvv", "vvc"):
            return word.lower()
        if len(word) > _LONGEST_ACRONYM or not self.language.words:
            return None
        around = match.string[max(match.start() - 12, 0) : match.end() + 12].replace(word, "", 1)
        if around.isupper() and re.fullmatch("c{0,3}(?:v{1,3}c{0,4})+", _shape(word)):
            # Among other capitals, what can be said is a word. A list of acronyms has commas.
            return None if "," in around else word.lower()
        unsayable = r"c+|v+|cc+v|vcc+|ccc.*|.*cccc?|vccc?v?c" + "|cv|vc" * (not word.isascii())
        return self._named(word) if re.fullmatch(unsayable, _shape(word)) else None
