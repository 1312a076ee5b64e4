"""Prompts, and the order that covers a language's sounds soonest."""

import collections
import hashlib
import heapq
import itertools
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence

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

_LONG_WORDS, _SHORT_WORDS = 20, 3

Unit = str | tuple[str, ...]
"""A phone, or a few phones in a row, of which the empty one is silence."""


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
        """Count its phones and diphones."""
        return collections.Counter([*self.phones, *itertools.pairwise(["", *self.phones, ""])])

    @property
    def tune(self) -> str:
        """Name the kind of sentence, as far as its intonation goes."""
        if re.search(r"[?？؟]\W*$", self.text):
            return "question"
        if len(self.words) <= _SHORT_WORDS:
            return "short"
        if len(self.words) >= _LONG_WORDS:
            return "long"
        return "list" if len(re.findall("[,،，、]", self.text)) > 1 else "plain"

    def wide_units(self) -> collections.Counter[Unit]:
        """Count its phones, its triphones, and its diphones as sounds of its kind of sentence.

        Diphones alone are covered within minutes. These go on telling prompts apart for hours.
        """
        phones, tune = ["", *self.phones, ""], self.tune
        triphones = zip(phones, phones[1:], phones[2:], strict=False)
        tuned = ((tune, *diphone) for diphone in itertools.pairwise(phones))
        return collections.Counter([*self.phones, *triphones, *tuned])


def by_coverage(prompts: Sequence[Prompt], recorded: Iterable[Prompt] = ()) -> list[Prompt]:
    """Choose the prompts of one sitting, in the order that covers phones and diphones soonest."""
    return list(itertools.islice(greedy_order(prompts, Prompt.units, recorded), MOST_OFFERED))


def greedy_order(
    prompts: Sequence[Prompt],
    units_of: Callable[[Prompt], collections.Counter[Unit]],
    recorded: Iterable[Prompt] = (),
) -> Iterator[Prompt]:
    """Yield the prompts greedily: each adds the most, for its length, to all before it.

    A phone is worth much until it has `ENOUGH` examples. Any other unit that has n examples is
    worth 1/(1 + n)². Fragments and doubtful prompts come last.
    """
    counts = collections.Counter[Unit]()
    for prompt in recorded:
        counts.update(units_of(prompt))
    units = [units_of(prompt) for prompt in prompts]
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
    while queue:
        renewed = rank(heapq.heappop(queue)[2])
        if queue and renewed > queue[0]:
            heapq.heappush(queue, renewed)
        else:
            yield prompts[renewed[2]]
            counts.update(units[renewed[2]])
