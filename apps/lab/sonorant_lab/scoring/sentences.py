"""The sentences that a voice speaks to be scored."""

import os
from collections.abc import Sequence

from sonorant.api import MAX_SPOKEN_BYTES, SonorantError, StrPath, read_text

Text = StrPath | Sequence[str]
"""A file with a sentence a line, or the sentences themselves."""

# Everyday words with one spelling each, and no numbers or names.
ENGLISH = (
    "The baker left a basket of warm bread by the garden gate.",
    "Could you show me which path leads down to the river?",
    "A sudden storm shook the windows of the old school.",
    "She usually measures the cloth twice before she cuts it.",
    "Our youngest goat jumped over the fence and ate the cabbage.",
    "Nobody thought that the journey would take so long.",
    "Put the yellow cushion on the chair beside the fire.",
    "His voice was quiet, but every child in the room could follow it.",
    "Thick fog kept the fishing boats near the shore until noon.",
    "Why did they choose such a noisy place for the meeting?",
    "The judge wrote a short note and folded it with care.",
    "We found fresh tracks in the snow behind the village church.",
    "Both of my brothers enjoy cooking with ginger and lemon.",
    "Please bring a strong rope, a lamp and some dry matches.",
    "The last train was crowded, so we walked home across the bridge.",
    "A thin black snake was sleeping under the wooden steps.",
    "How much oil does this engine burn in a month?",
    "They planted apple trees along the southern edge of the field.",
    "My uncle keeps his tools in a heavy box with a broken lock.",
    "Music drifted from an open door at the end of the street.",
)


def read_sentences(text: Text) -> list[str]:
    """Return the lines of a file or a list that are not blank."""
    if isinstance(text, str | os.PathLike):
        name, lines = str(text), read_text(text, MAX_SPOKEN_BYTES).split("\n")
    else:
        name, lines = "the text", list(text)
    if sentences := [line.strip() for line in lines if line.strip()]:
        return sentences
    raise SonorantError(f"{name}: there are no sentences in it")
