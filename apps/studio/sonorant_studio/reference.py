"""What the phones of any language roughly sound like, from the speech of the bundled voice."""

import contextlib
import re
import unicodedata
from collections.abc import Iterator
from xml.sax.saxutils import quoteattr

import numpy as np

from sonorant import Voice
from sonorant.api import Floats, SonorantError
from sonorant_studio.cepstra import cepstra
from sonorant_studio.levels import FRAME

STATES = 3
PAUSE = ("", 0)

State = tuple[str, int]
"""A phone and one of its `STATES` parts, or `PAUSE`."""

_SENTENCES = 60
_WARPS = (0.78, 0.9, 1.02)
# Sounds of IPA that the voice lacks, and Cyrillic and Greek letters, each with the nearest it has.
_STAND_INS = """
    ɪ:yʏыъ ʊ:øœɵɘɤɯɶ ə:ɞ ʃ:çɕʂɧшщ ʒ:ʑʐʝж h:xɣχʁʀħʕхχγ k:cqкκ ɡ:ɟɢɠгґ t:ʈтτ d:ɖɗд b:ɓб p:пπ
    n:ɲɳɴнν m:ɱмμ l:ʎɭʟɬɮлλ v:ʋβв f:ɸфφ j:ɥй w:ɰ d:ɽ r:рρ s:сσς z:зζ θ:θ ð:δ ts:ц tʃ:ч
    a:аα ɛ:еэε i:иіηιυ o:оοω u:у ja:я ju:ю
"""
_NEAREST = {
    letter: entry.partition(":")[0]
    for entry in _STAND_INS.split()
    for letter in entry.partition(":")[2]
}


def examples(voice: Voice) -> Iterator[tuple[Floats, list[State]]]:
    """Features `(frames, dims)` of the voice's speech, and the state of each frame.

    Each sentence has another length of vocal tract, so that men's voices are covered too.
    """
    for index, sentence in enumerate(voice.frontend.prompts()[:_SENTENCES]):
        drafts = voice.draft(sentence)
        speech = voice.vocode(drafts)
        features = cepstra(speech.samples, speech.rate, _WARPS[index % len(_WARPS)])
        states = [PAUSE] * len(features)
        contexts = (context for draft in drafts for context in draft.utterance.contexts)
        for context, span in zip(contexts, speech.timings.phones, strict=True):
            start, end = round(span.start / FRAME), min(round(span.end / FRAME), len(states))
            if not context.pause:
                parts = (np.arange(end - start) + 0.5) * STATES // max(end - start, 1)
                states[start:end] = [(context.phone, int(part)) for part in parts]
        yield features, states


def nearest_phones(voice: Voice, phone: str) -> list[str]:
    """The voice's phones for a symbol of IPA or a letter. There are none if it is not known."""
    letters = unicodedata.normalize("NFD", "".join(_NEAREST.get(c, c) for c in phone))
    ipa = "".join(_NEAREST.get(c, c) for c in letters if unicodedata.category(c) in ("Ll", "Lo"))
    with contextlib.suppress(SonorantError):
        voice.frontend.from_ipa(ipa := re.sub(r"(.)\1", r"\1", ipa))
        drafts = voice.draft(f"<phoneme ph={quoteattr(ipa)}>word</phoneme>", ssml=True)
        return [c.phone for draft in drafts for c in draft.utterance.contexts if not c.pause]
    return []
