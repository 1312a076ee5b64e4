"""Learning the reader's own phone models from the windows that surely match the text."""

import functools
import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from sonorant.api import Floats, Ints, progress
from sonorant_split.acoustics import STATES, Gaussians, Statistics
from sonorant_split.checking import Standard
from sonorant_split.contexts import Contexts
from sonorant_split.features import cepstra
from sonorant_split.following import Reading, follow
from sonorant_split.listening import listen
from sonorant_split.locating import Match, matches, stretches
from sonorant_split.script import Script
from sonorant_split.seed import first_models
from sonorant_split.windows import Store, Window

_ROUNDS = 3
_MOST_WINDOWS = 80
_MEASURED_WINDOWS = 12
_GOLDEN = (5**0.5 - 1) / 2


def sure_windows(
    windows: Sequence[Window], store: Store, script: Script, models: Gaussians, label: str
) -> Iterator[tuple[Window, Reading, list[Match]]]:
    """Yield the windows that surely match the text, in an order spread over all the audio."""
    for index in progress(np.argsort(np.arange(len(windows)) * _GOLDEN % 1), label):
        hearing = listen(cepstra(store.powers(windows[index])), models, script.shares)
        if sure := [match for match in matches(hearing.profile, script.sounds, None) if match.sure]:
            yield windows[index], follow(hearing, script, stretches(script, sure, None)), sure


class Listener:
    """Reads windows with the seed models, adapted to the windows that it has been taught."""

    def __init__(self, script: Script, seed: Gaussians) -> None:
        self._script, self._seed = script, seed
        self._statistics = Statistics(*seed.means.shape)
        self._contexts = Contexts(*seed.means.shape)
        self._models: Gaussians | None = seed
        self.lessons: dict[Window, Ints] = {}

    @property
    def models(self) -> Gaussians:
        self._models = self._models or self._seed.adapted(self._statistics)
        return self._models

    def _count(self, frames: Floats, units: Ints, weight: int) -> None:
        self._statistics.add(frames, units[:, 0], weight)
        self._contexts.add(frames, units, weight)
        self._models = None

    def teach(self, window: Window, frames: Floats, reading: Reading) -> None:
        """Learn from all but the doubtful words. Pauses are learnt with their noises."""
        units = self.lessons[window] = reading.units.copy()
        units[Standard.of([reading]).doubtful(reading) & (reading.states >= STATES)] = -1
        self._count(frames, units, 1)

    def read(self, window: Window, frames: Floats, expected: int | None = None) -> Reading:
        """Align a window with its own frames unlearnt, or it would excuse its own faults."""
        script, lesson = self._script, self.lessons.get(window)
        if lesson is not None:
            self._count(frames, lesson, -1)
        hearing = listen(frames, self.models, script.shares)
        near = None if expected is None else int(script.places[expected])
        spans = stretches(script, matches(hearing.profile, script.sounds, near), expected)
        gains = functools.partial(self._contexts.gains, frames, models=self.models)
        reading = follow(hearing, script, spans, expected, gains)
        if lesson is not None:
            self._count(frames, lesson, 1)
        return reading


def learn(windows: Sequence[Window], store: Store, script: Script) -> Listener:
    """Adapt the seed models to the reader by Viterbi training, on at most about half an hour."""
    listener = Listener(script, seed := first_models(script.phones))
    for number in range(1, _ROUNDS + 1):
        models, listener = listener.models, Listener(script, seed)
        sure = sure_windows(windows, store, script, models, f"learning, {number} of {_ROUNDS}")
        for window, reading, _ in itertools.islice(sure, _MOST_WINDOWS * number // _ROUNDS):
            listener.teach(window, cepstra(store.powers(window)), reading)
    return listener


def sample_readings(listener: Listener, store: Store) -> list[Reading]:
    """Align a few windows that surely match the text, from which to judge the reader's habits."""
    windows = list(listener.lessons)[:_MEASURED_WINDOWS]
    return [listener.read(window, cepstra(store.powers(window))) for window in windows]
