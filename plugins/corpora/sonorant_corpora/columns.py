"""What each column of a table holds: by its header, by `--columns`, or by a known layout."""

import re
import statistics
import unicodedata
from collections.abc import Sequence

from sonorant.api import SonorantError
from sonorant.tables import column_key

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
    "speakeridx", "speakerno", "person", "who",
)  # fmt: skip
LANGUAGE_NAMES = "language", "lang", "locale", "languagecode"
STOPS = tuple(".!?。！？।")

_NUMBERS = re.compile(r"(?:[-+]?[\d.,:]*\d(?:e[-+]?\d+)?(?: ?m?s)?\s*)++")
# Thai, Lao, Burmese, Khmer, Japanese and Chinese put no spaces between words.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"
_WORD = re.compile(rf"[{_UNSPACED}]|[^\s{_UNSPACED}]+")
_SAMPLE = 500


def parse_columns(columns: str | Sequence[str]) -> list[str]:
    """Check the value of `--columns`, and return it as a header."""
    cells = columns.split(",") if isinstance(columns, str) else columns
    header = [cell.strip().lower() or "-" for cell in cells]
    roles = [cell for cell in header if cell != "-"]
    if len(set(roles)) < len(roles) or set(roles) - {"speaker", "language"} != {"id", "text"}:
        raise SonorantError(
            "--columns takes id, text and perhaps speaker and language, once each, and - for a "
            f"column to skip, such as id,text,-,speaker. It cannot be {','.join(cells)!r}"
        )
    return header


def named(header: Sequence[str], names: Sequence[str]) -> list[int]:
    """Find the columns that have one of these names, the best first."""
    keys = [column_key(cell) for cell in header]
    return [keys.index(name) for name in names if name in keys]


def column_title(place: int, example: str) -> str:
    """Describe a column for a message, by its number and one of its cells."""
    shown = example if len(example) <= 40 else f"{example[:39]}…"
    return f"column {place + 1} ({shown!r})"


def count_words(cell: str) -> int:
    """Count the words. In a script with no spaces, each character is one."""
    return len(_WORD.findall(cell))


def _bare_words(cell: str) -> list[str]:
    words = _WORD.findall(unicodedata.normalize("NFD", cell.casefold().replace("-", " ")))
    return [bare for word in words if (bare := "".join(filter(str.isalpha, word)))]


def kept_share(raw: str, normalised: str) -> float:
    """Return the share of a text's words that its normalised form still has, numbers aside."""
    words, kept = _bare_words(raw), set(_bare_words(normalised))
    return sum(word in kept for word in words) / len(words) if words else 1.0


class Column:
    """A column that has some text, and the few facts that tell the known layouts apart."""

    def __init__(self, place: int, cells: list[str]) -> None:
        self.place, self.cells = place, cells
        filled = list(filter(None, cells))
        values, sample = set(filled), filled[:: len(filled) // _SAMPLE + 1]
        self.sparse = 2 * len(filled) < len(cells)
        self.recurs = 2 * len(values) <= len(filled)
        self.few = self.recurs or len(values) <= 4
        self.numbers = 2 * sum(bool(_NUMBERS.fullmatch(c[:80])) for c in sample) > len(sample)
        self.stops = 2 * sum(cell.endswith(STOPS) for cell in sample) > len(sample)
        self.words = statistics.fmean(map(count_words, sample))
        whole = not self.numbers or all(map(str.isdecimal, values))
        self.could_be_speakers = len(values) > 1 and self.few and whole and not self.stops
        self.title = column_title(place, filled[0])

    def is_tag_of(self, text: "Column") -> bool:
        """Say whether this holds names or notes beside `text`, and no sentences of its own."""
        repeats = self.recurs and not text.recurs and (text.stops or self.words <= text.words)
        short = self.words < 3 and (text.stops or self.words < 2 <= text.words)
        return (repeats or short) and not self.stops

    def normalises(self, raw: "Column") -> bool:
        """Say whether this has the words of `raw`, as LJSpeech's third column has its second's."""
        pairs = [pair for pair in zip(raw.cells, self.cells, strict=True) if all(pair)][:_SAMPLE]
        return bool(pairs) and statistics.fmean(kept_share(*pair) for pair in pairs) >= 0.5


def _flag(columns: Sequence[Column], roles: dict[int, str]) -> str:
    width = max(columns[-1].place, *roles) + 1
    return "--columns " + ",".join(roles.get(place, "-") for place in range(width))


def _unsettled(doubt: str, *flags: str) -> SonorantError:
    return SonorantError(
        f"{doubt}. Add a first line that names the columns, with `file`, `text` and any `speaker`, "
        f"or give {' or '.join(flags)}"
    )


def find_texts(columns: Sequence[Column], name: int, sentences_only: bool) -> list[Column]:
    """Return the one column that can be the text, after its normalised form if it has one.

    `name` is the place of the recordings' column, which is not among these. With `sentences_only`,
    numbers or single words are never the text.
    """
    filled = [column for column in columns if not column.sparse]
    wordy = [column for column in filled if not column.numbers]
    if sentences_only and not any(column.stops or column.words >= 2 for column in wordy):
        return []
    if not (wordy := wordy or filled):
        return []
    text, *later = wordy
    while (text.few or text.place < name) and any(map(text.is_tag_of, later)):
        text, *later = later
    texts = [text]
    for column in later:
        if column.normalises(text):
            texts.insert(0, column)
        elif not column.is_tag_of(text):
            flags = (_flag(columns, {name: "id", c.place: "text"}) for c in (text, column))
            raise _unsettled(f"{text.title} and {column.title} could both be the text", *flags)
    return texts


def known_layout(
    columns: Sequence[Column], name: int, texts: list[Column], pipes: bool
) -> tuple[str, list[int], str]:
    """Return the layout of a table with no header, its speakers' column if any, and a remark.

    Only Piper's `id|speaker|text` has speakers. A column after the text may as well hold ratings.
    """
    text, roles = texts[-1], {name: "id", texts[0].place: "text"}
    tags = [column for column in columns if column.could_be_speakers and column not in texts]
    if pipes and name == 0 and tags and tags[0].place == 1 < text.place:
        doubt = f"if column 2 does not name speakers, give {_flag(columns, roles)}"
        return "Piper", [1], doubt
    layout = "a table with no header"
    if pipes and name == 0 and text.place == 1 and len(texts) == 2:
        last = columns[-1]
        timed = last.place == 3 and last.numbers and "." in "".join(last.cells)
        layout = "CSS10" if timed else "LJSpeech"
    for tag in tags:
        flag = _flag(columns, roles | {tag.place: "speaker"})
        if tag.place > text.place:
            return layout, [], f"{tag.title} is not read: if it names speakers, give {flag}"
        if len(set(tag.cells)) < len(tag.cells) or tag.place > name:
            raise _unsettled(f"{tag.title} may name speakers", flag, _flag(columns, roles))
    return layout, [], ""
