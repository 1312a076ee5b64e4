"""The six interfaces.

    text ─Frontend→ contexts ─DurationModel→ durations ─AcousticModel→ a Gaussian per stream
         ─Generator→ trajectories ─Vocoder→ samples

A component is built from its options and a model, and does not change afterwards.
"""

import abc
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

import attrs

from sonorant.arrays import Bools, Floats, Ints
from sonorant.context.labels import parse_labels
from sonorant.context.passages import cut_passages
from sonorant.context.questions import QuestionSet
from sonorant.context.utterance import Transcript, Utterance
from sonorant.errors import SonorantError
from sonorant.model import Model
from sonorant.options import NoOptions
from sonorant.part import Part
from sonorant.streams import Features, Gaussian, Layout, Stream

if TYPE_CHECKING:
    from sonorant.training.data import TrainingSet

ALIGNMENT = "alignment"
"""What a trainer provides by aligning the examples. Unlike a part, it is not stored."""

ALIGNER = "aligner"
"""The part from which `Trainer.aligner` is built."""


LEXICON = "lexicon"
"""The part that holds a user's pronunciations."""

Lexicon = Mapping[str, Sequence[str]]
"""From a case-folded word to its pronunciations, each as phones with spaces between them."""


class Component:
    """What the six interfaces share. The first line of a subclass's docstring is its summary."""

    kind: ClassVar[str]
    name: ClassVar[str]
    Options: ClassVar[type] = NoOptions
    needs: ClassVar[tuple[str, ...]] = ()
    """The parts that the voice must hold already."""
    capabilities: ClassVar[frozenset[str]] = frozenset()
    """Claims beyond the interface. The conformance kit checks each."""

    def __init__(self, options: Any, model: Model) -> None:
        self.options = options
        self.model = model

    @classmethod
    def key(cls) -> str:
        """The component's full name, which is also the name of its own part."""
        return f"{cls.kind}.{cls.name}"

    @property
    def part(self) -> Part:
        """The component's own trained parameters."""
        return self.model.parts[self.key()]

    @classmethod
    def check(cls, options: Any, layout: Layout) -> None:
        """Raise `SonorantError` if these options cannot work with this layout."""

    @classmethod
    def fit(cls, options: Any, model: Model, data: "TrainingSet") -> Part:
        """Override to learn `part` from aligned examples, once the trainers have run."""
        raise NotImplementedError

    @classmethod
    def trial_options(cls, folder: Path) -> Sequence[Mapping[str, Any]]:
        """The sets of options that the conformance kit tries. `folder` is for files they name."""
        return [{}]

    @staticmethod
    def trial_parts(layout: Layout) -> Mapping[str, Part]:
        """For the conformance kit: those of `needs` that no trainer makes."""
        return {}

    @classmethod
    def fits_itself(cls) -> bool:
        return any("fit" in vars(base) for base in cls.__mro__ if base is not Component)


@attrs.frozen(eq=False)
class Phones:
    """An utterance with its answers `(phones, questions)` to the voice's questions."""

    utterance: Utterance
    answers: Bools

    @classmethod
    def ask(cls, questions: QuestionSet, utterance: Utterance) -> "Phones":
        return cls(utterance, questions.answers(utterance.labels))

    def __len__(self) -> int:
        return len(self.answers)

    def __getitem__(self, span: slice) -> "Phones":
        contexts = self.utterance.contexts[span]
        return Phones(attrs.evolve(self.utterance, contexts=contexts), self.answers[span])


@attrs.frozen(eq=False)
class Scene:
    """What a generator knows besides the Gaussian. `speech` `(frames,)` is false in pauses."""

    stream: Stream
    phones: Phones
    speech: Bools


class Frontend(Component, abc.ABC):
    """Text to contexts, and the questions to ask of them."""

    kind = "frontend"

    @abc.abstractmethod
    def utterances(self, text: str) -> Iterator[Utterance]:
        """The text as utterances of bounded length, lazily. None if nothing can be spoken."""

    @abc.abstractmethod
    def questions(self) -> QuestionSet:
        """The questions for training. A voice keeps them, so speaking does not call this."""

    @property
    def language(self) -> str:
        """A BCP 47 tag such as `en-US`, or `und` if it is not known."""
        return "und"

    def passages(self, pieces: Iterable[str]) -> Iterator[str]:
        """A text that comes in pieces, lazily, as the passages that `utterances` is given.

        They join to the text, whatever its pieces were. The last is what remains, or empty.
        """
        return cut_passages(pieces)

    def say_as(self, text: str, kind: str, format: str) -> str:
        """Text that is read as SSML's `say-as` asks. By default it can only spell."""
        if kind not in ("characters", "spell-out", "verbatim", "digits") and format != "digits":
            return text
        characters = (c for c in text if not c.isspace())
        return " ".join(
            c.upper() if c.isalnum() else unicodedata.name(c, "").lower() for c in characters
        )

    def from_ipa(self, ipa: str) -> str:
        """A word in IPA as a lexicon would give it."""
        return ipa

    def questions_for(self, phones: Collection[str]) -> QuestionSet:
        """The questions for a corpus with these phones. Override this if they depend on it."""
        return self.model.questions

    @classmethod
    def check_lexicon(cls, entries: Lexicon) -> Lexicon:
        """A user's entries as `lexicon` should give them, or an error that names a wrong one."""
        raise SonorantError(f"the front end {cls.name!r} takes no lexicon")

    @property
    def lexicon(self) -> Lexicon:
        """The user's entries that the voice holds."""
        return self.model.parts[LEXICON].meta if LEXICON in self.model.parts else {}

    def inventory(self) -> Collection[str]:
        """All the phones that it can give, if they are known."""
        return ()

    def unknown_words(self, text: str) -> Sequence[str]:
        """The words whose pronunciation is a guess."""
        return ()

    def pronounce(self, text: str) -> Iterator[tuple[str, str]]:
        """Each spoken word, and its phones as a lexicon would give them."""
        for utterance in self.utterances(text):
            for index, word in enumerate(utterance.words):
                yield word, " ".join(c.phone for c in utterance.contexts if c.word == index)

    def labels(self, text: str) -> Utterance:
        """The content of an HTS label file. Override this if other phones are pauses."""
        return parse_labels(text)

    def transcript(self, text: str, name: str) -> Transcript:
        """The ways to speak the text of the recording `name`. By default there is one."""
        contexts = [c for utterance in self.utterances(text) for c in utterance.contexts]
        pauses = sorted({context.phone for context in contexts if context.pause})
        return Transcript(text, tuple(((c.phone,),) for c in contexts), tuple(pauses))

    def realise(self, transcript: Transcript, choices: Sequence[int]) -> Utterance:
        """One utterance whose phones are `transcript.phones(choices)`."""
        contexts = []
        words: list[str] = []
        for utterance in self.utterances(transcript.text):
            for context in utterance.contexts:
                word = None if context.word is None else context.word + len(words)
                contexts.append(attrs.evolve(context, word=word))
            words += utterance.words
        return Utterance(tuple(contexts), tuple(words))


class DurationModel(Component, abc.ABC):
    """Contexts, and a speed or a total length, to whole frames per state."""

    kind = "duration"

    @abc.abstractmethod
    def durations(self, phones: Phones, speed: float = 1.0, frames: int | None = None) -> Ints:
        """`(phones, states)`, each at least 1.

        With `frames` the sum is exactly that, and `speed` is not used. Fewer frames than there
        are states raise `SonorantError`.
        """


class AcousticModel(Component, abc.ABC):
    """Contexts and durations to a Gaussian for each stream."""

    kind = "acoustic"
    adapters: ClassVar[tuple[str, ...]] = ()
    """The trainers that `sonorant adapt` runs on such a voice."""

    @abc.abstractmethod
    def gaussians(self, phones: Phones, durations: Ints) -> Mapping[str, Gaussian]:
        """A Gaussian for each stream's name, as long as `durations` `(phones, states)` sums to."""

    def speakers(self) -> Mapping[str, Sequence[float]]:
        """The named points of the model's speaker space, if it has one."""
        return {}

    def for_speaker(self, factors: Sequence[float]) -> Mapping[str, Part]:
        """The parts to replace so that the voice speaks at this point of its speaker space.

        They may be any of the voice's parts, so durations and GV can follow the speaker.
        """
        raise SonorantError("this voice has one speaker")


class Generator(Component, abc.ABC):
    """One stream's Gaussian to its trajectory.

    Capabilities: `ml` if the result is the maximum-likelihood trajectory; `objective` if
    `objective` and `start` are defined; `filter` if it reshapes the spectrum, so that shifting a
    mel-cepstrum's means shifts the result only for c(0).
    """

    kind = "generator"

    @abc.abstractmethod
    def generate(self, gaussian: Gaussian, scene: Scene) -> Floats:
        """`(frames, dims)`. Of a multi-space stream, only the joined voiced frames are given."""

    def objective(self, gaussian: Gaussian, scene: Scene, trajectory: Floats) -> float:
        """What `generate` maximises."""
        raise NotImplementedError

    def start(self, gaussian: Gaussian, scene: Scene) -> Floats:
        """The trajectory `(frames, dims)` from which `generate` sets out."""
        raise NotImplementedError


class Vocoder(Component, abc.ABC):
    """Audio to features, and features to audio. Samples are mono, with full scale at ±1."""

    kind = "vocoder"

    @classmethod
    @abc.abstractmethod
    def layout(cls, options: Any, rate: int) -> Layout:
        """The layout of a new voice whose recordings mostly have this sample rate."""

    def calibrate(self, recordings: Sequence[Floats]) -> Mapping[str, float]:
        """What analysis should know of a speaker, such as the F0 range, from some recordings."""
        return {}

    @abc.abstractmethod
    def analyze(self, samples: Floats, calibration: Mapping[str, float]) -> Features:
        """Features of `(samples,)` at the voice's rate. Frame t is at sample t · shift."""

    @abc.abstractmethod
    def synthesize(self, features: Features, seed: int) -> Floats:
        """`(frames · shift,)`."""


@attrs.frozen(eq=False)
class Alignment:
    """The choice made in each slot of a transcript, and the durations `(phones, states)`."""

    choices: tuple[int, ...]
    durations: Ints


class Aligner(Protocol):
    def __call__(self, frontend: Frontend, transcript: Transcript, features: Features) -> Alignment:
        """Align one recording, or raise `SonorantError`."""


@attrs.frozen(eq=False)
class Trained:
    """What a trainer adds to a voice.

    `alignments` is keyed by example name, and an example that it lacks takes no further part.
    `objective` holds, for each run of passes that must not fall, the value at each pass.
    """

    parts: Mapping[str, Part]
    alignments: Mapping[str, Alignment] | None = None
    objective: Mapping[str, Sequence[float]] = attrs.field(factory=dict)


class Trainer(Component, abc.ABC):
    """A corpus and the voice so far to a better voice.

    Capability: `objective` if `Trained.objective` is filled in.
    """

    kind = "trainer"
    provides: ClassVar[tuple[str, ...]] = ()
    """The parts that `train` returns, and `ALIGNMENT` if it aligns."""

    @abc.abstractmethod
    def train(self, data: "TrainingSet") -> Trained:
        """Train on `data`, starting from `self.model`."""

    def aligner(self) -> Aligner:
        """The aligner of a finished voice. Needed only of a trainer that provides `ALIGNER`."""
        raise NotImplementedError


INTERFACES: dict[str, type[Component]] = {
    cls.kind: cls for cls in (Frontend, DurationModel, AcousticModel, Generator, Vocoder, Trainer)
}
