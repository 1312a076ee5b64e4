"""Judges whether a take says its prompt, with the phone models of `split`.

The models start as the nearest bundled English phones, and adapt to each take that is kept.

A take's misfit is (F − P)/(F − D). F is the log likelihood of the best sequence of any phones, P is
that of the prompt's phones, and D is the mean for those phones in shuffled orders. It is 0 if the
prompt is the best explanation, and near 1 if it is no better than chance.
"""

import collections
import statistics
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from sonorant.api import Floats
from sonorant_split.acoustics import PAUSE, Statistics
from sonorant_split.aligning import Slots, aligned_states, best_states, even_states
from sonorant_split.listening import free_scores
from sonorant_split.seed import PhoneSet, first_models, is_english, likeness

Words = Sequence[Sequence[str]]
"""The phones of each word."""

_DECOYS = 4
_KNOWN_SHARE = 0.75
# The letters of other scripts are guessed from their Unicode names, which is no ground to warn.
_KNOWN_SCRIPTS = ("LATIN", "CYRILLIC", "GREEK")
# Another sentence has about this misfit. The limit lies part of the way there from the usual one.
_CHANCE, _WAY = 0.95, 0.36
# Until the usual misfit is known: with the English front end's phones, and with any others.
_FIRST_LIMIT, _FIRST_FOREIGN_LIMIT = 0.63, 0.75
_FEWEST_MISFITS, _RECENT_MISFITS = 3, 15
# If the kept takes usually fit worse than this, the models cannot tell right from wrong.
_USELESS = 0.7
_RESTARTS, _RESTART_PASSES = (10, 20, 40), 6

TAKES_ON_RESUMING = max(_RESTARTS)


def _has_prior(prompts: Iterable[Words]) -> bool:
    """Tell whether the bundled models say how most of these prompts' phones sound."""
    known = [
        bool(likeness(phone)) and unicodedata.name(phone[0], "").startswith(_KNOWN_SCRIPTS)
        for words in prompts
        for word in words
        for phone in word
    ]
    return sum(known) >= _KNOWN_SHARE * len(known)


class Matcher:
    """Judges one speaker's takes. `prompts` are all that they may read."""

    def __init__(self, prompts: Iterable[Words]) -> None:
        counts = collections.Counter(p for words in prompts for word in words for p in word)
        self._phones = PhoneSet(counts)
        self._first_limit = _FIRST_LIMIT if is_english(counts) else _FIRST_FOREIGN_LIMIT
        self._models = self._seed = first_models(self._phones.names)
        self._statistics = Statistics(*self._seed.means.shape)
        self._first_takes: list[tuple[Floats, Words]] = []
        self._misfits = collections.deque[float](maxlen=_RECENT_MISFITS)

    def matches(self, frames: Floats, words: Words) -> bool | None:
        """Tell whether cepstra `(frames, dims)` say these words, or None if it is too early to."""
        if len(self._misfits) < _FEWEST_MISFITS:
            limit = self._first_limit if _has_prior([words]) else None
        elif (usual := statistics.median(self._misfits)) < _USELESS:
            limit = usual + _WAY * (_CHANCE - usual)
        else:
            limit = None
        return None if limit is None else self.misfit(frames, words) < limit

    def misfit(self, frames: Floats, words: Words) -> float:
        """Return (F − P)/(F − D), which is infinite if the take is too short for the words."""
        # These scores have F taken from them already.
        scores, _, _ = free_scores(frames, self._models)
        phones, ends = np.concatenate(words), np.cumsum([len(word) for word in words])
        random = np.random.default_rng(0)
        decoys = [np.split(random.permutation(phones), ends[:-1]) for _ in range(_DECOYS)]
        losses = []
        for text in (words, *decoys):
            if (states := best_states(scores, self._slots(text))) is None:
                return np.inf
            losses.append(-scores[np.arange(len(frames)), states].sum())
        return float(losses[0] / max(np.mean(losses[1:]), 1e-6))

    def learn(self, frames: Floats, words: Words) -> None:
        """Adapt the models to the cepstra of a take that says these words."""
        if (misfit := self.misfit(frames, words)) == np.inf:
            return
        self._misfits.append(misfit)
        self._statistics.add(frames, aligned_states(frames, self._slots(words), self._models))
        self._models = self._seed.adapted(self._statistics)
        if len(self._first_takes) < max(_RESTARTS):
            self._first_takes.append((frames, words))
            prompts = [words for _, words in self._first_takes]
            if len(prompts) in _RESTARTS and not _has_prior(prompts):
                self._restart()

    def _restart(self) -> None:
        """Train from a flat start, for a script whose letters say nothing of their sounds."""
        for number in range(_RESTART_PASSES):
            self._statistics = Statistics(*self._seed.means.shape)
            for frames, words in self._first_takes:
                slots = self._slots(words)
                if number:
                    self._statistics.add(frames, aligned_states(frames, slots, self._models))
                else:
                    self._statistics.add(frames, even_states(frames, slots))
            self._models = self._seed.adapted(self._statistics)
        # The older misfits were those of worse models.
        while len(self._misfits) > _FEWEST_MISFITS:
            self._misfits.popleft()

    def _slots(self, words: Iterable[Iterable[str]]) -> Slots:
        """Number the words' phones, and allow a pause on each side of each word."""
        pause = [(), (PAUSE,)]
        spoken = ([tuple(map(self._phones.number, word))] for word in words)
        return [pause, *(slot for word in spoken for slot in (word, pause))]
