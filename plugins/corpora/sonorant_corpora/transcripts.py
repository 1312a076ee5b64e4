"""The spoken words of a transcript, without the marks that transcribers add."""

import functools
import re
from collections.abc import Callable

from sonorant.api import SonorantError

# Russian and Ukrainian corpora put + before a stressed vowel. A front end would say "plus".
_STRESS = re.compile(r"(?<![\d+])\+(?=[аеёиоуыэюяіїє])", re.IGNORECASE)
_HAN = "\u3400-\u9fff"
_PINYIN = re.compile(rf"(?<=[{_HAN}])\s+[a-zü]+[1-5](?!\S)\s*")
_ALL_PINYIN = re.compile(rf"(?:[{_HAN}]++\s+[a-zü]+[1-5]\s*)+")
_PROSODY = re.compile(rf"(?<=[{_HAN}])#[1-4]")
_FULL_CONTEXT = re.compile(r"\^[^\s-]{1,9}-[^\s+]{1,9}\+[^\s=]{1,9}=")

# Sounds that a pause can hold, and marks that stand for no sound.
_HARMLESS = (
    r"(?:background[ _-])?noises?|nsn|sil|silence|sp|pau|pause|breath(?:s|es|ing)?|inhales?"
    r"|blank_audio|exhales?|click|static|(?:lip[ _-]?)?smack"
)
_SOUNDS = (
    r"unk|unknown|inaudible|unintelligible|unclear|crosstalk|laugh(?:s|ter|ing)?|cough(?:s|ing)?"
    r"|sighs?|music|applause|um|uh"
)
_WORD = r"[^\W\d][\w/:'-]{0,30}"
_NOTE = rf"{_WORD}(?: {_WORD}){{0,2}}"
# Round brackets, braces and stars also hold spoken words, so there only known notes count.
_MARK = re.compile(
    rf"</?{_NOTE}>|(?<!\[)\[[ /]?{_NOTE} ?\](?!\()|\+\+{_WORD}\+\+|(?<!\S)!sil\b"
    rf"|\(\([^()]{{0,80}}\)\)|[({{*](?:{_HARMLESS}|{_SOUNDS})[)}}*]",
    re.IGNORECASE,
)
_SILENT = re.compile(rf"{_HARMLESS}|s|eps|i|b|u|em|br|en|zh|ja|ko")
# GigaSpeech spells its punctuation out.
_PUNCTUATION = {"comma": ",", "period": ".", "questionmark": "?", "exclamationpoint": "!"}


def _in_place_of(mark: re.Match[str]) -> str:
    name = mark[0].strip("<>[](){}*+!/ ").lower()
    if name in _PUNCTUATION or _SILENT.fullmatch(name):
        return _PUNCTUATION.get(name, "" if name in ("i", "b", "u", "em") else " ")
    raise SonorantError(f"its text has {mark[0]}, which may stand for a sound that is not written")


def _without_marks(text: str) -> str:
    if _FULL_CONTEXT.search(text) or not _MARK.search(text):
        return text
    words = re.sub(r" (?=[,.?!;:](?: |$))", "", " ".join(_MARK.sub(_in_place_of, text).split()))
    if not any(map(str.isalnum, words)):
        raise SonorantError(f"its text has no words, only {text[:40]}")
    return words


def _without_pinyin(text: str) -> str:
    return _PINYIN.sub("", text) if _ALL_PINYIN.fullmatch(text) else text


_STEPS: dict[str, Callable[[str], str]] = {
    "+ before a Cyrillic vowel is dropped as a stress mark": functools.partial(_STRESS.sub, ""),
    "marks such as [noise] are dropped": _without_marks,
    "the pinyin between the characters is dropped": _without_pinyin,
    "marks of prosody such as #1 are dropped": functools.partial(_PROSODY.sub, ""),
}


def spoken_words(text: str) -> tuple[str, list[str]]:
    """Return a text without its marks, and a remark on each kind that it had.

    Refuse one with a mark such as `<UNK>`, since other words would be fitted to that sound.
    """
    remarks = []
    for remark, step in _STEPS.items():
        if (plainer := step(text)) != text:
            remarks.append(remark)
        text = plainer
    return text, remarks
