"""Choosing the pieces: whole sentences where possible, cut in pauses, with nothing doubtful."""

import itertools
import statistics
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from sonorant_split.book import Book, Break
from sonorant_split.following import OTHER, Reading
from sonorant_split.script import Script
from sonorant_split.transcribing import Sound

NOT_IN_TEXT = "not in the text"
DIFFERS = "the reading may differ from the text"
NO_PAUSE = "no quiet pause to cut in"
HEADING = "a heading"
TOO_SHORT = "too short"

# In frames, which are hundredths of a second.
_LEAST_PAUSE = {
    Break.SENTENCE: 8,
    Break.CLAUSE: 12,
    Break.COMMA: 12,
    Break.LINE: 25,
    Break.NONE: 25,
}
_ANY_PAUSE, _COMMA_PAUSE, _SENTENCE_PAUSE, _LONG_PAUSE = 12, 25, 60, 200
_MARGIN = 25
_SHORTEST, _SHORT, _SHORTEST_PART = 50, 100, 150
_WORTH_SAVING, _LONG, _TOO_LONG, _LONGEST = 450, 1200, 1500, 2500

_FEWEST_SENTENCE_PHONES, _FEWEST_PHONES = 14, 60
_MOST_HELD_WORDS = 2000
_FEWEST_ENDS = 5

Words = Sequence[Sound]


class Stretch(NamedTuple):
    """A span of frames, of which `speech` are not pauses, and the words that are said in it.

    It is a piece of the corpus if there is no `reason` to leave it out.
    """

    start: int
    stop: int
    speech: int
    words: range
    reason: str = ""


def _length(words: Words) -> int:
    return words[-1].stop - words[0].start


def _stretch(words: Words, reason: str = "") -> Stretch:
    first, last = words[0], words[-1]
    start = first.start - min(first.before // (2 if first.before < first.start else 1), _MARGIN)
    stop = last.stop + min(last.after // 2, _MARGIN)
    numbers = range(first.word, last.word + 1) if reason != NOT_IN_TEXT else range(0)
    return Stretch(start, stop, sum(word.stop - word.start for word in words), numbers, reason)


def _parted(words: Words, cuts: Iterable[int]) -> list[Words]:
    return [words[a:b] for a, b in itertools.pairwise([0, *cuts, len(words)]) if a < b]


def is_tight(readings: Iterable[Reading], book: Book) -> bool:
    """Tell whether sentences mostly follow with no pause, as when pauses have been edited out."""
    pauses = [
        after.start - before.stop
        for reading in readings
        for before, after in itertools.pairwise(e for e in reading.events if e.word >= 0)
        if after.word == before.word + 1 and book.breaks[before.word] == Break.SENTENCE
    ]
    return len(pauses) >= _FEWEST_ENDS and statistics.median(pauses) < 2 * _ANY_PAUSE


class Cutter:
    """Cuts one recording, of so many `frames`. If it is `tight`, a sentence needs no pause."""

    def __init__(self, script: Script, frames: int, tight: bool = False) -> None:
        self._least_pause = _LEAST_PAUSE | ({Break.SENTENCE: 0} if tight else {})
        self._script, self._book, self._frames = script, script.book, frames
        self._punctuated = script.book.punctuated

    def stretches(self, sounds: Iterable[Sound]) -> Iterator[Stretch]:
        """Yield the pieces and all that is left out, in order."""
        chain: list[Sound] = []
        last = None
        for sound in sounds:
            if sound.word != OTHER:
                full = len(chain) > _MOST_HELD_WORDS and self._is_cut(sound, Break.SENTENCE)
                if last is None or sound.word != last + 1 or full:
                    yield from self._chain(chain)
                    chain = []
                last = sound.word
            chain.append(sound)
        yield from self._chain(chain)

    def _break(self, word: int, pause: int) -> Break:
        """Return the break before a word. With no punctuation, the pause there stands for it."""
        written = Break(self._book.break_before(word))
        if self._punctuated or pause < _COMMA_PAUSE:
            return written
        return Break.SENTENCE if written or pause >= _SENTENCE_PAUSE else Break.COMMA

    def _break_before(self, sound: Sound) -> Break:
        return self._break(sound.word, sound.before)

    def _break_after(self, sound: Sound) -> Break:
        return self._break(sound.word + 1, sound.after)

    def _is_cut(self, sound: Sound, least: Break) -> bool:
        """Tell whether a break of at least this kind, and a long enough pause, precede a word."""
        kind = self._break_before(sound)
        return kind >= least and sound.before >= self._least_pause[kind]

    def _may_be_chance(self, words: Words) -> bool:
        """Tell whether these words, with none of the text around them, are too few to trust."""
        places, stop = self._script.places, words[-1].word + 1
        ends = [sound.word for sound in words if self._break_before(sound) == Break.SENTENCE]
        ends += [stop] * (self._break_after(words[-1]) == Break.SENTENCE)
        in_sentences = places[ends[-1]] - places[ends[0]] if ends else 0
        in_all = places[stop] - places[words[0].word]
        return in_sentences < _FEWEST_SENTENCE_PHONES and in_all < _FEWEST_PHONES

    def _chain(self, chain: Words) -> Iterator[Stretch]:
        """Cut up words that follow one another in the book, and the other sounds among them.

        An announcement often quotes the title, so headings at either end are left out.
        """
        words = [sound for sound in chain if sound.word != OTHER]
        if not words or self._may_be_chance(words):
            yield from [_stretch(chain, NOT_IN_TEXT)] if chain else ()
            return
        body = [sound.word for sound in words if not self._book.headings[sound.word]]
        inside = range(body[0], body[-1] + 1) if body else range(0)

        def reason(sound: Sound) -> str:
            return NOT_IN_TEXT if sound.word == OTHER else HEADING * (sound.word not in inside)

        for why, group in itertools.groupby(chain, reason):
            if why:
                yield _stretch(list(group), why)
            else:
                yield from self._run(list(group))

    def _run(self, words: Words) -> Iterator[Stretch]:
        """Cut into sentences words that were read with nothing else between them."""
        # Where the reader leaves the text in mid-sentence, the place is not known to a word.
        words[0].doubtful |= self._break_before(words[0]) <= Break.LINE
        words[-1].doubtful |= self._break_after(words[-1]) <= Break.LINE
        cuts = [
            index
            for index, word in enumerate(words)
            if self._is_cut(word, Break.SENTENCE) or word.before > _LONG_PAUSE
        ]
        sentences: list[Words] = []
        for sentence in _parted(words, cuts):
            if sentences and self._belong_together(sentences[-1], sentence):
                sentence = [*sentences.pop(), *sentence]
            sentences.append(sentence)
        for sentence in sentences:
            yield from self._pieces(sentence)

    @staticmethod
    def _belong_together(first: Words, second: Words) -> bool:
        """Tell whether to join two sentences: one is very short, and neither is doubtful."""
        short = min(_length(first), _length(second)) < _SHORT and second[0].before < _SHORT
        both = [*first, *second]
        return short and _length(both) <= _LONG and not any(word.doubtful for word in both)

    def _is_edge(self, kind: Break, pause: int, rest: int) -> bool:
        """Tell whether a piece may start or end here, with `rest` frames of recording beyond."""
        return pause >= min(self._least_pause[kind], _ANY_PAUSE) or bool(kind and rest < _ANY_PAUSE)

    def _fault(self, words: Words) -> str:
        first, last = words[0], words[-1]
        if any(word.doubtful for word in words):
            return DIFFERS
        opens = self._is_edge(self._break_before(first), first.before, first.start)
        closes = self._is_edge(self._break_after(last), last.after, self._frames - last.stop)
        if not (opens and closes) or _length(words) > _LONGEST:
            return NO_PAUSE
        return TOO_SHORT if _length(words) < _SHORTEST else ""

    def _best_cut(self, words: Words, faulty: bool) -> int | None:
        """Choose a word to cut before: by strong punctuation, a long pause and even halves."""
        length, merits = _length(words), {}
        least = Break.NONE if length > (_LONG if faulty else _TOO_LONG) else Break.COMMA
        for index, word in enumerate(words[1:], 1):
            shorter = min(words[index - 1].stop - words[0].start, words[-1].stop - word.start)
            forced = length > _LONGEST and word.before >= _ANY_PAUSE
            if shorter >= _SHORTEST_PART and ((good := self._is_cut(word, least)) or forced):
                kind, pause = self._break_before(word), min(word.before / 25, 3)
                merits[index] = (good, kind * (kind > Break.LINE) + pause + 4 * shorter / length)
        return max(merits, key=merits.__getitem__, default=None)

    def _pieces(self, words: Words) -> Iterator[Stretch]:
        """Yield a sentence whole, or in parts if it is long or a part of it can be saved."""
        fault = self._fault(words)
        cut = _length(words) > (_WORTH_SAVING if fault else _LONG) and self._best_cut(
            words, bool(fault)
        )
        if cut:
            yield from self._pieces(words[:cut])
            yield from self._pieces(words[cut:])
        else:
            yield _stretch(words, fault)
