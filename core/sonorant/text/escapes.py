"""Signs that are not markup, written as the noncharacters that Unicode leaves to programs."""

_MARKUP_SIGNS = "<>&*[]#`~|\\$"
STAND_INS = "".join(chr(0xFDD1 + i) for i in range(len(_MARKUP_SIGNS)))

_SHIELD = str.maketrans(_MARKUP_SIGNS, STAND_INS)
_UNSHIELD = str.maketrans(STAND_INS, _MARKUP_SIGNS)


def shield(text: str) -> str:
    """Replace each sign that could be markup by a stand-in, which is read as the plain sign."""
    return text.translate(_SHIELD)


def unshield(text: str) -> str:
    """Put back the signs that `shield` replaced."""
    return text if text.isascii() else text.translate(_UNSHIELD)
