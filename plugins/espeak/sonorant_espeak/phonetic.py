"""What the two front ends share: all but how a phrase's words become sounds."""

import abc
import functools
import math
import re
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import attrs

from sonorant.api import Frontend, Lexicon, Model, Part, SonorantError, SonorantWarning
from sonorant.context import (
    FLUSH,
    Ending,
    QuestionSet,
    Transcript,
    Utterance,
    cut_passages,
    ends_sentence,
    last_word,
)
from sonorant.phonetics import PAUSE, features, nearest
from sonorant.text import (
    Respellings,
    ends_in_page_number,
    entry_for,
    inside_markup,
    language_distance,
    shield,
    unshield,
)
from sonorant_espeak import labels
from sonorant_espeak.phrases import GOES_ON, NAMED, PART, Phrase, phrases
from sonorant_espeak.questions import question_set
from sonorant_espeak.sounds import Sound, from_lexicon, is_respelling, written
from sonorant_espeak.text.language import Language, language_of
from sonorant_espeak.text.layout import blocks
from sonorant_espeak.text.normaliser import Normaliser, normaliser_of
from sonorant_espeak.tunes import with_tunes

if TYPE_CHECKING:
    from sonorant.training import TrainingSet

MAX_PHONES = 300
"""A sentence is cut at the end of the phrase that passes this."""

LANGUAGES_HELP = "Those of a corpus that has several. Training sets them."
FEATURES_HELP = "Know phones by their features alone, so that any phone can be said."

_NAMED = 10
_LONGEST_SMALL_WORD = 4
_WRITTEN_WORD = re.compile(r"[^\s\"«»„“”()\[\]¿¡,;:!?…—–]+")
# A word of the lexicon is hidden from the rules behind one character of a private-use plane.
_HIDDEN = re.compile("[\U000f0000-\U0010ffff]")
_SPELT = re.compile(f"{NAMED}[^{NAMED}]{{1,9}}{NAMED}")
_FIRST_HIDDEN = 0xF0000


class Word(NamedTuple):
    """A word and its pronunciations. The last of a phrase has its `ending`, and others none.

    `closes` tells whether a sentence or a paragraph ends with it too.
    """

    text: str
    variants: Sequence[Sequence[Sound]]
    ending: str = ""
    closes: Ending = Ending.PHRASE


class Phonetic(Frontend):
    """A front end over IPA. It learns the corpus's phones, and says any other as the nearest.

    With the option `features` it has no list of phones, and its questions suit every language.
    """

    reads_digits: ClassVar[bool] = False

    def __init__(self, options: Any, model: Model) -> None:
        super().__init__(options, model)
        self._part = None if options.features else model.parts.get(self.key())
        self._heard = frozenset(map(str, self._part.meta["phones"] if self._part else ()))
        self._readings: dict[str, Phonetic] = {}

    @classmethod
    def options_for_languages(cls, languages: Sequence[str]) -> Mapping[str, Any]:
        return {"languages": list(languages)}

    @classmethod
    def taking_over(cls, model: Model) -> Mapping[str, Any] | None:
        """Take a voice whose questions are about features, since both front ends answer those."""
        given = model.config.choices["frontend"].options
        kept = {name: given.get(name) for name in ("language", "languages", "features")}
        return kept if kept["features"] and None not in kept.values() else None

    @property
    def language(self) -> str:
        return str(self.options.language)

    @property
    def languages(self) -> Sequence[str]:
        return tuple(self.options.languages)

    def reading(self, language: str) -> "Phonetic":
        if language not in self._readings:
            options = attrs.evolve(self.options, language=language)
            self._readings[language] = type(self)(options, self.model)
        return self._readings[language]

    @functools.cached_property
    def _learnt_language(self) -> str:
        """The voice's language that is read now. One that it has not learnt borrows the first.

        With `features` it borrows none, and is left to whatever the languages have in common.
        """
        distance = functools.partial(language_distance, self.language)
        tag = min(self.languages, key=distance, default="")
        return "" if self.options.features and distance(tag) == math.inf else tag

    @classmethod
    def fit(cls, options: Any, model: Model, data: "TrainingSet") -> Part:
        contexts = [c for example in data.examples for c in example.utterance.contexts]
        tones = {tone for c in contexts for tone in re.findall(r"/ct:([1-9])", c.label)}
        meta = {"phones": sorted({c.phone for c in contexts})}
        return Part(meta=meta | ({"tones": sorted(tones)} if tones else {}))

    def has_heard(self, phone: str) -> bool:
        """Tell whether the corpus had a phone. Before training or with `features`, any counts."""
        return self._part is None or phone in self._heard

    def has_heard_tone(self, tone: str) -> bool:
        """Tell whether the corpus had a tone that starts at this level."""
        return self._part is None or tone in self._part.meta.get("tones", ())

    @classmethod
    def check_lexicon(cls, entries: Lexicon) -> Lexicon:
        return entries

    @classmethod
    def is_respelling(cls, entry: str) -> bool:
        return is_respelling(entry)

    @abc.abstractmethod
    def sounds(self, phrase: Phrase) -> list[Sequence[Sound]]:
        """Return the sounds of each word of the phrase. One that cannot be spoken has none."""

    def prepared(self, text: str) -> str:
        """Rewrite a normalised block before it is cut into phrases."""
        return text

    @property
    def known(self) -> Language:
        """What is known of the language."""
        return language_of(self.language)

    @property
    def _normaliser(self) -> Normaliser:
        return normaliser_of(self.language, self.reads_digits)

    def literal(self, text: str) -> str:
        return shield(text)

    def _is_whole(self, text: str, following: str) -> bool:
        """Tell whether a text may be cut here. A doubt only delays it."""
        if inside_markup(text, not following):
            return False
        if not following:
            return FLUSH in text[-9:] or not ends_in_page_number(text)
        word, mark = last_word(text)
        near_number = re.search(r"[\dIVX]", text[-len(word) - 9 :]) and len(word) < 6
        short = near_number or self._normaliser.short_forms.may_be_short(word)
        return ends_sentence(text, following) and not (mark == "." and short)

    def passages(self, pieces: Iterable[str]) -> Iterator[str]:
        return cut_passages(pieces, self._is_whole)

    def _known(self, phone: str) -> str:
        return phone if self.has_heard(phone) or phone == PAUSE else nearest(phone, self._heard)

    @functools.cached_property
    def _respelt(self) -> Respellings:
        return Respellings(self.lexicon)

    def _entry(self, word: str) -> str | None:
        is_small = len(word) <= _LONGEST_SMALL_WORD or word.lower() in self.known.words
        return entry_for(self.lexicon, word.replace("’", "'").replace("ʼ", "'"), is_small) or (
            entry_for(self.lexicon, word, is_small)
        )

    def _normalised(self, text: str) -> str:
        """Normalise a block, but for what is spelt and the words of the lexicon."""
        hidden: list[str] = []

        def stand_in(word: str) -> str:
            hidden.append(unshield(word))
            return chr(_FIRST_HIDDEN + len(hidden) - 1)

        def hide(match: re.Match[str]) -> str:
            word = match[0].rstrip(".")
            return (
                stand_in(word) + match[0][len(word) :] if self._entry(unshield(word)) else match[0]
            )

        text = self._respelt(_SPELT.sub(lambda match: stand_in(match[0]), _HIDDEN.sub("", text)))
        text = _WRITTEN_WORD.sub(hide, text) if self.lexicon else text
        text = self.prepared(self._normaliser(unshield(text)))
        return _HIDDEN.sub(lambda match: hidden[ord(match[0]) - _FIRST_HIDDEN], text)

    def phrases(self, text: str) -> Iterator[tuple[Phrase, Ending]]:
        """Yield a text's phrases, each with what it closes. An empty one closes a paragraph."""
        for block in blocks(text, self.known):
            for phrase in phrases(self._normalised(block.text)):
                goes_on = phrase.ending == GOES_ON or phrase.tagged
                yield phrase, Ending.PHRASE if goes_on else Ending.SENTENCE
            if block.ends_paragraph:
                yield Phrase((), "", ""), Ending.PARAGRAPH

    def _phrases(self, text: str, warn: bool = True) -> Iterator[list[Word]]:
        left_out: dict[str, None] = {}
        held: list[Word] = []
        for phrase, closes in self.phrases(text):
            words = []
            spellings = (word.strip(NAMED).replace(PART, "") for word in phrase.words)
            for spelling, sounds in zip(spellings, self.sounds(phrase), strict=True):
                entries = self.lexicon[key] if (key := self._entry(spelling)) else ()
                given = list(filter(None, map(from_lexicon, entries)))
                if given or sounds:
                    words.append(Word(spelling, given or [sounds]))
                elif len(left_out) < _NAMED:
                    left_out[spelling] = None
            if words:
                yield from [held] if held else ()
                held = [*words[:-1], words[-1]._replace(ending=phrase.ending, closes=closes)]
            elif held:
                held[-1] = held[-1]._replace(closes=max(closes, held[-1].closes))
        yield from [held] if held else ()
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
        texts = tuple(word.text for word in words)
        plain = labels.contexts(
            stretches, self._known, self._learnt_language, self.options.features
        )
        contexts = with_tunes(plain, stretches, texts, self.known)
        return Utterance(contexts, texts, words[-1].closes)

    def _as_written(self, words: Sequence[Word]) -> Utterance:
        return self._utterance(words, [0] * len(words), [bool(word.ending) for word in words])

    def utterances(self, text: str) -> Iterator[Utterance]:
        sentence: list[Word] = []
        for words in self._phrases(text):
            sentence += words
            if sentence[-1].closes or sum(len(w.variants[0]) for w in sentence) > MAX_PHONES:
                yield self._as_written(sentence)
                sentence = []
        if sentence:
            yield self._as_written(sentence)

    def pronounce(self, text: str) -> Iterator[tuple[str, str]]:
        return ((w.text, written(w.variants[0])) for words in self._phrases(text) for w in words)

    def is_vowel(self, phone: str) -> bool:
        return "nucleus" in features(phone)

    def questions(self) -> QuestionSet:
        return self.questions_for([PAUSE])

    def questions_for(self, phones: Collection[str]) -> QuestionSet:
        return question_set(None if self.options.features else phones, self.languages)

    def transcript(self, text: str, name: str) -> Transcript:
        slots: list[tuple[tuple[str, ...], ...]] = [((PAUSE,),)]
        for word in (word for words in self._phrases(text) for word in words):
            slots.append(tuple(tuple(s.phone for s in variant) for variant in word.variants))
            slots.append(((PAUSE,), ()) if word.ending else ((), (PAUSE,)))
        if len(slots) == 1:
            raise SonorantError(f"the text of {name} has no word that can be spoken")
        language = self.language if self.languages else ""
        return Transcript(text, (*slots[:-1], ((PAUSE,),)), (PAUSE,), language)

    def realise(self, transcript: Transcript, choices: Sequence[int]) -> Utterance:
        if transcript.language not in ("", self.language):
            return self.reading(transcript.language).realise(transcript, choices)
        words = [word for words in self._phrases(transcript.text, warn=False) for word in words]
        gaps = zip(transcript.slots[2::2], choices[2::2], strict=True)
        return self._utterance(words, choices[1::2], [bool(slot[i]) for slot, i in gaps])
