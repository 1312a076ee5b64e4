"""Choosing the front end, and noticing when it is for the wrong language."""

import contextlib
import statistics
import unicodedata
import warnings
from collections.abc import Sequence

import numpy as np

from sonorant.api import (
    Array,
    Floats,
    Frontend,
    Overrides,
    SonorantError,
    SonorantWarning,
    override_pairs,
)
from sonorant.configs import for_language, frontend_of, read_config
from sonorant.text import primary_tag
from sonorant_split.book import Book, bare
from sonorant_split.listening import listen
from sonorant_split.locating import GAP
from sonorant_split.search import best_match
from sonorant_split.seed import english_phones, first_models, likeness

# Common languages that share a script, and so may be taken for one another.
_RIVALS = {
    "LATIN": "en ca cs da de es fi fr hu id it nb nl pl pt ro sv sw tr",
    "CYRILLIC": "bg ru sr uk",
}
_CLEARLY_BETTER = 1.25
_SAMPLED_WORDS = 400
_MOST_UNKNOWN = 0.35


def choose_frontend(language: str | None, overrides: Overrides) -> Frontend:
    """Build the front end that `train` would use for the language, or that `overrides` name."""
    for key, _ in (pairs := override_pairs(overrides)):
        if key.partition(".")[0] not in ("frontend", "lexicon"):
            raise SonorantError(f"setting {key} would do nothing: only the front end is used")
        if language and key in ("frontend", "frontend.language"):
            raise SonorantError(f"give --language or set {key}, and not both")
    return frontend_of(for_language(read_config(), language).overridden(pairs))


def check_english(book: Book, frontend: Frontend) -> None:
    """Refuse a text that the English front end would mostly have to guess at."""
    if frontend.name != "english":
        return
    places = np.unique(np.linspace(0, len(book) - 1, _SAMPLED_WORDS, dtype=int))
    words = [bare(book.quote(place, place + 1)).lower() for place in places]
    unknown = sum(bool(frontend.unknown_words(word)) for word in words)
    if unknown > _MOST_UNKNOWN * len(words) + 3:
        raise SonorantError(
            f"{unknown / len(words):.0%} of its words are not English. Name its language, as in "
            "--language de"
        )


def _script_of(text: str) -> str:
    names = (unicodedata.name(c, "").partition(" ")[0] for c in text if c.isalnum())
    return statistics.mode(names)


def _as_english(frontend: Frontend, text: str) -> Array:
    """Return the phones of a text as the numbers of the nearest English ones."""
    numbers = {phone: number for number, phone in enumerate(english_phones(), 1)}
    transcript = frontend.transcript(text, "the text")
    said = [p for p in transcript.phones([0] * len(transcript.slots)) if p not in transcript.pauses]
    like = (p for phone in said for p in dict.fromkeys(likeness(phone, frontend.name == "english")))
    return np.array([numbers[phone] for phone in like], np.uint8)


def likelier_language(frontend: Frontend, samples: Sequence[tuple[Floats, str]]) -> str | None:
    """Find a common language whose way of saying these texts is clearly nearer to their cepstra.

    It takes eSpeak NG to tell, and without it there is none.
    """
    phones = english_phones()
    shares = np.array([0, *[1 / len(phones)] * len(phones)])
    profiles = [listen(frames, first_models(phones), shares).profile for frames, _ in samples]

    def score(speaker: Frontend) -> int:
        texts = (_as_english(speaker, text.lower()) for _, text in samples)
        return sum(best_match(p, text, GAP)[0] for p, text in zip(profiles, texts, strict=True))

    scores = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SonorantWarning)
        chosen = score(frontend)
        for language in _RIVALS.get(_script_of(samples[0][1]), "").split():
            if language != primary_tag(frontend.language):
                with contextlib.suppress(SonorantError):
                    rival = {"frontend": "espeak", "frontend.language": language}
                    scores[language] = score(choose_frontend(None, rival))
    best = max(scores, key=scores.__getitem__, default=None)
    return best if best and scores[best] > _CLEARLY_BETTER * chosen else None
