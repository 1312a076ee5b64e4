"""The plain text of a document's events, with the cues noted at their places in it."""

import collections
import itertools
import re
from collections.abc import Iterable, Iterator

from sonorant.interfaces import LEXICON, Frontend
from sonorant.model.part import Part
from sonorant.speaking.ssml.parser import (
    Bookmark,
    Event,
    Pause,
    Pronounced,
    Reading,
    Restyle,
    WordEdge,
)

Cue = Restyle | Pause | Bookmark

_AS_LETTERS = str.maketrans("0123456789", "bcfjkmpqvz")
_LONGEST_SUFFIX = 20
_SUFFIX = re.compile(rf"['’]?[^\W\d_]{{0,{_LONGEST_SUFFIX}}}")
_LIKE_PLURALS = ("s", "es", "'s")


def _phones(frontend: Frontend, text: str) -> list[str]:
    return [phone for _, phones in frontend.pronounce(text) for phone in phones.split()]


def _knowing(frontend: Frontend, entries: dict[str, list[str]]) -> Frontend:
    """Return a copy of the front end with more entries in its lexicon."""
    model = frontend.model.with_parts({LEXICON: Part(meta={**frontend.lexicon, **entries})})
    return type(frontend)(frontend.options, model)


def _with_suffix(word: Pronounced, suffix: str, frontend: Frontend) -> Pronounced:
    """Join the letters that follow a word whose phones are given on to that word."""
    if not suffix.strip("'’"):
        return word
    given = word.phones.split()
    if suffix.lower().replace("’", "'") in _LIKE_PLURALS:
        # Its sound depends on the given phones, and a front end may know how.
        whole = _phones(_knowing(frontend, {"phona": [word.phones]}), "phona's")
        if whole[: len(given)] == given and len(whole) > len(given):
            return Pronounced(word.text + suffix, " ".join(whole))
    stem, whole = (_phones(frontend, word.text + end) for end in ("", suffix))
    ending = whole[len(stem) :] or _phones(frontend, suffix)
    return Pronounced(word.text + suffix, " ".join([*given, *ending]))


def _joined(events: Iterable[Event], frontend: Frontend) -> Iterator[Event]:
    """Yield the events, with each `phoneme` holding the letters that directly follow it."""
    word: Pronounced | None = None
    text, cues = "", list[Event]()
    for event in itertools.chain(events, [None]):
        if word and isinstance(event, Restyle | Bookmark):
            cues.append(event)
            continue
        if word:
            text += event if isinstance(event, str) else ""
            suffix = _SUFFIX.findall(text)[0]
            if isinstance(event, str) and suffix == text:
                continue
            suffix *= bool(suffix.strip("'’"))
            yield from (_with_suffix(word, suffix, frontend), *cues, text[len(suffix) :])
            word, text, cues = None, "", []
            if isinstance(event, str):
                continue
        if isinstance(event, Pronounced):
            word = event
        elif event is not None:
            yield event


def as_written(word: str, real: dict[str, str]) -> str:
    """Put the real word in place of any made-up word within a spoken word."""
    return re.sub("(?i)phona[a-z]+", lambda m: real.get(m[0].lower(), m[0]), word) if real else word


class Script:
    """Gives the plain text, and notes the cues at their offsets in it.

    Marks and styles leave the text as it would be without them, so they cannot change its words.
    """

    def __init__(self, frontend: Frontend) -> None:
        self._frontend = frontend
        self._cues: collections.deque[tuple[int, Cue]] = collections.deque()
        self._pronounced: dict[str, Pronounced] = {}

    def _stand_in(self, word: Pronounced, number: int) -> Reading:
        """Make up a word to carry the phones, so the real one keeps its sound elsewhere."""
        self._pronounced[name := f"phona{number}a".translate(_AS_LETTERS)] = word
        return Reading(name.title() if word.text[:1].isupper() else name)

    def text(self, events: Iterable[Event]) -> Iterator[str]:
        """Yield the text in pieces, with single spaces. A break after a word adds a comma."""
        offset, previous, last, parted, comma = 0, " ", "", False, False
        for number, event in enumerate(_joined(events, self._frontend)):
            if isinstance(event, WordEdge):
                parted = True
                continue
            if isinstance(event, Restyle | Pause | Bookmark):
                self._cues.append((offset, event))
                if isinstance(event, Pause):
                    parted, comma = True, comma or (event.seconds > 0 and last.isalnum())
                continue
            event = self._stand_in(event, number) if isinstance(event, Pronounced) else event
            alone = isinstance(event, Reading)
            piece = f" {event.text}" if isinstance(event, Reading) else str(event)
            if first := piece.lstrip(" ")[:1]:
                if comma and first not in ",.;:?!\n":
                    piece = f", {piece.lstrip()}"
                elif parted and piece[0].isalnum():
                    piece = f" {piece}"
                last, parted, comma = "a" if alone else piece.rstrip(" ")[-1], alone, False
            elif comma:
                continue
            if piece := re.sub("  +", " ", previous + piece)[1:]:
                offset, previous = offset + len(piece), piece[-1]
                yield piece

    def take(self, end: int | None) -> list[tuple[int, Cue]]:
        """Remove and return the cues before an offset, or all."""
        taken = []
        while self._cues and (end is None or self._cues[0][0] < end):
            taken.append(self._cues.popleft())
        return taken

    def reader(self, passage: str) -> tuple[Frontend, dict[str, str]]:
        """Return a front end that knows the passage's made-up words, and the real word for each."""
        names = re.findall("phona[a-z]+", passage.lower()) if self._pronounced else ()
        made_up = {name: self._pronounced.pop(name) for name in names if name in self._pronounced}
        if not made_up:
            return self._frontend, {}
        reader = _knowing(self._frontend, {name: [word.phones] for name, word in made_up.items()})
        return reader, {name: word.text for name, word in made_up.items()}
