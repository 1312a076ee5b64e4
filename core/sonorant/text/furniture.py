"""Removes what a text has only from its source: page numbers, and the times of subtitles."""

import re

from sonorant.base.errors import SonorantError

_NUMBER = r"(?:[-–—\[] ?)?(?:(?i:page|seite|pagina|página|стр\.) )?\d{1,4}(?: ?[-–—\]])?"
_LINE = rf"[^\S\n\f]{{0,200}}{_NUMBER}[^\S\n\f]{{0,200}}"
# A number alone on the last line of a page, or on the first of the next.
_PAGE_BREAK = rf"(?:(?:\A|\n{{1,9}}){_LINE})?\n{{0,9}}\f\n{{0,9}}(?:{_LINE}(?:\n{{1,9}}|\Z))?"
_SENTENCE_END = ".?!:…\"'”’»"
_TIME = r"(?:\d{1,3}:)?\d\d:\d\d[.,]\d{3}"
_CUE = rf"(?m)^(?:(?:\A|(?<=\n\n))\S{{1,64}} ?\n|\d{{1,6}} ?\n)? ?{_TIME} ?--> ?{_TIME}.{{0,200}}$"
_IN_CUE = rf"</?[cv](?:[. ][^<>]{{0,100}})?>|<{_TIME}>|\{{\\[^{{}}]{{1,40}}\}}"


def _page_turn(match: re.Match[str]) -> str:
    """Join two pages: as two paragraphs if a sentence ends there, and otherwise as two lines."""
    before, after = match.string[: match.start()][-9:].rstrip(), match.string[match.end() :][:9]
    goes_on = before[-1:] not in _SENTENCE_END and after.lstrip()[:1].islower()
    return "\n" if goes_on else "\n\n"


def ends_in_page_number(text: str) -> bool:
    """Tell whether the last line is only a number, which a page break may yet follow."""
    return bool(re.fullmatch(_NUMBER, text[-80:].rstrip().rpartition("\n")[2].strip()))


def without_furniture(text: str) -> str:
    """Remove page numbers, and the numbers, times and tags of SRT and WebVTT. Refuse RTF."""
    if text.lstrip().startswith("{\\rtf"):
        raise SonorantError("the text is the source of an RTF document. Save it as plain text")
    text = text.replace("\r\n", "\n")
    if "\f" in text:
        text = re.sub(_PAGE_BREAK, _page_turn, text)
    if text.startswith("WEBVTT"):
        text = re.sub(r"\AWEBVTT\b.*(?:\n[\w-]+[:=].*)*", "", text)
    if "-->" in text:
        text, cues = re.subn(_CUE, "", text)
        text = re.sub(_IN_CUE, "", text) if cues else text
    return text
