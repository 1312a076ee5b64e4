"""Prompts, and the order that covers a language's sounds soonest."""

import collections
import hashlib
import heapq
import itertools
import warnings
from collections.abc import Iterable, Sequence

import attrs

from sonorant.api import Frontend, PluginError, SonorantError, SonorantWarning, blaming_plugins
from sonorant_studio.sentences import tidy

ENOUGH = 5
"""The examples of a phone below which `validate` calls it rare."""

MOST_OFFERED = 2000
"""The prompts of one sitting, which is more than a day of reading."""

_PHONE_WEIGHT = 8
# A take costs as much of the speaker's time as this many more phones would.
_OVERHEAD = 12

Unit = str | tuple[str, str]
"""A phone, or a diphone: two phones in a row, of which the empty one is silence."""


def key_of(text: str) -> str:
    """Hash a text to a name that is the same in whatever list it comes."""
    return hashlib.sha256(tidy(text).encode()).hexdigest()[:12]


@attrs.frozen
class Prompt:
    """A text to read, with each word's phones. If it is `doubtful`, others may well be said."""

    text: str
    words: tuple[tuple[str, ...], ...]
    doubtful: bool = False
    key: str = attrs.field(init=False)

    @key.default
    def _key(self) -> str:
        return key_of(self.text)

    @classmethod
    def of(cls, text: str, frontend: Frontend) -> "Prompt | None":
        """Pronounce a text. Returns None if the front end cannot read all of it."""
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                with blaming_plugins(type(frontend)):
                    transcript = frontend.transcript(text, "a prompt")
                    doubtful = any(map(str.isdigit, text)) or bool(frontend.unknown_words(text))
            except PluginError:
                raise
            except SonorantError:
                return None
        slots = (tuple(p for p in s[0] if p not in transcript.pauses) for s in transcript.slots)
        words = tuple(filter(None, slots))
        if not words or any(issubclass(w.category, SonorantWarning) for w in caught):
            return None
        return cls(text, words, doubtful)

    @property
    def phones(self) -> list[str]:
        return [phone for word in self.words for phone in word]

    @property
    def fragment(self) -> bool:
        """Tell whether it is only a part of a sentence, which is harder to read naturally."""
        return self.text[:1].islower() or self.text[-1:] in ",;:—،؛，；：、"

    def units(self) -> collections.Counter[Unit]:
        return collections.Counter([*self.phones, *itertools.pairwise(["", *self.phones, ""])])


def by_coverage(prompts: Sequence[Prompt], recorded: Iterable[Prompt] = ()) -> list[Prompt]:
    """Order the prompts greedily: each adds the most, for its length, to all before it.

    A phone is worth much until it has `ENOUGH` examples. A diphone that has n examples is worth
    1/(1 + n)². Fragments and doubtful prompts come last.
    """
    counts = collections.Counter[Unit]()
    for prompt in recorded:
        counts.update(prompt.units())
    units = [prompt.units() for prompt in prompts]
    costs = [len(prompt.phones) + _OVERHEAD for prompt in prompts]
    late = [prompt.doubtful or prompt.fragment for prompt in prompts]

    def rank(index: int) -> tuple[bool, float, int]:
        gain = sum(
            _PHONE_WEIGHT * min(count, max(ENOUGH - counts[unit], 0))
            if isinstance(unit, str)
            else (1 + counts[unit]) ** -2
            for unit, count in units[index].items()
        )
        return late[index], -gain / costs[index], index

    # Gains only fall, so a prompt that is still first when its gain is renewed is the best.
    heapq.heapify(queue := [rank(index) for index in range(len(prompts))])
    ordered: list[Prompt] = []
    while queue and len(ordered) < MOST_OFFERED:
        renewed = rank(heapq.heappop(queue)[2])
        if queue and renewed > queue[0]:
            heapq.heappush(queue, renewed)
        else:
            ordered.append(prompts[renewed[2]])
            counts.update(units[renewed[2]])
    return ordered
