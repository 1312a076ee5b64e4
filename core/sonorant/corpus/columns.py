"""Which column of a listing is the text and which the speaker, by its name or by its content."""

import collections
import re
import statistics
import unicodedata
from collections.abc import Sequence

from sonorant.base.errors import SonorantError
from sonorant.base.tables import column_key
from sonorant.corpus.folders import SPLITS

AUDIO_NAMES = (
    "audiofilepath", "filename", "audiofilename", "filepath", "file", "path", "audio", "audiofile",
    "audiopath", "wav", "wavfilename", "wavpath", "wavfile", "id", "fileid", "uttid", "utteranceid",
    "name", "utterance", "datei", "bestand", "fichier", "archivo",
)  # fmt: skip
TEXT_NAMES = (
    "normalizedtext", "normalisedtext", "textnormalized", "textnormalised",
    "normalizedtranscription", "normalized", "normalised", "text", "sentence", "transcript",
    "transcription", "prompt", "originaltext", "textoriginal", "rawtext", "phrase", "word",
    "satz", "tekst", "texte", "texto",
)  # fmt: skip
SPEAKER_NAMES = (
    "speakername", "speaker", "speakerid", "clientid", "spk", "spkid", "spkname", "sid", "reader",
    "readerid", "talker", "narrator", "voice", "voicename", "voiceid", "actor", "character", "user",
    "userid", "sprecher", "spreker", "locuteur", "locutor", "hablante", "speakerlabel",
    "speakeridx", "speakerno", "person", "who", "gender", "sex",
)  # fmt: skip
_STATES = {
    *SPLITS, "checked", "unchecked", "ok", "good", "bad", "done", "todo", "redo", "yes", "no",
    "true", "false", "verified", "unverified", "validated", "approved", "rejected", "clean",
    "noisy", "neutral", "happy", "sad", "angry", "surprised",
}  # fmt: skip

_NUMBER = re.compile(r"[-+]?[\d.,:]*\d(e[-+]?\d+)?( ?m?s)?")
# Thai, Lao, Burmese, Khmer, Japanese and Chinese put no spaces between words.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"
_WORD = re.compile(rf"[{_UNSPACED}]|[^\s{_UNSPACED}]+")
_IPA_LETTER = re.compile("[\u0250-\u02afæðθŋ]")
_IPA_MARK = re.compile("[ˈˌː]")
_PHONE = re.compile(r"[A-Za-z@]{1,2}[012]?|pau|sil|\W+")
_SAMPLE = 500

Column = list[str]
"""A column's cells, one for each row. A cell may be empty."""


def named(header: Sequence[str], names: Sequence[str]) -> list[int]:
    """The columns that have one of these names, the best first."""
    keys = [column_key(cell) for cell in header]
    return [keys.index(name) for name in names if name in keys]


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip()))


def count_words(cell: str) -> int:
    """The number of words. In a script with no spaces, each character counts as one."""
    return len(_WORD.findall(cell))


def _bare_words(cell: str) -> list[str]:
    words = _WORD.findall(unicodedata.normalize("NFD", cell.casefold().replace("-", " ")))
    return [bare for word in words if (bare := "".join(filter(str.isalpha, word)))]


def _kept_share(raw: str, normalised: str) -> float:
    """The share of a text's words that its normalised form still has. Numbers do not count."""
    words, kept = _bare_words(raw), set(_bare_words(normalised))
    return sum(word in kept for word in words) / len(words) if words else 1.0


def same_sentences(first: Column, second: Column, least: float = 0.5) -> bool:
    """Whether two columns have the same words, as LJSpeech's raw and normalised texts do."""
    pairs = [(a, b) for a, b in zip(first, second, strict=True) if a and b][:_SAMPLE]
    return bool(pairs) and statistics.fmean(_kept_share(a, b) for a, b in pairs) >= least


class _Profile:
    """What a sample of a column's cells is like."""

    def __init__(self, column: Column) -> None:
        cells = [cell for cell in column if cell]
        self.distinct = len(set(cells))
        self.recurs = 2 * self.distinct <= len(cells)
        cells = cells[:: len(cells) // _SAMPLE + 1]
        self.words = statistics.fmean(map(count_words, cells))
        self.numbers = 2 * sum(all(map(is_number, c.split())) for c in cells) > len(cells)
        self.stops = 2 * sum(cell[-1] in ".!?。！？।" for cell in cells) > len(cells)
        joined = " ".join(cells)
        tokens = joined.split()
        # Many alphabets have letters of the IPA too, but they also have capitals.
        ipa = len(_IPA_MARK.findall(joined)) >= len(cells) or (
            joined == joined.lower() and len(_IPA_LETTER.findall(joined)) > 0.08 * len(joined)
        )
        symbols = sum(bool(_PHONE.fullmatch(token)) for token in tokens)
        self.phones = ipa or (self.words > 4 and symbols > 0.9 * len(tokens))

    def labels(self, other: "_Profile") -> bool:
        """Whether this is a tag, such as a name or a note, beside the sentences of `other`."""
        if self.stops and not other.stops:
            return self.distinct == 1 and other.distinct > 2 and other.words >= 2
        repeats = self.recurs and 2 * self.distinct <= other.distinct
        short = self.words < 1.5 and (other.words >= 2 or (other.stops and not self.stops))
        name = self.words <= 3 and other.stops and not self.stops and other.words > self.words
        return short or name or (repeats and (self.words <= other.words or other.words >= 2))


def text_columns(columns: dict[int, Column], sentences_only: bool) -> list[int]:
    """The column of the text, and then any that stands in where its cell is empty.

    With `sentences_only`, a column of numbers or single words is never the text.
    """
    filled = {i: c for i, c in columns.items() if 2 * sum(map(bool, c)) >= len(c) > 0}
    profiles = {i: _Profile(column) for i, column in filled.items()}
    if sentences_only:
        profiles = {
            i: p for i, p in profiles.items() if (p.words >= 2 or p.stops) and not p.numbers
        }
    profiles = {i: p for i, p in profiles.items() if not p.numbers} or profiles
    profiles = {
        i: p
        for i, p in profiles.items()
        if not any(p.labels(o) for o in profiles.values() if not o.phones)
    } or profiles
    written = {i: p for i, p in profiles.items() if not p.phones}
    if any(p.phones for p in profiles.values()):
        # What is left beside phones may be only a speaker's name.
        written = {
            i: p
            for i, p in written.items()
            if p.distinct * 2 > max(o.distinct for o in profiles.values())
        }
    if not (places := list(written or profiles)):
        return []
    for other in places[1:]:
        if not same_sentences(columns[places[0]], columns[other]):
            first, second = (next(filter(None, columns[i]))[:40] for i in (places[0], other))
            raise SonorantError(
                f"column {places[0] + 1} ({first!r}) and column {other + 1} ({second!r}) could "
                "both be the text. Add a first line that names the columns, with `file` for the "
                "recording, `text` for what is said, and `speaker` if there is one"
            )
    return places[::-1]


def _measures_the_text(column: Column, texts: Column) -> bool:
    """Whether these numbers follow the lengths of the texts, as counts and durations do."""
    pairs = [(int(c), t) for c, t in zip(column, texts, strict=True) if c.isdecimal() and not c[9:]]
    letters = sum(n > 9 and abs(n - len(text)) <= 2 for n, text in pairs)
    words = sum(n == len(text.split()) for n, text in pairs)
    if max(letters, words) > 0.8 * len(column):
        return True
    numbers, lengths = [n for n, _ in pairs], [len(text) for _, text in pairs]
    varied = len(set(numbers)) > 4 and len(set(lengths)) > 1
    return varied and statistics.correlation(numbers, lengths) > 0.7


def speaker_column(columns: dict[int, Column], text: int, texts: Column) -> int | None:
    """The first column of short names or whole numbers that recur, if there is one."""
    for place, column in columns.items():
        values = collections.Counter(cell.casefold() for cell in column if cell)
        numbers = [value for value in values if is_number(value)]
        recurring = sum(count for count in values.values() if count > 1)
        # Piper puts the speaker before the text. A number after it may be anything.
        few = 4 if place < text else 0 if numbers else 2
        if (
            len(values) > 1
            and (len(values) <= few or 3 * recurring > len(column) * (2 if numbers else 1))
            and 2 * values.total() > len(column)
            and all(value.isdecimal() for value in numbers)
            and all(len(value.split()) <= 4 and not _IPA_MARK.search(value) for value in values)
            and 2 * sum(values[state] for state in _STATES) < values.total()
            and not _measures_the_text(column, texts)
        ):
            return place
    return None
