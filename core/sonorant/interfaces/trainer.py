"""The interface of a trainer."""

import abc
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, runtime_checkable

import attrs

from sonorant.context.utterance import Transcript
from sonorant.interfaces.alignment import Alignment
from sonorant.interfaces.component import Component
from sonorant.interfaces.frontend import Frontend
from sonorant.interfaces.outline import Contract, Outline
from sonorant.model.part import Part
from sonorant.model.streams import Features

if TYPE_CHECKING:
    from sonorant.interfaces.training_set import TrainingSet


class Aligner(Protocol):
    """Finds the phones of a recording, and their times."""

    def __call__(self, frontend: Frontend, transcript: Transcript, features: Features) -> Alignment:
        """Align one recording, or raise `SonorantError`."""


@runtime_checkable
class Aligns(Protocol):
    """A trainer that provides `ALIGNER`."""

    def aligner(self) -> Aligner:
        """Build the aligner of a finished voice."""


@attrs.frozen(eq=False)
class Trained:
    """What a trainer adds to a voice.

    `alignments` is keyed by example name, and an example that it lacks takes no further part.
    `objective` holds, for each run of passes that must not fall, the value at each pass.
    `losses` holds any other runs. The voice keeps both, to be plotted.
    """

    parts: Mapping[str, Part]
    alignments: Mapping[str, Alignment] | None = None
    objective: Mapping[str, Sequence[float]] = attrs.field(factory=dict)
    losses: Mapping[str, Sequence[float]] = attrs.field(factory=dict, kw_only=True)


class Trainer(Component, abc.ABC):
    """Learns parts from a corpus, starting from the voice so far.

    Capability: `objective` if `Trained.objective` is filled in.
    """

    kind = "trainer"
    provides: ClassVar[tuple[str, ...]] = ()
    """The parts that `train` returns, and `ALIGNMENT` if it aligns."""

    @classmethod
    def contract(cls, options: Any, outline: Outline) -> Contract:
        """Say what it needs and provides after the stages that made `outline`.

        Override this if that depends on the voice, and raise `SonorantError` if it cannot run.
        """
        return Contract(cls.needs, cls.provides)

    @abc.abstractmethod
    def train(self, data: "TrainingSet") -> Trained:
        """Train on `data`, starting from `self.model`."""
