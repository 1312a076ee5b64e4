"""The tunes of questions and commas, which few corpora have enough of to teach.

Each is a `Context.rise`: a floor that the voice's own pitch may stay above.
"""

from collections.abc import Sequence

import attrs

from sonorant.context import Context
from sonorant.phonetics import features
from sonorant_espeak.labels import Stretch
from sonorant_espeak.phrases import GOES_ON, QUESTION
from sonorant_espeak.sounds import Sound, syllables
from sonorant_espeak.text.language import Language

# Semitones over the utterance's usual pitch.
_QUESTION, _PEAK, _COMMA, _FALL = 6.5, 7.5, 1.5, -1.0
# "And who", "with whom" and "but from where" still ask for more than yes or no.
_OPENING_WORDS = 3


def _asks_openly(words: Sequence[str], language: Language) -> bool:
    """Tell whether a question word opens a phrase, after at most some small words."""
    for word in (word.lower() for word in words[:_OPENING_WORDS]):
        if word in language.asks:
            return True
        if word not in language.say.get("before_question", "").split():
            break
    return False


def _accent(words: Sequence[Sequence[Sound]], last: int) -> tuple[int, int]:
    """Return the phones at which the last stressed syllable up to word `last` starts and ends."""
    spans, start = [], 0
    for syllable in (syllable for word in words[: last + 1] for syllable in syllables(word)):
        spans.append((max(sound.stress for sound in syllable), start, start + len(syllable)))
        start += len(syllable)
    stressed = [span for span in spans if span[0] > 1] or spans
    return stressed[-1][1:]


def _rises(
    stretch: Stretch, words: Sequence[str], is_open: bool, language: Language
) -> list[float]:
    """Give the rise of each phone of a stretch."""
    count = sum(map(len, stretch.words))
    if stretch.ending == GOES_ON:
        final = len(syllables(stretch.words[-1])[-1])
        return [0.0] * (count - final) + [_COMMA * stretch.pause] * final
    if stretch.ending != QUESTION or is_open:
        start = _accent(stretch.words, len(words) - 1)[0]
        return [0.0] * start + [_FALL] * (count - start)
    particles = [i for i, word in enumerate(words) if i and word == language.say.get("whether")]
    start, end = _accent(stretch.words, particles[0] - 1 if particles else len(words) - 1)
    if language.tune == "rise":
        return [0.0] * start + [_QUESTION] * (count - start)
    # Russian's question has a peak on the stressed syllable, and falls on any that follow.
    sounds = [sound for word in stretch.words for sound in word]
    end = next((i + 1 for i in range(start, end) if "nucleus" in features(sounds[i].phone)), end)
    falls = any("nucleus" in features(sound.phone) for sound in sounds[end:])
    end = end if falls else count
    return [0.0] * start + [_PEAK] * (end - start) + [_FALL] * (count - end)


def with_tunes(
    contexts: Sequence[Context],
    stretches: Sequence[Stretch],
    words: Sequence[str],
    language: Language,
) -> tuple[Context, ...]:
    """Add the rises to an utterance's contexts, if the language's file names its tune."""
    if not language.tune:
        return tuple(contexts)
    rises, first, is_open = [], 0, False
    for stretch in stretches:
        phrase = words[first : first + len(stretch.words)]
        is_open = is_open or _asks_openly(phrase, language)
        rises += _rises(stretch, phrase, is_open, language)
        first, is_open = first + len(phrase), is_open and stretch.ending == GOES_ON
    each = iter(rises)
    return tuple(c if c.pause else attrs.evolve(c, rise=next(each)) for c in contexts)
