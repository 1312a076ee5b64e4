"""Chooses the form of a number that agrees with the words around it."""

from collections.abc import Mapping

from sonorant_espeak.text.language import Language, Place
from sonorant_espeak.text.numerals import PLAIN, Number


def _first(rules: Mapping[str, str], place: Place, usual: str) -> str:
    return next((form for pattern, form in rules.items() if place.fits(pattern)), usual)


class Grammar:
    """Agreement by the rules of a language's file. The first whose pattern fits gives the form."""

    def __init__(self, language: Language) -> None:
        self.language = language

    def cardinal(self, number: Number, place: Place) -> str:
        """Return the form of a number that counts, or that stands alone."""
        return _first(self.language.cardinal, place, PLAIN)

    def ordinals(self, place: Place) -> list[str]:
        """List the forms that an ordinal may have, the likeliest first."""
        return [_first(self.language.ordinal, place, "ordinal")]

    def is_ordinal(self, place: Place) -> bool:
        """Tell whether bare digits stand for an ordinal."""
        return False

    def is_ruler(self, place: Place) -> bool:
        """Tell whether a Roman numeral follows the name of a ruler."""
        return self.language.cued("ruler", place)

    def counted(self, name: str, number: Number, place: Place) -> str:
        """Inflect the name of a unit or a currency, as the words before its number ask."""
        return name

    def respelt(self, text: str) -> str:
        """Add to a text's words whatever their usual spelling leaves out."""
        return text
