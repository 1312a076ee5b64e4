"""The warnings that a take earns."""

from sonorant.api import Floats
from sonorant_studio.cepstra import cepstra
from sonorant_studio.levels import Levels
from sonorant_studio.matching import Matcher, Words

ADVICE = {
    "silent": "No speech was heard over the background. Check the microphone, and record again.",
    "clipped": "Too loud: the sound is clipped. Turn the microphone down, or move back.",
    "quiet": "Too quiet. Turn the microphone up, or move closer.",
    "noisy": "There is much background noise. Move closer, or find a quieter place.",
    "dropout": "The sound has a gap in it. Close other programs, and record again.",
    "cut_start": "The first word is cut off. Wait for the signal before you speak.",
    "cut_end": "The last word is cut off. Wait a moment before you stop.",
    "mismatch": "This does not sound like the sentence shown. Read it exactly as it is written.",
}


def faults(
    samples: Floats, rate: int, levels: Levels, words: Words, matcher: Matcher
) -> dict[str, bool | None]:
    """Whether the take has each fault of `ADVICE`. None means that it could not be checked."""
    matches = matcher.matches(cepstra(samples[levels.kept], rate), words)
    return {
        "mismatch": None if matches is None else not matches,
        "clipped": levels.clipped,
        "quiet": levels.quiet,
        "noisy": levels.noisy,
        "dropout": levels.dropout,
        "cut_start": levels.cut_start,
        "cut_end": levels.cut_end,
    }
