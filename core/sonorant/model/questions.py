"""The questions that a voice asks of its contexts."""

import functools
import re
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from sonorant.base.arrays import Bools, Floats
from sonorant.base.errors import SonorantError
from sonorant.model.matcher import Matcher, NumberFinder

_NUMBERS = (r"(\d+)", r"([\d\.]+)", r"([-\d]+)")
_PLAIN = re.compile(r"([^*]{1,64})\(\\d\+\)([^*\d][^*]{0,63})")


@attrs.frozen
class Question:
    """Yes if any pattern matches the whole label. `*` is any run of bytes and `?` is one."""

    name: str
    patterns: tuple[str, ...]


@attrs.frozen(slots=False)
class NumericQuestion:
    r"""A number in the label. `pattern` is literal text around one `(\d+)`, as in Merlin."""

    name: str
    pattern: str

    def __attrs_post_init__(self) -> None:
        if sum(self.pattern.count(number) for number in _NUMBERS) != 1:
            raise SonorantError(rf"numeric question {self.name} needs exactly one (\d+)")

    @functools.cached_property
    def _expression(self) -> re.Pattern[str]:
        number = next(n for n in _NUMBERS if n in self.pattern)
        before, after = self.pattern.split(number)
        globbed = "*" in self.pattern
        start = r"\A" if globbed and not before.startswith("*") else ""
        # With nothing after the number, the label's last field is meant.
        end = r"\Z" if not after or (globbed and not after.endswith("*")) else ""
        return re.compile(start + re.escape(before.strip("*")) + number
                          + re.escape(after.strip("*")) + end)  # fmt: skip

    def ask(self, labels: Sequence[str]) -> list[float]:
        """Return the number in each label, or -1 where there is none."""
        return [_number(m[1]) if m else -1.0 for m in map(self._expression.search, labels)]


@functools.lru_cache(maxsize=256)
def _number(text: str) -> float:
    try:
        return min(max(float(text), -1e9), 1e9)
    except ValueError:
        return -1.0


@attrs.frozen(slots=False)
class QuestionSet:
    """The questions that a voice may ask. Trees refer to `binary` by position."""

    binary: tuple[Question, ...] = ()
    numeric: tuple[NumericQuestion, ...] = ()

    @functools.cached_property
    def _matcher(self) -> Matcher:
        return Matcher([question.patterns for question in self.binary])

    @functools.cached_property
    def _finder(self) -> tuple[list[int], list[int], NumberFinder]:
        """The numeric questions that the kernel can ask, those that it cannot, and the kernel."""
        matches = [_PLAIN.fullmatch(question.pattern) for question in self.numeric]
        plain, others = ([i for i, m in enumerate(matches) if bool(m) == x] for x in (True, False))
        return plain, others, NumberFinder([(m[1], m[2]) for m in matches if m])

    def answers(self, labels: Sequence[str]) -> Bools:
        """Answer the binary questions for each label, `(labels, questions)`."""
        return self._matcher(labels)

    def numbers(self, labels: Sequence[str]) -> Floats:
        """Answer the numeric questions, `(labels, questions)`, with -1 for no such number."""
        plain, others, finder = self._finder
        found = np.empty((len(labels), len(self.numeric)))
        found[:, plain] = finder(labels)
        for index in others:
            found[:, index] = self.numeric[index].ask(labels)
        return found

    def to_json(self) -> dict[str, Any]:
        return {
            "binary": [[q.name, *q.patterns] for q in self.binary],
            "numeric": [[q.name, q.pattern] for q in self.numeric],
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "QuestionSet":
        for row in (*data["binary"], *data["numeric"]):
            "".join(row).encode()  # Anything but text fails here, and not in mid-speech.
        return cls(
            tuple(Question(name, tuple(patterns)) for name, *patterns in data["binary"]),
            tuple(NumericQuestion(*row) for row in data["numeric"]),
        )
