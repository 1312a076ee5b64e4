"""The user's lexicon: its entries in the dictionary's notation, and its words in a text."""

import functools
import re
import unicodedata
from collections.abc import Iterator

from sonorant.api import Lexicon, SonorantError
from sonorant.text import entry_for, shield, unshield, without_colours
from sonorant_english.lexicon import is_ordinary
from sonorant_english.phones import CONSONANTS, VOWELS
from sonorant_english.text.scanner import normalise
from sonorant_english.tokens import Token

_PIECE = re.compile(rf"[^\s\"“”()\[\]*{shield('[]*')}—–…]+")
_STAND_IN = "lexa"
_AS_LETTERS = str.maketrans("0123456789", "bcfjkmpqvz")


def _pronunciation(word: str, phones: str) -> str:
    """Write phones as the dictionary does. If no stress is marked, stress the first full vowel."""
    symbols, stressed = [], any(map(str.isdigit, phones))
    for phone in phones.lower().split():
        name, stress = (phone[:-1], phone[-1]) if phone[-1] in "012" else (phone, "")
        if name in VOWELS:
            stress = "0" if name == "ax" else stress or str(int(not stressed))
            stressed |= stress == "1"
        elif name not in CONSONANTS or stress:
            choices = " ".join(sorted(VOWELS | CONSONANTS)).upper()
            raise SonorantError(f"{word!r} has the unknown phone {phone!r}. Choices: {choices}")
        symbols.append(name.replace("ax", "ah").upper() + stress)
    return " ".join(symbols)


def is_respelling(entry: str) -> bool:
    """Tell words from ARPAbet. IPA, and phones with a mistake or two, count as phones and fail."""
    symbols = entry.lower().split()
    phones = sum(symbol.rstrip("012") in VOWELS | CONSONANTS for symbol in symbols)
    return 2 * phones <= len(symbols) and not re.search(
        "[ðŋθ\u0250-\u02ff]|[a-z][012]\\b", entry.lower()
    )


def checked(entries: Lexicon) -> Lexicon:
    return {
        word: [_pronunciation(word, phones) for phones in given] for word, given in entries.items()
    }


@functools.lru_cache(maxsize=8192)
def _passes_whole(word: str) -> bool:
    return [(t.text, t.spelt) for t in normalise(word)[0]] == [(word.casefold(), False)]


def normalise_around(text: str, lexicon: Lexicon) -> tuple[Iterator[Token], list[str]]:
    """Normalise a text, but keep whole each word of the lexicon, such as SQL or C++."""
    if not lexicon:
        return normalise(text)
    hidden: dict[str, str] = {}

    def hide(match: re.Match[str]) -> str:
        piece = unshield(match[0]).replace("’", "'")
        lead = len(piece) - len(piece.lstrip("'‘"))
        bare = piece[lead:].rstrip(".,;:!?'")
        for word in (piece[lead:].rstrip(",;:!?'"), bare, bare.removesuffix("'s")):
            if key := entry_for(lexicon, word, is_ordinary(word.lower())):
                if key == word.casefold() and _passes_whole(word):
                    break
                name = f"{_STAND_IN}{len(hidden)}".translate(_AS_LETTERS)
                hidden[name] = key
                name = name.title() if word[0].isupper() else name
                return piece[:lead] + name + piece[lead + len(word) :]
        return match[0]

    def shown(token: Token) -> Token:
        stem = token.text.removesuffix("'s")
        return token._replace(text=hidden.get(stem, stem) + token.text[len(stem) :])

    text = unicodedata.normalize("NFC", without_colours(text))
    tokens, left_out = normalise(_PIECE.sub(hide, text))
    return map(shown, tokens), left_out
