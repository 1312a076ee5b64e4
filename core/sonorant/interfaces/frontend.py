"""The interface of a front end.

It must define `utterances` and `questions`. The other methods have defaults, and are grouped by the
feature that calls them.
"""

import abc
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import ClassVar

import attrs

from sonorant.base.errors import SonorantError
from sonorant.context.labels import parse_labels
from sonorant.context.passages import cut_passages
from sonorant.context.utterance import Transcript, Utterance
from sonorant.interfaces.component import Component
from sonorant.model.questions import QuestionSet

LEXICON = "lexicon"
"""The part that holds a user's pronunciations."""

Lexicon = Mapping[str, Sequence[str]]
"""From a case-folded word to its pronunciations, each as phones with spaces between them.

That of a front end that `Respells` also has words in their exact case, and respellings.
"""


_VOWEL_LETTERS = frozenset("aeiouæøœɐɑɒɔəɘɚɛɜɝɞɤɨɪɯɵʉʊʌʏ")


class _Required(Component, abc.ABC):
    """The two methods that every front end defines."""

    @abc.abstractmethod
    def utterances(self, text: str) -> Iterator[Utterance]:
        """Yield the text as utterances of bounded length, or none if nothing can be spoken."""

    @abc.abstractmethod
    def questions(self) -> QuestionSet:
        """Return the questions for training. A voice keeps them, so speaking does not call this."""


class _Streaming(_Required):
    """The methods for text in pieces, for SSML, and for picking a voice by language."""

    @property
    def language(self) -> str:
        """A BCP 47 tag such as `en-US`, or `und` if it is not known."""
        return "und"

    def passages(self, pieces: Iterable[str]) -> Iterator[str]:
        """Cut a text that comes in pieces, lazily, into the passages that `utterances` is given.

        They join to the text, whatever its pieces were. The last is what remains, or empty.
        """
        return cut_passages(pieces)

    def say_as(self, text: str, kind: str, format: str) -> str:
        """Rewrite text to be read as SSML's `say-as` asks. By default it can only spell.

        The kind `x-term` asks for the language's own word for the text `capital` or `space`.
        """
        if kind not in ("characters", "spell-out", "verbatim", "digits") and format != "digits":
            return text
        characters = (c for c in text if not c.isspace())
        return " ".join(
            c.upper() if c.isalnum() else unicodedata.name(c, "").lower() for c in characters
        )

    def literal(self, text: str) -> str:
        """Escape a piece of SSML's text, so that none of its characters is read as markup."""
        return text

    def from_ipa(self, ipa: str) -> str:
        """Convert a word in IPA to the phones of a lexicon."""
        return ipa


class _Pronouncing(_Required):
    """The methods for a user's lexicon, for reports, for prompts and for singing."""

    @classmethod
    def check_lexicon(cls, entries: Lexicon) -> Lexicon:
        """Return a user's entries as `lexicon` should give them, or raise at a wrong one."""
        raise SonorantError(f"the front end {cls.name!r} takes no lexicon")

    @property
    def lexicon(self) -> Lexicon:
        """The user's entries that the voice holds."""
        return self.model.parts[LEXICON].meta if LEXICON in self.model.parts else {}

    def pronounce(self, text: str) -> Iterator[tuple[str, str]]:
        """Yield each spoken word, and its phones as a lexicon would give them."""
        for utterance in self.utterances(text):
            for index, word in enumerate(utterance.words):
                yield word, " ".join(c.phone for c in utterance.contexts if c.word == index)

    def unknown_words(self, text: str) -> Sequence[str]:
        """List the words whose pronunciation is a guess."""
        return ()

    def is_vowel(self, phone: str) -> bool:
        """Tell whether a singer can hold the phone. By default, if its first letter is a vowel."""
        return unicodedata.normalize("NFD", phone)[:1].lower() in _VOWEL_LETTERS

    def inventory(self) -> Collection[str]:
        """List all the phones that it can give, if they are known."""
        return ()

    def prompts(self) -> Sequence[str]:
        """List sentences that cover its phones, for a speaker who brings no text to record."""
        return ()


class _Transcribing(_Required):
    """The methods that give the ways in which a recording's text may have been spoken."""

    def labels(self, text: str) -> Utterance:
        """Parse the content of an HTS label file. Override this if other phones are pauses."""
        return parse_labels(text)

    def transcript(self, text: str, name: str) -> Transcript:
        """Return the ways to speak the text of the recording `name`. By default there is one."""
        contexts = [c for utterance in self.utterances(text) for c in utterance.contexts]
        pauses = sorted({context.phone for context in contexts if context.pause})
        return Transcript(text, tuple(((c.phone,),) for c in contexts), tuple(pauses))

    def realise(self, transcript: Transcript, choices: Sequence[int]) -> Utterance:
        """Return one utterance whose phones are `transcript.phones(choices)`."""
        contexts = []
        words: list[str] = []
        for utterance in self.utterances(transcript.text):
            for context in utterance.contexts:
                word = None if context.word is None else context.word + len(words)
                contexts.append(attrs.evolve(context, word=word))
            words += utterance.words
        return Utterance(tuple(contexts), tuple(words))

    def questions_for(self, phones: Collection[str]) -> QuestionSet:
        """Return the questions for a corpus with these phones, if they depend on it."""
        return self.model.questions


class Frontend(_Streaming, _Pronouncing, _Transcribing):
    """Turns text into contexts, and gives the questions to ask of them.

    It reads the corpus before anything is trained, so it must work without a part of its own.
    Capability: `marks`, for the kit to try one that `HasMarks`.
    """

    kind = "frontend"
    follows: ClassVar[tuple[str, ...]] = ()
