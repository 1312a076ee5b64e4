"""Decides whether a teacher's take says its sentence."""

import collections
import statistics
from collections.abc import Sequence

from sonorant.api import Floats
from sonorant_split.features import take_cepstra
from sonorant_studio.levels import Levels
from sonorant_studio.matching import Matcher
from sonorant_studio.prompts import Prompt

# Phones a second. No teacher's pace is outside the first range, nor this far from its own usual.
_PACES, _PACE_FACTOR = (3.0, 30.0), 1.6
# The pace of fewer phones is mostly that of the last word's drawl.
_FEWEST_PHONES, _FEWEST_PACES, _RECENT_PACES = 15, 5, 40


class Judge:
    """Judges one teacher's takes, and learns its sounds and its pace from the good ones."""

    def __init__(self, prompts: Sequence[Prompt]) -> None:
        self._matcher = Matcher(prompt.words for prompt in prompts)
        self._paces = collections.deque[float](maxlen=_RECENT_PACES)

    def fault(self, prompt: Prompt, samples: Floats, rate: int, levels: Levels) -> str | None:
        """Say what is wrong with a take `(samples,)`, if anything."""
        least, most = _PACES
        if len(self._paces) >= _FEWEST_PACES:
            usual = statistics.median(self._paces)
            least, most = usual / _PACE_FACTOR, usual * _PACE_FACTOR
        pace, steady = len(prompt.phones) / levels.speech, len(prompt.phones) >= _FEWEST_PHONES
        if pace > most:
            return "it is too short for its text"
        if pace < (least if steady else least / 3):
            return "it is too long for its text"
        if self._matcher.matches(take_cepstra(samples[levels.kept], rate), prompt.words) is False:
            return "it does not sound like its text"
        return None

    def learn(self, prompt: Prompt, samples: Floats, rate: int, levels: Levels) -> None:
        """Learn from a take that says its prompt."""
        self._matcher.learn(take_cepstra(samples[levels.kept], rate), prompt.words)
        if len(prompt.phones) >= _FEWEST_PHONES:
            self._paces.append(len(prompt.phones) / levels.speech)
