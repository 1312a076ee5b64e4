"""Reads a word letter by letter, through a table from letters to IPA."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import NamedTuple

from sonorant.api import SonorantError
from sonorant.phonetics import is_ipa
from sonorant_espeak.sounds import Sound, sounds, written

# Modifier letters, which are not taken for punctuation.
GLOTTAL, LONG = "ʼ", "ː"
MAX_ROWS = 2000

_ACCENT, _TIE = "[\u0300-\u036f]", "[\u0361\u035c]"
_DOTTED_CIRCLE = "◌"
_AS_LETTERS = str.maketrans(dict.fromkeys("'’‘`´", GLOTTAL) | dict.fromkeys(":·꞉", LONG))


class _Row(NamedTuple):
    """What letters stand for: `marks` for the sound before them, and sounds of their own."""

    marks: str
    sounds: tuple[Sound, ...]


def _folded(text: str) -> str:
    """Lower and decompose a text, so that a Korean syllable is its letters, and accents follow."""
    return unicodedata.normalize("NFD", text.lower())


def _is_letter(character: str) -> bool:
    return unicodedata.category(character)[0] in "LM"


def _marked(symbol: str, marks: str) -> str:
    """Add marks or a tone to a symbol. The digits of its tone stay last."""
    joined = symbol + marks
    return unicodedata.normalize("NFC", re.sub("[0-9]", "", joined)) + re.sub("[^0-9]", "", joined)


def _key(letters: str) -> str:
    key = _folded(letters.replace(_DOTTED_CIRCLE, "").translate(_AS_LETTERS))
    bare = key.removeprefix("^").removesuffix("$")
    if not (bare and all(map(_is_letter, bare))):
        raise SonorantError(f"the table's {letters!r} must be letters, with any ^ first or $ last")
    return key


def _row(letters: str, given: str) -> _Row:
    symbols = [""]
    for symbol in re.sub(f"{_TIE}|{_DOTTED_CIRCLE}", "", given.replace(":", LONG)).split():
        if not is_ipa(symbol.rstrip("0123456789")):
            raise SonorantError(f"the table gives {letters!r} as {symbol!r}, which is not IPA")
        is_phone = any(unicodedata.category(c) in ("Ll", "Lo") for c in symbol)
        symbols.append(_marked("" if is_phone else symbols.pop(), symbol))
    return _Row(symbols[0], sounds(symbols[1:]))


class Spelling:
    """A table from letters to IPA. The longest row wins, and any other letter is its own phone."""

    def __init__(self, table: Mapping[str, str]) -> None:
        if len(table) > MAX_ROWS:
            raise SonorantError(f"a table has at most {MAX_ROWS} rows: give words in a lexicon")
        rows: dict[str, _Row] = {}
        for letters, given in table.items():
            row = _row(letters, given)
            if rows.setdefault(_key(letters), row) != row:
                raise SonorantError(f"the table has {letters!r} twice, since case is ignored")
        keys = sorted(rows, key=lambda key: (-len(key.strip("^$")), -len(key), key))
        self._rows = [rows[key] for key in keys]
        # A letter keeps its accents, but for those that have a row of their own.
        apart = [key for key in keys if re.match(_ACCENT, key)]
        kept = f"(?!{'|'.join(['(?!)', *apart])}){_ACCENT}"
        choices = [f"({key})" if key in apart else f"({key})(?!{kept})" for key in keys]
        self._pattern = re.compile("|".join([*choices, f".(?:{kept})*"]), re.MULTILINE)

    def sounds(self, word: str, has_heard: Callable[[str], bool]) -> list[Sound]:
        """Return a word's sounds. `has_heard` tells whether the voice's corpus had a phone."""
        found: list[Sound] = []
        # Each part of a word with a hyphen is a line, so that it has a start and an end.
        lines = "".join(c if _is_letter(c) else "\n" for c in _folded(word))
        for match in self._pattern.finditer(lines):
            if match.lastindex:
                row = self._rows[match.lastindex - 1]
            elif re.match(_ACCENT, match[0]):
                row = _Row(match[0], ())
            elif match[0] in (GLOTTAL, LONG) and not has_heard(match[0]):
                # A voice whose corpus had no such mark would say another phone in its place.
                continue
            else:
                row = _Row("", (Sound(unicodedata.normalize("NFC", match[0])),))
            if row.marks and found:
                found[-1:] = sounds([_marked(written(found[-1:]), row.marks)])
            found += row.sounds
        return found
