"""Following a reader through stretches of a book, word by word.

The reader may at any word leave the text, say something else, and go on from any other word.
"""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sonorant.api import Floats, Ints
from sonorant_split.acoustics import PAUSE, STATES
from sonorant_split.book import Break
from sonorant_split.listening import Hearing
from sonorant_split.script import Script
from sonorant_split.search import Arc, Graph

SILENCE, OTHER = -1, -2
"""In place of a word's number: a pause, and a sound that is not the text."""

_LEAVING_COST = {Break.SENTENCE: 30.0, Break.CLAUSE: 45.0}
_MID_SENTENCE_COST = 60.0
_PAUSE_COST = 4.0
_OTHER_SCORE = -4.0
_SKIP_COST = 60.0
_EDGE_FRAMES = 8

Unit = tuple[int, int, int]

_PAUSE: list[Unit] = [(PAUSE, PAUSE, PAUSE)] * 3
_ANY: Unit = (-1, PAUSE, PAUSE)


class Event(NamedTuple):
    """A word of the book, `SILENCE` or `OTHER`, from the frame `start` to `stop`."""

    word: int
    start: int
    stop: int


class Reading(NamedTuple):
    """A window's alignment: its events, and each frame's unit `(frames, 3)` and score."""

    events: list[Event]
    units: Ints
    scores: Floats

    @property
    def states(self) -> Ints:
        """Return the state of each frame `(frames,)`, which is -1 for `OTHER`."""
        return self.units[:, 0]


class _Network(Graph):
    """The graph of a window. `words` is each state's word, and `units` is each unit's column."""

    def __init__(self, script: Script) -> None:
        super().__init__()
        self.script = script
        self.words: list[int] = []
        self.units: dict[Unit, int] = {_ANY: 0}

    def add(self, source: int, units: Sequence[Unit], word: int) -> int:
        self.words += [word] * len(units)
        return self.chain(source, [self.units.setdefault(u, len(self.units)) for u in units])

    def _edge(self, word: int, end: int) -> int:
        """Return a word's first (0) or last (-1) phone, or a pause if one is likely beside it."""
        if self.script.book.break_before(word - end) >= Break.CLAUSE:
            return PAUSE
        slots = self.script.ways(word)
        return slots[end][0][end] if slots else PAUSE

    def add_word(self, source: int, word: int) -> int:
        """Add a word, and return its last node. One the front end cannot say is any sound."""
        if not (slots := self.script.ways(word)):
            return self.add(source, [_ANY], word)
        befores = [self._edge(word - 1, -1), *(ways[0][-1] for ways in slots)]
        afters = [*(ways[0][0] for ways in slots[1:]), self._edge(word + 1, 0)]
        for index, ways in enumerate(slots):
            if index:
                source = self.junction((source, 0), (self.add(source, _PAUSE, word), -_PAUSE_COST))
            ends = [self.add(source, _units(befores[index], w, afters[index]), word) for w in ways]
            source = self.junction(*((end, 0.0) for end in ends)) if ends[1:] else ends[0]
        return source

    def cost(self, word: int) -> float:
        """Return the cost of leaving the text, or coming back to it, just before a word."""
        return _LEAVING_COST.get(Break(self.script.book.break_before(word)), _MID_SENTENCE_COST)


def _units(before: int, phones: Sequence[int], after: int) -> list[Unit]:
    sides = zip([before, *phones], phones, [*phones[1:], after], strict=False)
    return [
        (STATES * p + state, left, right) for left, p, right in sides for state in range(STATES)
    ]


def _network(script: Script, spans: Sequence[range], expected: int | None) -> _Network:
    net = _Network(script)
    away = net.junction((Graph.START, 0.0))
    net.connect(net.add(away, _PAUSE, SILENCE), away)
    net.connect(net.add(away, [_ANY] * 3, OTHER), away, -_PAUSE_COST)
    waiting = [(Graph.START, 0.0), (net.add(Graph.START, _PAUSE, SILENCE), 0.0)]
    ends = [(away, 0.0)]
    for span in spans:
        arcs: list[Arc] = []
        skips: list[Arc] = []
        for word in span:
            start = net.junction(
                *arcs, *skips, (away, -net.cost(word)), *waiting * (word == expected)
            )
            skips = [(node, weight - _SKIP_COST) for node, weight in arcs]
            end = net.add_word(start, word)
            pause = net.add(end, _PAUSE, SILENCE)
            arcs = [(end, 0.0), (pause, -_PAUSE_COST * (not script.book.breaks[word]))]
            # A junction cannot lead back to an earlier one, so the way out is through a state.
            net.connect(pause, away, -net.cost(word + 1))
            net.connect(net.add(end, [_ANY], OTHER), away, -net.cost(word + 1))
            ends += arcs
    net.junction(*ends)
    return net


def _with_edges(words: Ints) -> Ints:
    """Give a word any moment of `OTHER` between it and a pause, in each frame's `words`."""
    edges = np.flatnonzero(np.diff(words)) + 1
    for start, stop in itertools.pairwise(edges):
        sides = sorted((words[start - 1], words[stop]))
        if words[start] == OTHER and stop - start <= _EDGE_FRAMES and sides[0] == SILENCE:
            words[start:stop] = sides[1]
    return words


def follow(
    hearing: Hearing,
    script: Script,
    spans: Sequence[range],
    expected: int | None = None,
    gains: Callable[[Ints], Floats] | None = None,
) -> Reading:
    """Find the likeliest reading. `expected` is the word that the last window stopped before.

    `gains` gives `(frames, units)` to add to the scores of the units' states.
    """
    net = _network(script, spans, expected)
    units, frames = np.array(list(net.units), np.int16), len(hearing.scores)
    scores = np.take(hearing.scores, units[:, 0], axis=1)
    if gains:
        scores += gains(units)
    scores[:, net.units[_ANY]] = _OTHER_SCORE
    if (path := net.best_path(scores)) is None:
        return Reading([Event(SILENCE, 0, frames)], np.tile(_ANY, (frames, 1)), np.zeros(frames))
    words, columns = _with_edges(np.array(net.words)[path]), np.array(net.columns)[path]
    edges = [*np.flatnonzero(np.diff(words, prepend=OTHER - 1)).tolist(), frames]
    events = [Event(int(words[a]), a, b) for a, b in itertools.pairwise(edges)]
    heard = units[columns]
    heard[:, 0] = np.where(heard[:, 0] == PAUSE, hearing.pauses, heard[:, 0])
    return Reading(events, heard, scores[np.arange(frames), columns])
