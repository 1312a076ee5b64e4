"""What the two front ends share: all but how a phrase's words become sounds."""

import abc
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from sonorant.api import Frontend, Lexicon, Model, Part, SonorantError, SonorantWarning
from sonorant.context import QuestionSet, Transcript, Utterance
from sonorant_espeak import ipa, labels
from sonorant_espeak.ipa import PAUSE
from sonorant_espeak.phrases import GOES_ON, NAMED, Phrase, phrases
from sonorant_espeak.questions import question_set
from sonorant_espeak.sounds import Sound, from_lexicon, written

if TYPE_CHECKING:
    from sonorant.training import TrainingSet

MAX_PHONES = 300
"""A sentence is cut at the end of the phrase that passes this."""

_NAMED = 10


class Word(NamedTuple):
    """A word and its pronunciations. The last of a phrase has its `ending`, and others none."""

    text: str
    variants: Sequence[Sequence[Sound]]
    ending: str


class Phonetic(Frontend):
    """A front end over IPA. It learns the corpus's phones, and says any other as the nearest."""

    def __init__(self, options: Any, model: Model) -> None:
        super().__init__(options, model)
        part = model.parts.get(self.key())
        self._heard = frozenset(map(str, part.meta["phones"])) if part else frozenset()

    @classmethod
    def fit(cls, options: Any, model: Model, data: "TrainingSet") -> Part:
        phones = {c.phone for example in data.examples for c in example.utterance.contexts}
        return Part(meta={"phones": sorted(phones)})

    @classmethod
    def check_lexicon(cls, entries: Lexicon) -> Lexicon:
        return entries

    @abc.abstractmethod
    def sounds(self, phrase: Phrase) -> list[Sequence[Sound]]:
        """Return the sounds of each word of the phrase. One that cannot be spoken has none."""

    def _known(self, phone: str) -> str:
        return phone if phone in self._heard or phone == PAUSE else ipa.nearest(phone, self._heard)

    def _phrases(self, text: str, warn: bool = True) -> Iterator[list[Word]]:
        left_out: dict[str, None] = {}
        for phrase in phrases(text):
            words = []
            spellings = (word.strip(NAMED) for word in phrase.words)
            for spelling, sounds in zip(spellings, self.sounds(phrase), strict=True):
                entries = self.lexicon.get(spelling.casefold(), ())
                given = list(filter(None, map(from_lexicon, entries)))
                if given or sounds:
                    words.append(Word(spelling, given or [sounds], ""))
                elif len(left_out) < _NAMED:
                    left_out[spelling] = None
            if words:
                yield [*words[:-1], words[-1]._replace(ending=phrase.ending)]
        if left_out and warn:
            message = f"left out what cannot be spoken: {', '.join(map(repr, left_out))}"
            warnings.warn(message, SonorantWarning, stacklevel=2)

    def _utterance(
        self, words: Sequence[Word], chosen: Iterable[int], pauses: Iterable[bool]
    ) -> Utterance:
        stretches, stretch = [], []
        for word, variant, pause in zip(words, chosen, pauses, strict=True):
            stretch.append(word.variants[variant])
            if pause or word.ending:
                stretches.append(labels.Stretch(stretch, word.ending or GOES_ON, pause))
                stretch = []
        return Utterance(labels.contexts(stretches, self._known), tuple(w.text for w in words))

    def _as_written(self, words: Sequence[Word]) -> Utterance:
        return self._utterance(words, [0] * len(words), [bool(word.ending) for word in words])

    def utterances(self, text: str) -> Iterator[Utterance]:
        sentence: list[Word] = []
        for words in self._phrases(text):
            sentence += words
            if (
                sentence[-1].ending != GOES_ON
                or sum(len(w.variants[0]) for w in sentence) > MAX_PHONES
            ):
                yield self._as_written(sentence)
                sentence = []
        if sentence:
            yield self._as_written(sentence)

    def pronounce(self, text: str) -> Iterator[tuple[str, str]]:
        return ((w.text, written(w.variants[0])) for words in self._phrases(text) for w in words)

    def is_vowel(self, phone: str) -> bool:
        return "nucleus" in ipa.features(phone)

    def questions(self) -> QuestionSet:
        return question_set([PAUSE])

    def questions_for(self, phones: Collection[str]) -> QuestionSet:
        return question_set(phones)

    def transcript(self, text: str, name: str) -> Transcript:
        slots: list[tuple[tuple[str, ...], ...]] = [((PAUSE,),)]
        for word in (word for words in self._phrases(text) for word in words):
            slots.append(tuple(tuple(s.phone for s in variant) for variant in word.variants))
            slots.append(((PAUSE,), ()) if word.ending else ((), (PAUSE,)))
        if len(slots) == 1:
            raise SonorantError(f"the text of {name} has no word that can be spoken")
        return Transcript(text, (*slots[:-1], ((PAUSE,),)), (PAUSE,))

    def realise(self, transcript: Transcript, choices: Sequence[int]) -> Utterance:
        words = [word for words in self._phrases(transcript.text, warn=False) for word in words]
        gaps = zip(transcript.slots[2::2], choices[2::2], strict=True)
        return self._utterance(words, choices[1::2], [bool(slot[i]) for slot, i in gaps])
