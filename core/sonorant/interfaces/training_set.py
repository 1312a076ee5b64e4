"""The corpus as a trainer sees it."""

import collections
import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import attrs

from sonorant.context.utterance import Transcript, Utterance
from sonorant.interfaces.alignment import Alignment
from sonorant.interfaces.example import Example
from sonorant.running.stored import Stored
from sonorant.running.workers import Workers, batches

R = TypeVar("R")


def _by_name(examples: Iterable[Example]) -> tuple[Example, ...]:
    return tuple(sorted(examples, key=lambda example: example.name))


def _on_batch(batch: Sequence[Example] | Stored, function: Callable[..., R], *shared: Any) -> R:
    return function(batch.load() if isinstance(batch, Stored) else batch, *shared)


def _utterances(
    pairs: Sequence[tuple[Transcript, Alignment]], frontend: Any
) -> Iterator[Utterance]:
    return (alignment.utterance(frontend, transcript) for transcript, alignment in pairs)


def _stored_utterances(
    pairs: Sequence[tuple[Transcript, Alignment]], frontend: Any, folder: Path
) -> list[Stored]:
    return Stored.all(_utterances(pairs, frontend), folder)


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
        """The examples in batches, which are the same whatever the number of workers."""
        return batches(self.examples)

    def by_speaker(self) -> dict[str, "TrainingSet"]:
        """Split the examples by speaker, in order of the speakers' names."""
        spoken = collections.defaultdict(list)
        for example in self.examples:
            spoken[example.speaker].append(example)
        return {name: self.only(spoken[name]) for name in sorted(spoken)}

    @functools.cached_property
    def _tasks(self) -> Sequence[Sequence[Example] | Stored]:
        """The batches. They are written once for all passes, so that a task is only an address."""
        folder = self.workers.folder if self.workers.executor else None
        return Stored.all(self.batches, folder) if folder else self.batches

    def map(self, function: Callable[..., R], *shared: Any, label: str = "") -> Iterator[R]:
        """Call `function(batch of examples, *shared)` on the workers. Results come in order."""
        return self.workers.map(_on_batch, self._tasks, function, *shared, label=label)

    def sum(self, function: Callable[..., R], *shared: Any, label: str = "") -> R:
        """Add up what `map` would give, on the workers, and keep the sum as `once` does.

        Dicts are added key by key, tuples place by place, and anything else with `+`. The result
        is the same to the last bit with any number of workers.
        """
        return self.workers.sum(_on_batch, self._tasks, function, *shared, label=label)

    def each(
        self, function: Callable[..., R], items: Sequence[Any], *shared: Any, label: str = ""
    ) -> Iterator[R]:
        """Call `function(item, *shared)` on the workers, for work that is not by example."""
        return self.workers.map(function, items, *shared, label=label)

    def sum_each(
        self, function: Callable[..., R], items: Sequence[Any], *shared: Any, label: str = ""
    ) -> R:
        """Add up what `each` would give, as `sum` does."""
        return self.workers.sum(function, items, *shared, label=label)

    def once(self, function: Callable[..., R], *arguments: Any) -> R:
        """Call `function(*arguments)` here, unless a killed run of the stage got that far.

        The function must change nothing, and its result must pickle. A result that holds a `Path`
        is not kept, since scratch files do not outlive a run.
        """
        return self.workers.once(lambda: function(*arguments), (function, arguments))

    def only(self, examples: Sequence[Example]) -> "TrainingSet":
        return attrs.evolve(self, examples=examples)

    def aligned(self, alignments: Mapping[str, Alignment]) -> "TrainingSet":
        """Give the examples their alignments, and drop those that have none."""
        kept = [example for example in self.examples if alignments.get(example.name)]
        pairs = [(example.transcript, alignments[example.name]) for example in kept]
        utterances: Iterable[Utterance | Stored] = _utterances(pairs, self.frontend)
        if folder := self.workers.folder:
            labelled = self.each(
                _stored_utterances, batches(pairs), self.frontend, folder, label="labelling"
            )
            utterances = (stored for batch in labelled for stored in batch)
        rows = zip(kept, utterances, strict=True)
        return self.only([attrs.evolve(e, aligned=(u, alignments[e.name])) for e, u in rows])
