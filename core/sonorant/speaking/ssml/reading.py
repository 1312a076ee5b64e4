"""Turns text with cues into utterances with directions for their words.

A cue does not cut the sentence that it is in. The front end reads the sentence whole, and the cue
goes to a word by counting the words that are spoken before it.
"""

import collections
from collections.abc import Generator, Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from typing import Any

import attrs

from sonorant.context.utterance import Utterance
from sonorant.interfaces import Frontend
from sonorant.speaking.prosody import Directed, Mark, Style
from sonorant.speaking.ssml.parser import Bookmark, Event, Paragraph, Recast, Restyle, parse
from sonorant.speaking.ssml.script import Cue, Script, as_written

_LONGEST_WORD = 40


def _word_edge(passage: str, offset: int, cue: Cue) -> int:
    """Move a cue that is inside a word to its start, or to its end if it closes an element."""
    closes = isinstance(cue, Restyle) and not cue.opens
    for _ in range(_LONGEST_WORD):
        pair = passage[max(offset - 1, 0) : offset + 1]
        if len(pair) < 2 or " " in pair or not pair.replace("'", "a").isalnum():
            break
        offset += 1 if closes else -1
    return offset


def _by_word(
    passage: str, cues: Sequence[tuple[int, Cue]], frontend: Frontend, words: Sequence[str]
) -> list[tuple[int, Cue]]:
    """Pair each cue with the number of `words`, which are the passage's, that come before it.

    The pieces between cues are read one by one. Their words may differ from the whole passage's, as
    `$5` and `million` do, so the two lists are aligned.
    """
    pieces: list[str] = []
    counts, at = [], 0
    for offset, cue in cues:
        if (offset := _word_edge(passage, offset, cue)) > at:
            pieces += [word.lower() for word, _ in frontend.pronounce(passage[at:offset])]
            at = offset
        counts.append(len(pieces))
    if not any(counts):
        return [(0, cue) for _, cue in cues]
    pieces += [word.lower() for word, _ in frontend.pronounce(passage[at:])]
    whole = [word.lower() for word in words]
    places = list(range(len(pieces) + 1))
    if pieces != whole:
        for _, first, last, start, end in SequenceMatcher(None, pieces, whole).get_opcodes():
            for index in range(first, last):
                places[index] = start + (index - first) * (end - start) // (last - first)
        places[-1] = len(whole)
    return [(places[count], cue) for count, (_, cue) in zip(counts, cues, strict=True)]


def _direct(utterance: Utterance, cues: Sequence[tuple[int, Cue]], style: Style) -> Directed:
    """Apply cues, which are at indices of its words, to an utterance that starts in `style`."""
    styles, breaks = [style] * len(utterance.words), collections.defaultdict[int, float](float)
    marks: list[Mark] = []
    for word, cue in cues:
        if isinstance(cue, Restyle):
            styles[word:] = [cue.style] * len(styles[word:])
        elif isinstance(cue, Bookmark):
            marks.append(Mark(cue.name, word, early=word == len(styles) and word not in breaks))
        elif word in breaks:
            breaks[word] += cue.seconds
        else:
            breaks[word] = cue.seconds
            marks = [m._replace(early=True) if m.word == word else m for m in marks]
    return Directed(utterance, styles if set(styles) - {Style()} else (), breaks, marks)


def _last_style(cues: Sequence[tuple[int, Cue]], style: Style) -> Style:
    return next((cue.style for _, cue in reversed(cues) if isinstance(cue, Restyle)), style)


def _silence(cues: Sequence[tuple[int, Cue]]) -> Iterator[Directed]:
    for _, cue in cues:
        if not isinstance(cue, Restyle):
            yield _direct(Utterance(()), [(0, cue)], Style())


def _read(
    events: Iterable[Event], frontend: Frontend, style: Style, voice: Any
) -> Generator[Directed, None, Style]:
    """Yield the utterances of one voice from `style` on, and return the style at their end."""
    script, start = Script(frontend), 0
    for passage in frontend.passages(script.text(events)):
        reader, real = script.reader(passage)
        passage_cues = [(offset - start, cue) for offset, cue in script.take(start + len(passage))]
        utterances, start = list(reader.utterances(passage)), start + len(passage)
        cues = _by_word(
            passage, passage_cues, reader, [word for u in utterances for word in u.words]
        )
        for number, utterance in enumerate(utterances, 1):
            count = len(utterance.words)
            now = [(min(w, count), c) for w, c in cues if w < count or number == len(utterances)]
            cues = [(word - count, cue) for word, cue in cues[len(now) :]]
            words = tuple(as_written(word, real) for word in utterance.words)
            directed = _direct(attrs.evolve(utterance, words=words), now, style)
            text = as_written(passage, real) if number == 1 else None
            yield attrs.evolve(directed, voice=voice, text=text)
            style = _last_style(now, style)
        yield from _silence(cues)
        style = _last_style(cues, style)
    yield from _silence(rest := script.take(None))
    return _last_style(rest, style)


def read_ssml(pieces: Iterable[str], voice: Any) -> Iterator[Directed]:
    """Yield a document's utterances for a `Voice`, lazily.

    Cues that no word follows come as an utterance with no contexts. A change of voice ends one.
    """
    events, style, speaker = parse(pieces, voice), Style(), voice
    waiting: list[Recast | Paragraph] = [Recast(voice)]

    def until_change() -> Iterator[Event]:
        for event in events:
            if isinstance(event, Recast | Paragraph):
                waiting.append(event)
                return
            yield event

    while waiting:
        if isinstance(change := waiting.pop(), Recast):
            speaker = change.voice
        else:
            yield Directed.paragraph()
        style = yield from _read(
            until_change(), speaker.frontend, style, None if speaker is voice else speaker
        )
