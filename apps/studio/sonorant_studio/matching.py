"""Whether a take says its prompt.

Each phone is three Gaussians with one shared covariance. Their means start as those of the nearest
phones of the bundled voice, and move towards the speaker's own with every take that is kept.

A take's misfit is (F − P)/(F − D). F is the log likelihood of the best sequence of any phones, P is
that of the prompt's phones, and D is the mean for those phones in shuffled orders. It is 0 if the
prompt is the best explanation, and near 1 if it is no better than chance.
"""

import collections
import functools
import statistics
from collections.abc import Collection, Sequence

import numpy as np

from sonorant import Voice, load
from sonorant.api import Floats, Frontend, Ints
from sonorant_studio import reference
from sonorant_studio.cepstra import DIMS
from sonorant_studio.paths import through_chain, through_loop
from sonorant_studio.reference import PAUSE, STATES, State

Words = Sequence[Sequence[str]]
"""The phones of each word."""

_PRIOR_FRAMES = 10
_PRIOR_COVARIANCE_FRAMES = 2000
_DECOYS = 4
_KNOWN_SHARE = 0.75
# Another sentence has about this misfit. The limit lies part of the way there from the usual one.
_CHANCE, _WAY = 0.95, 0.4
# Until the usual misfit is known: with the bundled voice's own phones, and with other phones.
_FIRST_LIMIT, _FIRST_FOREIGN_LIMIT = 0.68, 0.78
_FEWEST_MISFITS, _RECENT_MISFITS = 3, 15
# If the kept takes usually fit worse than this, the models cannot tell right from wrong.
_USELESS = 0.7
_RESTARTS, _RESTART_PASSES = (10, 20, 40), 6

TAKES_ON_RESUMING = max(_RESTARTS)


class _Sums:
    """The count and the sum of each state's frames, and the sum of all their outer products."""

    def __init__(self) -> None:
        self.counts = collections.Counter[State]()
        self.totals = collections.defaultdict[State, Floats](lambda: np.zeros(DIMS))
        self.squares = np.zeros((DIMS, DIMS))

    def add(self, features: Floats, states: Sequence[State]) -> None:
        self.counts.update(states)
        for state, frame in zip(states, features, strict=True):
            self.totals[state] += frame
        spoken = features[[state != PAUSE for state in states]]
        self.squares += spoken.T @ spoken

    def scatter(self) -> tuple[Floats, int]:
        """The scatter of the speech about its states' means, and its degrees of freedom."""
        spoken = [state for state in self.counts if state != PAUSE]
        between = sum(np.outer(t := self.totals[s], t) / self.counts[s] for s in spoken)
        return self.squares - between, sum(self.counts[state] - 1 for state in spoken)


@functools.cache
def _reference() -> tuple[Voice, _Sums]:
    voice, sums = load(), _Sums()
    for features, states in reference.examples(voice):
        sums.add(features, states)
    return voice, sums


class Matcher:
    """Judges one speaker's takes. `phones` are all those that their prompts can have."""

    def __init__(self, frontend: Frontend, phones: Collection[str]) -> None:
        voice, self._prior = _reference()
        same = frontend.name == voice.frontend.name
        self._first_limit = _FIRST_LIMIT if same else _FIRST_FOREIGN_LIMIT
        self._states = [PAUSE, *((p, part) for p in sorted(phones) for part in range(STATES))]
        self._index = {state: index for index, state in enumerate(self._states)}
        self._prior_means = np.zeros((len(self._states), DIMS))
        self._prior_means[0] = self._prior.totals[PAUSE] / self._prior.counts[PAUSE]
        self._known = set[str]()
        for phone in phones:
            nearest = [phone] if same else reference.nearest_phones(voice, phone)
            parts = [(p, i) for p in nearest for i in range(STATES) if self._prior.counts[p, i]]
            for part in range(STATES if parts else 0):
                like = parts[part * (len(parts) - 1) // (STATES - 1)]
                mean = self._prior.totals[like] / self._prior.counts[like]
                self._prior_means[self._index[phone, part]] = mean
                self._known.add(phone)
        self._first_takes: list[tuple[Floats, Words]] = []
        self._misfits = collections.deque[float](maxlen=_RECENT_MISFITS)
        self._own = _Sums()
        self._estimate()

    def matches(self, features: Floats, words: Words) -> bool | None:
        """Whether `features` `(frames, dims)` say these words, or None if that is not known yet."""
        if len(self._misfits) < _FEWEST_MISFITS:
            limit = self._first_limit if self._has_prior([words]) else None
        elif (usual := statistics.median(self._misfits)) < _USELESS:
            limit = usual + _WAY * (_CHANCE - usual)
        else:
            limit = None
        return None if limit is None else self.misfit(features, words) < limit

    def misfit(self, features: Floats, words: Words) -> float:
        """As the module defines it. It is infinite if the take is too short for the words."""
        scores, frames = self._scores(features), np.arange(len(features))
        if (path := self._path(scores, words)) is None:
            return np.inf
        with_pause = np.hstack([np.repeat(scores[:, :1], STATES, axis=1), scores[:, 1:]])
        free = through_loop(with_pause.reshape(len(scores), -1, STATES))
        phones, ends = np.concatenate(words), np.cumsum([len(word) for word in words])
        random, decoys = np.random.default_rng(0), []
        for _ in range(_DECOYS):
            shuffled = [word.tolist() for word in np.split(random.permutation(phones), ends[:-1])]
            decoys.append(scores[frames, self._path(scores, shuffled)].sum())
        return float((free - scores[frames, path].sum()) / max(free - np.mean(decoys), 1e-6))

    def learn(self, features: Floats, words: Words) -> None:
        """Move the models towards a take that says these words."""
        if (path := self._path(self._scores(features), words)) is None:
            return
        self._misfits.append(self.misfit(features, words))
        self._add(self._own, features, path)
        self._estimate()
        if len(self._first_takes) < max(_RESTARTS):
            self._first_takes.append((features, words))
            all_words = [words for _, words in self._first_takes]
            if len(all_words) in _RESTARTS and not self._has_prior(all_words):
                self._restart()

    def _has_prior(self, prompts: Sequence[Words]) -> bool:
        known = [phone in self._known for words in prompts for word in words for phone in word]
        return sum(known) >= _KNOWN_SHARE * len(known)

    def _restart(self) -> None:
        """Train from a flat start, for a script whose letters say nothing of their sounds."""
        for number in range(_RESTART_PASSES):
            sums = _Sums()
            for features, words in self._first_takes:
                scores = self._scores(features)
                path = self._path(scores, words) if number else self._even_path(features, words)
                assert path is not None
                self._add(sums, features, path)
            self._own = sums
            self._estimate()
        # The older misfits were those of worse models.
        while len(self._misfits) > _FEWEST_MISFITS:
            self._misfits.popleft()

    def _even_path(self, features: Floats, words: Words) -> Ints:
        """The phones' states spread evenly over the frames that are not quiet."""
        states = np.array([state for state in self._chain(words) if state])
        loud = np.flatnonzero(features[:, 0] > -1.5)
        path, count = np.zeros(len(features), np.int64), loud[-1] + 1 - loud[0]
        path[loud[0] : loud[-1] + 1] = states[np.arange(count) * len(states) // count]
        return path

    def _add(self, sums: _Sums, features: Floats, path: Ints) -> None:
        sums.add(features, [self._states[index] for index in path])

    def _estimate(self) -> None:
        """The means and the covariance, as weighted averages of the speaker's and the prior's."""
        counts = np.array([self._own.counts[state] for state in self._states])[:, None]
        totals = np.array([self._own.totals[state] for state in self._states])
        self._means = (totals + _PRIOR_FRAMES * self._prior_means) / (counts + _PRIOR_FRAMES)
        (prior, prior_frames), (own, frames) = self._prior.scatter(), self._own.scatter()
        weight = _PRIOR_COVARIANCE_FRAMES
        covariance = (own + weight * prior / prior_frames) / (frames + weight)
        self._whiten = np.linalg.inv(np.linalg.cholesky(covariance)).T

    def _scores(self, features: Floats) -> Floats:
        """Log likelihoods `(frames, states)`, less a term that all states share."""
        means = self._means @ self._whiten
        return features @ self._whiten @ means.T - (means**2).sum(axis=1) / 2

    def _chain(self, words: Words) -> list[int]:
        """The words' states, with the pause, which is state 0, around each word."""
        chain = [0]
        for word in words:
            chain += [*(self._index[phone, part] for phone in word for part in range(STATES)), 0]
        return chain

    def _path(self, scores: Floats, words: Words) -> Ints | None:
        states = np.array(self._chain(words))
        path = through_chain(scores[:, states], states == 0)
        return None if path is None else states[path]
