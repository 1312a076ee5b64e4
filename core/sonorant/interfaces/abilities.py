"""What a component may be able to do, beyond its interface.

Each ability is a protocol. A class declares one by defining its members, with no base class to add,
and `isinstance(cls, Ability)` finds it, on the class or on an instance.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

from sonorant.base.arrays import Floats, Ints
from sonorant.context.utterance import Transcript
from sonorant.interfaces.change import Change
from sonorant.interfaces.marking import Marking
from sonorant.interfaces.outline import Outline
from sonorant.interfaces.phones import Phones
from sonorant.model.model import Model
from sonorant.model.part import Part
from sonorant.model.streams import Layout

if TYPE_CHECKING:
    from sonorant.interfaces.frontend import Frontend
    from sonorant.interfaces.training_set import TrainingSet


@runtime_checkable
class ChecksChain(Protocol):
    """A component that suits only some configs."""

    def check_chain(self, options: Any, outline: Outline) -> None:
        """Raise `SonorantError` if the component could not do its job in this voice.

        It is a class method, asked before training and before a swap. A stored voice opens without.
        """


@runtime_checkable
class ChecksOptions(Protocol):
    """A component that does not always read all of its options."""

    def unused_options(self, options: Any, outline: Outline) -> Mapping[str, str]:
        """Name the options that would not be read, each with the reason. It is a class method."""


@runtime_checkable
class Fits(Protocol):
    """A component that learns its own part, with no trainer. `adapt` fits it again."""

    def fit(self, options: Any, model: Model, data: "TrainingSet") -> Part | Mapping[str, Part]:
        """Learn the part, or several by name, from aligned examples. It is a class method."""


@runtime_checkable
class ChoosesParts(Fits, Protocol):
    """A component whose `fit` may refine other components' parts, or may have nothing to do."""

    def fitted_parts(self, options: Any, outline: Outline) -> tuple[str, ...]:
        """Name the parts that `fit` will give. With none it is not called. It is a class method."""


@runtime_checkable
class FitsOptionally(Fits, Protocol):
    """A component that, if `optional_part` is true, also works without the part that it fits.

    Any voice can then swap to it. It must pass over a stale part, and `adapt` fits it last.
    """

    optional_part: bool


@runtime_checkable
class Follows(Protocol):
    """A component that brings its part up to date for a new speaker."""

    def follow(self, options: Any, model: Model, change: Change) -> Mapping[str, Part]:
        """Return its parts for the new speaker. It is a class method.

        `model` holds the parts that have changed already.
        """


@runtime_checkable
class NamesFollowedParts(Protocol):
    """A component that keeps the parts in `follows` up to date, in place of its own."""

    follows: tuple[str, ...]


@runtime_checkable
class HasSpeakers(Protocol):
    """An acoustic model with a speaker space."""

    def speakers(self) -> Mapping[str, Sequence[float]]:
        """Return the named points of the space."""

    def for_speaker(self, factors: Sequence[float]) -> Mapping[str, Part]:
        """Return the parts to replace, so that the voice speaks at this point of the space.

        They may be any of the voice's parts, so durations and GV can follow the speaker.
        """


@runtime_checkable
class HasLikelihood(Protocol):
    """An acoustic model that is trained by a likelihood, which `eval` reports for new speech."""

    def log_likelihood(
        self, stream: str, phones: Phones, durations: Ints, track: Floats
    ) -> float | None:
        """Score a natural `track` `(frames, dims)` given its alignment, or None if it cannot."""


@runtime_checkable
class CountsParameters(Protocol):
    """An acoustic model whose size can be compared with another's."""

    def parameters(self, stream: str) -> int:
        """Count the trained numbers that speaking a stream reads, without the trees."""


@runtime_checkable
class Adapts(Protocol):
    """An acoustic model that `adapt` takes. `adapters` names the trainers that it runs."""

    adapters: tuple[str, ...]


@runtime_checkable
class Widens(Protocol):
    """An acoustic model that `adapt` can move to the higher sample rate of new recordings."""

    def for_layout(self, layout: Layout) -> Mapping[str, Part] | None:
        """Return the parts to replace for this layout's streams, or None to keep the old rate."""


@runtime_checkable
class Narrows(Widens, Protocol):
    """An acoustic model that, if `narrows` is true, is also asked for a lower sample rate."""

    narrows: bool


@runtime_checkable
class HasMarks(Protocol):
    """A front end whose accents and breaks can be learnt. Its own part holds the weights."""

    def marking(self, transcript: Transcript, choices: Sequence[int]) -> Marking:
        """Do as `Frontend.realise`, but leave the accents and breaks open."""


@runtime_checkable
class Respells(Protocol):
    """A front end that reads its lexicon with `Respellings` and `entry_for` of `sonorant.text`."""

    def is_respelling(self, entry: str) -> bool:
        """Tell whether an unmarked entry is text, and not phones. It is a class method."""


@runtime_checkable
class Multilingual(Protocol):
    """A front end that `--language` can set."""

    def options_for_language(self, language: str) -> Mapping[str, Any] | None:
        """Return the options that read this BCP 47 tag, or None. It is a class method."""


@runtime_checkable
class MixesLanguages(Multilingual, Protocol):
    """A front end that one voice can use for several languages, each recording in its own.

    Its `realise` takes the transcript of any of its readings, which sets `Transcript.language`.
    """

    @property
    def languages(self) -> Sequence[str]:
        """The tags of the voice's languages, or none if it has one."""

    def options_for_languages(self, languages: Sequence[str]) -> Mapping[str, Any]:
        """Return the options for these languages, the commonest first. It is a class method."""

    def reading(self, language: str) -> "Frontend":
        """Return the front end of the same voice for a language."""


@runtime_checkable
class TakesOver(Protocol):
    """A front end that can serve a voice which was trained with another, and use its part."""

    def taking_over(self, model: Model) -> Mapping[str, Any] | None:
        """Return options with which its labels suit the voice, or None. It is a class method."""


@runtime_checkable
class StandsIn(Multilingual, Protocol):
    """A front end that, if `stands_in` is true, replaces the default one for other languages."""

    stands_in: bool
