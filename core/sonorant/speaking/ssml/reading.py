"""From text with cues to utterances with directions for their words.

A cue does not cut the sentence that it is in. The front end reads the sentence whole, and the cue
goes to a word by counting the words that are spoken before it.
"""

import collections
from collections.abc import Iterable, Iterator, Sequence

import attrs

from sonorant.context.utterance import Utterance
from sonorant.interfaces import LEXICON, Frontend
from sonorant.model.part import Part
from sonorant.speaking.prosody import Directed, Mark, Style
from sonorant.speaking.ssml.parser import Bookmark, Event, Pause, Pronounced, parse

Cue = Style | Pause | Bookmark

_AS_LETTERS = str.maketrans("0123456789", "bcfjkmpqvz")


class _Script:
    """Gives the plain text, and notes the cues at their offsets in it."""

    def __init__(self) -> None:
        self.cues: collections.deque[tuple[int, Cue]] = collections.deque()
        self.pronounced: dict[str, Pronounced] = {}

    def text(self, events: Iterable[Event]) -> Iterator[str]:
        offset, last, parted, comma = 0, "", False, False
        for number, event in enumerate(events):
            if isinstance(event, Pronounced):
                # A made-up word, so that other uses of the real one keep their sound.
                name = f"phona{number}".translate(_AS_LETTERS)
                self.pronounced[name] = event
                event = " " + (name.title() if event.text[:1].isupper() else name)
            if not isinstance(event, str):
                self.cues.append((offset, event))
                parted = True
                comma |= isinstance(event, Pause) and event.seconds > 0 and last.isalnum()
                continue
            if first := event.lstrip(" ")[:1]:
                if comma and first not in ",.;:?!\n":
                    event = f", {event.lstrip()}"
                elif parted and last.isalnum() and event[0].isalnum():
                    event = f" {event}"
                last, parted, comma = event.rstrip(" ")[-1], False, False
            elif comma or not event:
                continue
            offset += len(event)
            yield event

    def take(self, end: int | None) -> list[tuple[int, Cue]]:
        """The cues before an offset, or all."""
        taken = []
        while self.cues and (end is None or self.cues[0][0] < end):
            taken.append(self.cues.popleft())
        return taken

    def reader(self, passage: str, frontend: Frontend) -> tuple[Frontend, dict[str, str]]:
        """A front end that knows the passage's made-up words, and the real word for each."""
        lower = passage.lower() + " " if self.pronounced else ""
        own = {name: word for name, word in self.pronounced.items() if name in lower}
        if not own:
            return frontend, {}
        for name in own:
            del self.pronounced[name]
        entries = Part(meta={**frontend.lexicon, **{name: [w.phones] for name, w in own.items()}})
        model = frontend.model.with_parts({LEXICON: entries})
        return type(frontend)(frontend.options, model), {name: w.text for name, w in own.items()}


def _by_word(
    passage: str, cues: Sequence[tuple[int, Cue]], frontend: Frontend
) -> Iterator[tuple[int, Cue]]:
    words = at = 0
    for offset, cue in cues:
        if passage[at:offset].strip():
            words += sum(1 for _ in frontend.pronounce(passage[at:offset]))
        at = offset
        yield words, cue


def _direct(utterance: Utterance, cues: Sequence[tuple[int, Cue]], style: Style) -> Directed:
    """`cues` are at indices of the utterance's words. `style` holds at its start."""
    styles, breaks = [style] * len(utterance.words), collections.defaultdict[int, float](float)
    marks: list[Mark] = []
    for word, cue in cues:
        if isinstance(cue, Style):
            styles[word:] = [cue] * len(styles[word:])
        elif isinstance(cue, Bookmark):
            marks.append(Mark(cue.name, word, early=word == len(styles) and word not in breaks))
        elif word in breaks:
            breaks[word] += cue.seconds
        else:
            breaks[word] = cue.seconds
            marks = [attrs.evolve(m, early=True) if m.word == word else m for m in marks]
    return Directed(utterance, styles if set(styles) - {Style()} else (), breaks, marks)


def _last_style(cues: Sequence[tuple[int, Cue]], style: Style) -> Style:
    return next((cue for _, cue in reversed(cues) if isinstance(cue, Style)), style)


def read_ssml(pieces: Iterable[str], frontend: Frontend) -> Iterator[Directed]:
    """Lazily. Cues that no word follows come as an utterance with no contexts."""
    script, style, start = _Script(), Style(), 0
    for passage in frontend.passages(script.text(parse(pieces, frontend))):
        reader, real = script.reader(passage, frontend)
        own = [(offset - start, cue) for offset, cue in script.take(start + len(passage))]
        cues, start = list(_by_word(passage, own, reader)), start + len(passage)
        utterances = list(reader.utterances(passage))
        for number, utterance in enumerate(utterances, 1):
            count = len(utterance.words)
            now = [(min(w, count), c) for w, c in cues if w < count or number == len(utterances)]
            cues = [(word - count, cue) for word, cue in cues[len(now) :]]
            words = tuple(real.get(word.lower(), word) for word in utterance.words)
            yield _direct(attrs.evolve(utterance, words=words), now, style)
            style = _last_style(now, style)
        yield from _silence(cues)
        style = _last_style(cues, style)
    yield from _silence(script.take(None))


def _silence(cues: Sequence[tuple[int, Cue]]) -> Iterator[Directed]:
    for _, cue in cues:
        if not isinstance(cue, Style):
            yield _direct(Utterance(()), [(0, cue)], Style())
