"""A corpus whose recordings each have a language, and how a front end reads them."""

from collections.abc import Iterable

import attrs

from sonorant.context.utterance import Transcript
from sonorant.corpus.readers import Corpus, Recording
from sonorant.interfaces import Frontend
from sonorant.interfaces.abilities import MixesLanguages
from sonorant.text.tags import primary_tag


def are_mixed(tags: Iterable[str]) -> bool:
    """Tell whether tags name several languages. Blanks and regions do not count."""
    return len({primary_tag(tag) for tag in tags if tag}) > 1


def _mixing(frontend: Frontend) -> MixesLanguages | None:
    return frontend if isinstance(frontend, MixesLanguages) and frontend.languages else None


def transcript_of(recording: Recording, frontend: Frontend) -> Transcript:
    """Read a recording's text, in its own language if the voice has several."""
    if recording.language and (mixing := _mixing(frontend)):
        frontend = mixing.reading(recording.language)
    return frontend.transcript(recording.text, recording.audio.stem)


def _fault(language: str, frontend: Frontend) -> str | None:
    if not language:
        return "its language is blank, and the others have several. Fill it in"
    if _mixing(frontend) or primary_tag(frontend.language) in ("und", primary_tag(language)):
        return None
    return f"its language is {language[:40]!r}, and this voice has only {frontend.language!r}"


def readable(corpus: Corpus, frontend: Frontend) -> tuple[Corpus, list[str]]:
    """Keep the recordings that would be read in their own language, with a line for each other.

    A corpus in one language stays whole, since its tag may be one that no front end knows.
    """
    if not are_mixed(recording.language for recording in corpus.recordings):
        return corpus, []
    faults = [(recording, _fault(recording.language, frontend)) for recording in corpus.recordings]
    kept = tuple(recording for recording, fault in faults if not fault)
    lines = [f"{recording.where}: {fault}" for recording, fault in faults if fault]
    return attrs.evolve(corpus, recordings=kept), lines
