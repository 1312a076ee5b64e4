"""Spelt characters, which pass by the rules. They are written with a noncharacter of Unicode."""

SPELT = "\ufdd0"
"""Comes before a code point, which is written in a fixed number of letters."""

# With digits in it, a spelt character would look like a number to its neighbours.
_HEX, _HEX_LETTERS = "0123456789abcdef", "abcdefghijklmnop"
_TO_LETTERS, _TO_HEX = str.maketrans(_HEX, _HEX_LETTERS), str.maketrans(_HEX_LETTERS, _HEX)
SPELT_PATTERN = f"{SPELT}a[a-p]{{5}}|{SPELT}ba[a-p]{{4}}"
"""Matches the code points up to 10FFFF, and no others."""


def spelt(characters: str) -> str:
    """Escape characters so that they are read by their names, wherever they stand."""
    return " ".join(SPELT + f"{ord(c):06x}".translate(_TO_LETTERS) for c in characters)


def spelt_character(escape: str) -> str:
    """Return the character that a match of `SPELT_PATTERN` stands for."""
    return chr(int(escape[1:].translate(_TO_HEX), 16))
