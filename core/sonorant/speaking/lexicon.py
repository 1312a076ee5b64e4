"""A user's pronunciations. They are read from a file once, and then kept in the voice."""

import re
import unicodedata

import attrs

from sonorant.base.errors import SonorantError
from sonorant.base.files import prefix_errors, read_text
from sonorant.interfaces import LEXICON
from sonorant.model.config import Overrides
from sonorant.model.model import Model
from sonorant.model.part import Part
from sonorant.plugging.assembly import select

MAX_LEXICON_BYTES = 8 << 20

_WORD = "word", "words", "spelling", "grapheme", "graphemes", "headword", "entry", "term"
_PHONES = "pronunciation", "pronunciations", "phones", "phonemes", "ipa", "arpabet", "transcription"
_SPACED = re.compile(r"(\S+?)(?:\s*=\s*|:\s+|\s+)(.+)")
_SCORE = re.compile(r"\d*[.,]\d+")


def _letters_a_phone(phones: str) -> float:
    return sum(unicodedata.category(c) in ("Ll", "Lu") for c in phones) / len(phones.split())


def parse_lexicon(text: str) -> dict[str, list[str]]:
    """Parse rows of a word and its phones. A word that recurs, or as `word(2)`, has variants."""
    from sonorant.tables import parse_table

    table = parse_table(unicodedata.normalize("NFC", text), comments=("# ", "##", ";;;", "//"))
    rows, header = table.rows, table.header(_WORD, _PHONES)
    if header:
        rows = [(n, [c[i] for i in header[1] if i < len(c)]) for n, c in rows[header[0] + 1 :]]
    elif table.separator and len(rows) > 1 and len(rows[0][1]) == 1:
        rows = rows[1:]  # A title.
    entries: dict[str, list[str]] = {}
    for number, cells in rows:
        if len(cells) == 1 and (spaced := _SPACED.fullmatch(cells[0].strip())):
            cells = list(spaced.groups())
        phones = " ".join(cells[1:]).partition(" #")[0].strip().strip("/").split()
        phones = [phone for phone in phones if not _SCORE.fullmatch(phone)]
        if not phones and number == rows[0][0] and len(rows) > 1:
            continue
        if not phones:
            raise SonorantError(f"line {number}: expected a word and then its phones")
        word = re.sub(r"(?<=.)\(\d+\)$", "", cells[0].strip()).casefold().replace("’", "'")
        if len(word.split()) != 1:
            raise SonorantError(f"line {number}: an entry is one word, and {word!r} is not")
        heading = word in _WORD and " ".join(phones).casefold() in _PHONES
        if not heading and " ".join(phones) not in entries.setdefault(word, []):
            entries[word].append(" ".join(phones))
    if not entries:
        raise SonorantError("there is no entry")
    first, *others = (_letters_a_phone(variants[0]) for variants in entries.values())
    if not header and others and first > 2.5 and max(others) <= 2:
        del entries[next(iter(entries))]  # Words, where the other rows have phones: a title.
    return entries


def with_lexicon(model: Model) -> Model:
    """Lay the entries of the file that the config names over those that the voice has."""
    if not (path := model.config.settings.lexicon):
        return model
    frontend = select("frontend", model.config.choices["frontend"], model.packages).cls
    text = read_text(path, MAX_LEXICON_BYTES)
    with prefix_errors(path):
        entries = frontend.check_lexicon(parse_lexicon(text))
    config = model.config.updated({"lexicon": ""})
    merged = Part(meta={**model.parts.get(LEXICON, Part()).meta, **entries})
    return attrs.evolve(model.with_parts({LEXICON: merged}), config=config)


def with_overrides(model: Model, overrides: Overrides) -> Model:
    """Set the overrides, and read any lexicon that they name. A stored name is never read."""
    config = model.config.updated({"lexicon": ""}).overridden(overrides)
    return with_lexicon(attrs.evolve(model, config=config))


def reconfigured(model: Model, overrides: Overrides) -> Model:
    """As `with_overrides`, but refuse those that would do nothing or use a stale part."""
    changed = with_overrides(model, overrides)
    if overrides:
        from sonorant.plugging.swapping import check_swap

        check_swap(with_overrides(model, ()), changed)
    return changed
