"""The `english` component."""

import functools
import re
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import attrs

from sonorant.api import Frontend, Lexicon, Marking, Model, Outline, SonorantError, SonorantWarning
from sonorant.context import Ending, QuestionSet, Transcript, Utterance, cut_passages
from sonorant.text import Respellings, shield, unshield
from sonorant_english import grammar
from sonorant_english.custom import checked, is_respelling, normalise_around
from sonorant_english.lexicon import look_up
from sonorant_english.phones import CONSONANTS, PAUSE, VOWELS, radio
from sonorant_english.phrasing import Sentence
from sonorant_english.text.endings import is_whole
from sonorant_english.tokens import Break, Token
from sonorant_english.variants import pronunciations

MAX_WORDS = 60
MAX_LETTERS = 360
"""A sentence is cut where it would pass either bound."""
BREATH_WORDS = 12
"""After so many, it is cut at the next punctuation, so that its first audio comes soon."""

_NAMED = 10
# A voice that asks about none of these has another phone set.
_TELLING_PHONES = "aa", "ae", "ah", "ax", "dh", "eh", "hh", "ih", "iy"


class English(Frontend):
    """American English text to HTS full-context labels, by the CMU dictionary."""

    name = "english"
    capabilities = frozenset({"marks"})

    def __init__(self, options: Any, model: Model) -> None:
        super().__init__(options, model)
        self._weights = Marking.weights_of(model.parts.get(self.key()))

    @classmethod
    def check_chain(cls, options: Any, outline: Outline) -> None:
        patterns = "".join(p for question in outline.questions.binary for p in question.patterns)
        if patterns and not any(f"-{phone}+" in patterns for phone in _TELLING_PHONES):
            raise SonorantError("the voice was trained on another front end's phones")

    def utterances(self, text: str) -> Iterator[Utterance]:
        for sentence in _sentences(self._tokens(text)):
            spoken = [variants[0] for variants in pronunciations(sentence, self.lexicon)]
            utterance, last = Sentence(sentence, spoken).utterance(self._weights), sentence[-1]
            ending = last.ending if last.after >= Break.STOP else Ending.PHRASE
            yield attrs.evolve(utterance, ending=ending)

    @functools.cached_property
    def _respelt(self) -> Respellings:
        return Respellings(self.lexicon)

    def _tokens(self, text: str, warn: bool = True) -> Iterator[Token]:
        """Return the words of the text, after one warning of all that is left out."""
        tokens, left_out = normalise_around(self._respelt(text), self.lexicon)
        if left_out and warn:
            named = ", ".join(repr(piece[:40]) for piece in left_out[:_NAMED])
            more = f" and {len(left_out) - _NAMED} more" if len(left_out) > _NAMED else ""
            message = f"left out what cannot be spoken: {named}{more}"
            warnings.warn(message, SonorantWarning, stacklevel=3)
        return tokens

    @property
    def language(self) -> str:
        return "en-US"

    def passages(self, pieces: Iterable[str]) -> Iterator[str]:
        return cut_passages(pieces, is_whole)

    def say_as(self, text: str, kind: str, format: str) -> str:
        from sonorant_english.text.say_as import reading

        return reading(unshield(text), kind, format) or text

    def literal(self, text: str) -> str:
        """Shield a text, so that none of its characters is taken for markup."""
        return shield(text)

    def from_ipa(self, ipa: str) -> str:
        from sonorant_english.ipa import arpabet

        return arpabet(ipa)

    @classmethod
    def check_lexicon(cls, entries: Lexicon) -> Lexicon:
        return checked(entries)

    @classmethod
    def is_respelling(cls, entry: str) -> bool:
        return is_respelling(entry)

    def pronounce(self, text: str) -> Iterator[tuple[str, str]]:
        for sentence in _sentences(self._tokens(text)):
            pairs = zip(sentence, pronunciations(sentence, self.lexicon), strict=True)
            yield from ((token.text, variants[0]) for token, variants in pairs)

    def unknown_words(self, text: str) -> list[str]:
        tokens = self._tokens(text, warn=False)
        words = (token.text.removesuffix("'s") for token in tokens if not token.spelt)
        return [word for word in words if word not in self.lexicon and not look_up(word)]

    def inventory(self) -> Collection[str]:
        return VOWELS | CONSONANTS

    def prompts(self) -> list[str]:
        return (Path(__file__).parent / "data/prompts.txt").read_text("utf-8").splitlines()

    def labels(self, text: str) -> Utterance:
        """Parse labels in any letter case. Only fields' markers and end tones are capitals."""
        cased = re.sub(r"/[a-j]:|\|[lh]-[lh]%|\|none\b", lambda m: m[0].upper(), text.lower())
        return super().labels(cased)

    def questions(self) -> QuestionSet:
        from sonorant_english.questions import question_set

        return question_set()

    def transcript(self, text: str, name: str) -> Transcript:
        from sonorant_english.capitals import ordinary_case

        text = ordinary_case(text)
        tokens = list(self._tokens(text))
        if not tokens:
            advice = ". If it is not English, give --language" * any(map(str.isalpha, text))
            raise SonorantError(f"the text of {name} has no word that can be spoken{advice}")
        slots: list[tuple[tuple[str, ...], ...]] = [((PAUSE,),)]
        for token, variants in zip(tokens, pronunciations(tokens, self.lexicon), strict=True):
            slots.append(tuple(map(radio, variants)))
            slots.append(((PAUSE,), ()) if token.after else ((), (PAUSE,)))
        slots[-1] = ((PAUSE,),)
        return Transcript(text, tuple(slots), (PAUSE,))

    def _as_read(self, transcript: Transcript, choices: Sequence[int]) -> Sentence:
        tokens = list(self._tokens(transcript.text, warn=False))
        variants = pronunciations(tokens, self.lexicon)
        spoken = [forms[i] for forms, i in zip(variants, choices[1::2], strict=True)]
        gaps = zip(transcript.slots[2::2], choices[2::2], strict=True)
        return Sentence(tokens, spoken, [bool(slot[i]) for slot, i in gaps])

    def realise(self, transcript: Transcript, choices: Sequence[int]) -> Utterance:
        return self._as_read(transcript, choices).utterance(self._weights)

    def marking(self, transcript: Transcript, choices: Sequence[int]) -> Marking:
        return self._as_read(transcript, choices).marking()


def _sentences(tokens: Iterable[Token]) -> Iterator[list[Token]]:
    pending: list[Token] = []
    letters = 0
    for token in tokens:
        while pending and (len(pending) == MAX_WORDS or letters + len(token.text) > MAX_LETTERS):
            cut = _best_cut(pending)
            last = pending[cut - 1]
            yield [*pending[: cut - 1], last._replace(after=max(last.after, Break.COMMA))]
            del pending[:cut]
            letters = sum(len(kept.text) for kept in pending)
        pending.append(token)
        letters += len(token.text)
        if token.ending == Ending.PHRASE and len(pending) < MAX_WORDS // 2:
            continue  # A quotation keeps its tag.
        if token.after >= (Break.STOP if len(pending) < BREATH_WORDS else Break.COMMA):
            yield pending
            pending, letters = [], 0


def _best_cut(tokens: Sequence[Token]) -> int:
    """Choose how many words to keep: up to punctuation if possible, or else to a conjunction."""

    def merit(cut: int) -> tuple[int, bool, bool, int]:
        following = grammar.word_class(tokens[cut]) if cut < len(tokens) else None
        return tokens[cut - 1].after, following == "cc", following in ("in", "wp"), cut

    return max(range(len(tokens) // 3 + 1, len(tokens) + 1), key=merit)
