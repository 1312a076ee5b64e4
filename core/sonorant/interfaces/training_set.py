"""The corpus as a trainer sees it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import attrs

from sonorant.interfaces.alignment import Alignment
from sonorant.interfaces.example import Example
from sonorant.running.workers import Workers, batches

R = TypeVar("R")


def _by_name(examples: Iterable[Example]) -> tuple[Example, ...]:
    return tuple(sorted(examples, key=lambda example: example.name))


@attrs.frozen(eq=False)
class TrainingSet:
    """Examples in order of name, and the workers that pass over them.

    `scratch` is a folder that the workers share, and that is removed after the run. `checkpoint`
    is a file in which a long stage may keep its progress. If the run is killed, the same stage on
    the same examples finds it there again.
    """

    examples: tuple[Example, ...] = attrs.field(converter=_by_name)
    # A `Frontend`. Naming that type would make an import circle, since a front end can `fit`.
    frontend: Any
    scratch: Path
    workers: Workers = attrs.field(factory=Workers)
    checkpoint: Path | None = None

    @property
    def batches(self) -> list[Sequence[Example]]:
        """The same whatever the number of workers."""
        return batches(self.examples)

    def by_speaker(self) -> dict[str, "TrainingSet"]:
        """Each speaker's examples, in order of the speakers' names."""
        names = sorted({example.speaker for example in self.examples})
        return {name: self.only([e for e in self.examples if e.speaker == name]) for name in names}

    def map(self, function: Callable[..., R], *shared: Any, label: str = "") -> Iterator[R]:
        """`function(batch of examples, *shared)` on the workers. Results come in order."""
        return self.workers.map(function, self.batches, *shared, label=label)

    def each(
        self, function: Callable[..., R], items: Sequence[Any], *shared: Any, label: str = ""
    ) -> Iterator[R]:
        """`function(item, *shared)` on the workers, for work that is not by example."""
        return self.workers.map(function, items, *shared, label=label)

    def only(self, examples: Sequence[Example]) -> "TrainingSet":
        return attrs.evolve(self, examples=examples)

    def aligned(self, alignments: Mapping[str, Alignment]) -> "TrainingSet":
        """The examples that have an alignment, with it."""
        examples = []
        for example in self.examples:
            if alignment := alignments.get(example.name):
                utterance = alignment.utterance(self.frontend, example.transcript)
                examples.append(attrs.evolve(example, aligned=(utterance, alignment)))
        return self.only(examples)
