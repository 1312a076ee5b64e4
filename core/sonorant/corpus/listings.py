"""A file that lists the text of each recording: Festvox's, LJSpeech's, or a spreadsheet's."""

import re
from collections.abc import Iterator

from sonorant.base.tables import parse_table

NAMES = tuple(
    f"{stem}{suffix}"
    for stem in ("metadata", "transcripts", "transcript", "prompts")
    for suffix in (".csv", ".tsv", ".txt")
)

_PROMPT = re.compile(r'\(\s*([^"“]+?)\s+["“](.*)["”]\s*\)')
_NAME = (
    "filename", "file", "path", "audio", "audiofile", "audiopath", "wav", "wavfilename", "id",
    "fileid", "name", "utterance",
)  # fmt: skip
_TEXT = (
    "normalizedtext", "normalisedtext", "normalizedtranscription", "normalized", "normalised",
    "text", "sentence", "transcript", "transcription", "prompt",
)  # fmt: skip

Row = tuple[int, str, str | None]
"""The line number, the name and the text. The text is None if the line makes no sense."""


def _festvox(text: str) -> Iterator[Row]:
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if match := _PROMPT.fullmatch(line):
            yield number, match[1], re.sub(r"\\(.)", r"\1", match[2])
        elif line:
            yield number, line, None


def _tabular(text: str) -> Iterator[Row]:
    table = parse_table(text)
    # A comma or a semicolon may be the text's own, where the text was not quoted.
    loose = table.separator in ",;"
    if header := table.header(_NAME, _TEXT):
        start, (name, said) = header
        width = len(table.rows[start][1])
        for number, cells in table.rows[start + 1 :]:
            if loose and len(cells) > width and said == width - 1:
                cells = [*cells[:said], table.separator.join(cells[said:])]
            if name < len(cells):
                # An empty normalised text leaves the one before it.
                yield number, cells[name], cells[min(said, len(cells) - 1)] if cells[1:] else None
        return
    listed = [cells for _, cells in table.rows if cells[1:]]
    in_columns = len({len(cells) for cells in listed}) == 1 < len(listed) and not any(
        cell[:1] in " 0123456789" for cells in listed for cell in cells[2:]
    )
    for number, cells in table.rows:
        if not table.separator:
            cells = cells[0].split(maxsplit=1)
        elif loose and not in_columns and cells[1:]:
            cells = [cells[0], table.separator.join(cells[1:])]
        yield number, cells[0], cells[-1] if cells[1:] else None


def parse_listing(text: str) -> list[Row]:
    """A title above the first row is left out."""
    rows = list(_festvox(text))
    if 2 * sum(said is None for *_, said in rows) > len(rows):
        rows = list(_tabular(text))
    first = next((i for i, (*_, said) in enumerate(rows[:3]) if said is not None), 0)
    return [(number, name.strip(), said and said.strip()) for number, name, said in rows[first:]]
