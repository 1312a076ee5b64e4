"""The name of any one character, for spelling."""

import re
import unicodedata

from sonorant_english.text import numbers
from sonorant_english.text.tables import table

_EVERYDAY = {
    **table(r"""! exclamation mark, " quote, # hash, $ dollar, % percent, & ampersand,
        ' apostrophe, ( left parenthesis, ) right parenthesis, * star, + plus, - dash, . dot,
        / slash, : colon, ; semicolon, < less than, = equals, > greater than, ? question mark, @ at,
        [ left bracket, \ backslash, ] right bracket, ^ caret, _ underscore, ` back tick,
        { left brace, | bar, } right brace, ~ tilde"""),
    ",": "comma",
    " ": "space",
    "\t": "tab",
    "\n": "new line",
}


def _has_other_case(character: str) -> bool:
    other = character.swapcase()
    return other != character and len(other) == 1 and other.swapcase() == character


def name_of(character: str) -> str:
    """Return the reading of a character. Only the two cases of one letter share a name."""
    if character in _EVERYDAY:
        return _EVERYDAY[character]
    if character.isascii() and character.isalnum():
        return numbers.spelt(character)
    code = numbers.spelt(f"{ord(character):X}")
    name = unicodedata.name(character, "")
    if not name or name.startswith("CJK UNIFIED"):
        return f"{'ideograph' if name else 'character'} {code}"
    if _has_other_case(character):
        name = re.sub(r"^LATIN |(?:SMALL|CAPITAL) LETTER ", "", name)
        # "E acute" is clear, but a short name such as "gamma" may belong to something else too.
        name = name.replace(" WITH ", " ", 1) if name[1:7] == " WITH " else f"LETTER {name}"
        name = re.sub(r"^LETTER (?=GREEK|CYRILLIC)", "", name)
    if name.lower() in _EVERYDAY.values():
        name = f"UNICODE {name}"
    words = re.findall(r"\w+", name.replace(" -", " DASH ").replace("- ", " DASH "))
    return " ".join(
        word.lower() if len(word) > 1 and word.isalpha() else numbers.spelt(word) for word in words
    )
