"""A whole recording as the words of the book that were heard in it, and the pauses between them."""

import itertools
from collections.abc import Iterable, Iterator

import attrs
import numpy as np

from sonorant.api import Floats
from sonorant_split.checking import Standard
from sonorant_split.features import cepstra, decibels, speech_level
from sonorant_split.following import OTHER, SILENCE
from sonorant_split.learning import Listener
from sonorant_split.windows import Store, Window

_QUIET_DB, _FAINT_DB = 15, 20
_LEAST_RANGE_DB = 8


@attrs.define
class Sound:
    """A word of the book, or `OTHER`, from the frame `start` to `stop`.

    `before` and `after` are the frames of pause on each side. A pause that is never quiet, as
    under loud music, counts as none.
    """

    word: int
    start: int
    stop: int
    doubtful: bool = False
    before: int = 0
    after: int = 0


def _window_sounds(
    window: Window, powers: Floats, listener: Listener, standard: Standard, expected: int | None
) -> Iterator[tuple[Sound, bool]]:
    """Yield each word, other sound and `SILENCE` of a window, and whether it is ever quiet."""
    levels = decibels(powers)
    speech = speech_level(levels)
    if speech - np.percentile(levels, 5) < _LEAST_RANGE_DB:
        yield Sound(SILENCE, window.start, window.start + window.frames), True
        return
    reading = listener.read(window, cepstra(powers), expected)
    doubtful = standard.doubtful(reading)
    for word, start, stop in reading.events:
        # What is doubtful in a pause is another sound, and spoils no word beside it.
        changes = np.flatnonzero(np.diff(doubtful[start:stop]) & (word == SILENCE))
        edges = [start, *(start + 1 + int(change) for change in changes), stop]
        for a, b in itertools.pairwise(edges):
            doubt = bool(doubtful[a:b].any())
            kind = OTHER if doubt and word == SILENCE else word
            low, high = speech - np.percentile(levels[a:b], [25, 90])
            if kind == OTHER and high > _FAINT_DB:
                kind = SILENCE  # A breath or a rustle.
            yield Sound(kind, window.start + a, window.start + b, doubt), bool(low > _QUIET_DB)


def sounds(
    windows: Iterable[Window], store: Store, listener: Listener, standard: Standard
) -> Iterator[Sound]:
    """Yield the words and other sounds of a recording in order, each with its pauses."""
    last, expected, any_quiet = None, None, False
    for window in windows:
        powers = store.powers(window)
        for sound, quiet in _window_sounds(window, powers, listener, standard, expected):
            if sound.word == SILENCE:
                any_quiet |= quiet
                continue
            sound.before = (sound.start - (last.stop if last else 0)) * any_quiet
            if last:
                last.after = sound.before
                yield last
            last, any_quiet = sound, False
            expected = sound.word + 1 if sound.word >= 0 else expected
    if last:
        last.after = (window.start + window.frames - last.stop) * any_quiet
        yield last
