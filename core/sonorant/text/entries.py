"""Finds a text's words in a user's lexicon, and applies the rows that are respellings."""

import collections
import re
import unicodedata
from collections.abc import Mapping, Sequence

from sonorant.text.escapes import shield, unshield

RESPELT = "→"
"""In a lexicon, it starts the key of a word or phrase whose entry is other text, and not phones."""

# These scripts put no space between words.
_UNSPACED = "\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff"
_LETTER = rf"(?:[^\W_{_UNSPACED}]|[\u0300-\u036f])"


def entry_for(
    lexicon: Mapping[str, Sequence[str]], written: str, is_word: bool = True
) -> str | None:
    """Return the key of a word's phones, if the lexicon has them. The exact case wins.

    A row in capitals serves other cases only if those are no word of their own: `is_word` is true
    of "us", and false of "sql".
    """
    keys = (written, written.casefold(), *(() if is_word else (written.upper(),)))
    return next((key for key in keys if key in lexicon), None)


def _pattern(phrase: str) -> str:
    """Make the pattern of a phrase, with any white space between its words."""
    spaced = r"\s{1,9}".join(map(re.escape, phrase.split())).replace("'", "['’]")
    return spaced + f"(?!{_LETTER})" * bool(re.fullmatch(_LETTER, phrase[-1]))


class Respellings:
    """The respellings of a lexicon. Calling it rewrites a text, with the longest match first."""

    def __init__(self, lexicon: Mapping[str, Sequence[str]]) -> None:
        self._rows: dict[str, list[tuple[str, str]]] = collections.defaultdict(list)
        phrases = (key[1:] for key in lexicon if key.startswith(RESPELT) and key[1:].strip())
        # Of two that differ only in case, the one with capitals is the exact one.
        for phrase in sorted(phrases, key=lambda phrase: (-len(phrase), phrase == phrase.lower())):
            first = re.findall(rf"{_LETTER}+|\S", phrase)[0].lower()
            self._rows[first].append((phrase, lexicon[RESPELT + phrase][0]))

    def __call__(self, text: str) -> str:
        if not self._rows:
            return text
        text = unicodedata.normalize("NFC", text)
        plain, pieces, done = unshield(text), [], 0
        for word in re.finditer(rf"{_LETTER}+|\S", plain):
            rows = self._rows.get(word[0].lower(), ()) if word.start() >= done else ()
            for phrase, said in rows:
                any_case = re.IGNORECASE if phrase == phrase.lower() else 0
                if found := re.compile(_pattern(phrase), any_case).match(plain, word.start()):
                    capital = found[0][0].isupper()
                    said = said[0].upper() + said[1:] if capital else said
                    pieces += [text[done : word.start()], shield(said)]
                    done = found.end()
                    break
        return "".join([*pieces, text[done:]])
