"""A user's pronunciations. They are read from a file once, and then kept in the voice."""

import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

import attrs

from sonorant.base.errors import SonorantError
from sonorant.base.files import prefix_errors, read_text
from sonorant.interfaces import LEXICON
from sonorant.interfaces.abilities import Respells
from sonorant.model.config import Overrides, override_pairs
from sonorant.model.model import Model
from sonorant.model.part import Part
from sonorant.plugging.assembly import select
from sonorant.plugging.handover import ready_for
from sonorant.text.entries import RESPELT

MAX_LEXICON_BYTES = 8 << 20

_WORD = "word", "words", "spelling", "grapheme", "graphemes", "headword", "entry", "term"
_PHONES = (
    "pronunciation", "pronunciations", "phones", "phonemes", "ipa", "arpabet", "transcription",
    "respelling",
)  # fmt: skip
_COMMENTS = "# ", "##", ";;;", "//"
_TITLE = re.compile(
    r"(?i)\b(?:words|wörter|woorden|слова|names|fixes)\b|lexi|pronun|aussprache|dict"
)
_SPACED = re.compile(r"\s*(\S+?)(?:\s*=\s*|:\s+|\s+)(\S.*)")
_PHRASE = re.compile(r"([^=]{1,200}) = (.+)")
_ARROW = re.compile(r"\s*(\S.{0,200}?)\s*(?:->|=>|→)\s*(\S.*)")
_SCORE = re.compile(r"\d*[.,]\d+")


def _letters_a_phone(phones: str) -> float:
    return sum(unicodedata.category(c) in ("Ll", "Lu") for c in phones) / len(phones.split())


class _Row(NamedTuple):
    """A word or phrase, and its phones or respelling. A `variant` is written as `word(2)`."""

    word: str
    entry: str
    respelt: bool
    variant: bool = False


def _cells(text: str) -> tuple[list[tuple[int, list[str]]], bool]:
    """Return the cells of each row by its line, and whether a header named their columns."""
    from sonorant.tables import parse_table

    table = parse_table(text, _COMMENTS)
    rows, header = table.rows, table.header(_WORD, _PHONES)
    if header:
        rows = [(n, [c[i] for i in header[1] if i < len(c)]) for n, c in rows[header[0] + 1 :]]
    elif table.separator and len(rows) > 1 and len(rows[0][1]) == 1:
        rows = rows[1:]  # A title.
    return rows, bool(header)


def _plain_rows(text: str, is_respelling: Callable[[str], bool]) -> list[_Row]:
    """Parse the rows that have no arrow. Their title and their header are left out."""
    (rows, header), found = _cells(text), []
    for number, cells in rows:
        if len(cells) == 1 and (spaced := _PHRASE.fullmatch(cells[0]) or _SPACED.match(cells[0])):
            cells = list(spaced.groups())
        given = " ".join(cells[1:]).partition(" #")[0].strip()
        entry = " ".join(p for p in given.strip("/").split() if not _SCORE.fullmatch(p))
        if not entry and number == rows[0][0] and len(rows) > 1:
            continue
        if not entry or not cells[0].strip():
            raise SonorantError(f"line {number}: expected a word and then its phones")
        word, variant = re.subn(r"(?<=.)\(\d+\)$", "", " ".join(cells[0].split()))
        respelt = not given.startswith("/") and is_respelling(entry)
        if " " in word and not respelt:
            raise SonorantError(f"line {number}: phones are for one word, and {word!r} is not")
        if not (word.casefold() in _WORD and entry.casefold() in _PHONES):
            found.append(_Row(word, entry, respelt, bool(variant)))
    if not header and len(found) > 1 and _is_title(found, rows[0][1]):
        del found[0]
    return found


def _is_title(rows: list[_Row], cells: list[str]) -> bool:
    """Tell whether the first row, which has these cells, is words where all others have phones."""
    first, *others = (_letters_a_phone(row.entry) for row in rows)
    # "Kfz Kraftfahrzeug" is a respelling and "My words" a title, but only the words tell.
    titled = _TITLE.search(" ".join(cells)) or not rows[0].respelt
    return bool(titled) and first > 2.5 and max(others) <= 2


def _is_spelt(row: _Row) -> bool:
    """Tell whether a short word has more phones than its letters make, as `US` has if spelt."""
    return len(row.word) <= 4 and len(row.entry.split()) > len(row.word) + row.word.count("X")


def _keys(rows: list[_Row]) -> list[str]:
    """Fold the case of each word, unless its case is what tells it from another.

    That is so of "Polish" beside "polish", and of a word in capitals. But a dictionary that is all
    in capitals, as CMU's is, means every case of the words that it does not spell.
    """
    words = {row.word for row in rows if not row.variant}
    shouted = all(row.word == row.word.upper() and not row.respelt for row in rows)

    def key(row: _Row) -> str:
        # "C++" has no small word to leave alone.
        capitals = row.word.isupper() and (row.word.isalpha() or row.respelt)
        capitals = capitals and (not shouted or _is_spelt(row))
        twin = row.word.lower() in words
        word = row.word if capitals or twin else row.word.lower()
        return RESPELT + word if row.respelt else word.casefold() if word.islower() else word

    keys = list(map(key, rows))
    first = {row.word.lower(): key for row, key in zip(rows[::-1], keys[::-1], strict=True)}
    return [first[r.word.lower()] if r.variant else key for r, key in zip(rows, keys, strict=True)]


def parse_lexicon(
    text: str, is_respelling: Callable[[str], bool] | None = None
) -> dict[str, list[str]]:
    """Parse rows of a word and its phones. A word that recurs, or as `word(2)`, has variants.

    With `is_respelling`, a row may give a word or a phrase other text, and case may matter.
    """
    lines, arrows = unicodedata.normalize("NFC", text).split("\n"), []
    for index, line in enumerate(lines):
        if not line.lstrip().startswith(_COMMENTS) and (arrow := _ARROW.fullmatch(line)):
            if not is_respelling:
                raise SonorantError(f"line {index + 1}: this front end takes no respelling")
            word, entry = (" ".join(part.split()) for part in arrow.groups())
            arrows.append(_Row(word, entry.partition(" #")[0], True))
            lines[index] = ""
    rows = [*_plain_rows("\n".join(lines), is_respelling or (lambda _: False)), *arrows]
    if not rows:
        raise SonorantError("there is no entry")
    keys = _keys(rows) if is_respelling else [row.word.casefold() for row in rows]
    entries: dict[str, list[str]] = {}
    for key, row in zip(keys, rows, strict=True):
        if row.entry not in (variants := entries.setdefault(key.replace("’", "'"), [])):
            variants.append(row.entry)
    return entries


def with_lexicon(model: Model) -> Model:
    """Lay the entries of the file that the config names over those that the voice has."""
    if not (path := model.config.settings.lexicon):
        return model
    frontend = select("frontend", model.config.choices["frontend"], model.packages).cls
    text = read_text(path, MAX_LEXICON_BYTES)
    with prefix_errors(path):
        rows = parse_lexicon(
            text, frontend.is_respelling if isinstance(frontend, Respells) else None
        )
        respelt = {key: rows.pop(key) for key in list(rows) if key.startswith(RESPELT)}
        entries = {**frontend.check_lexicon(rows), **respelt}
    # A new row replaces an old one of either kind, and one for every case replaces them all.
    words = {key.removeprefix(RESPELT) for key in entries}
    kept = {
        key: entry
        for key, entry in model.parts.get(LEXICON, Part()).meta.items()
        if words.isdisjoint((word := key.removeprefix(RESPELT), word.casefold()))
    }
    config = model.config.updated({"lexicon": ""})
    return attrs.evolve(model.with_parts({LEXICON: Part(meta=kept | entries)}), config=config)


def with_overrides(model: Model, overrides: Overrides) -> Model:
    """Set the overrides, and read any lexicon that they name. A stored name is never read."""
    config = model.config.updated({"lexicon": ""}).overridden(overrides)
    return with_lexicon(attrs.evolve(model, config=config))


def reconfigured(model: Model, overrides: Overrides) -> Model:
    """As `with_overrides`, but refuse those that would do nothing or use a stale part."""
    if not (overrides := override_pairs(overrides)):
        return with_overrides(model, ())
    from sonorant.plugging.swapping import check_swap

    model = ready_for(model, overrides)
    check_swap(with_overrides(model, ()), changed := with_overrides(model, overrides))
    return changed
