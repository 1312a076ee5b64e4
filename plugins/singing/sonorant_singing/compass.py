"""The notes that a voice can sing, and the warning for a part that lies outside them."""

from collections.abc import Sequence

import numpy as np

from sonorant import Voice
from sonorant.api import LOG_F0, Phones
from sonorant_singing.lyrics import pronounced
from sonorant_singing.song import Note, note_name, pitch_of

# Semitones from the middle of a speaking voice to the ends of its singing range.
_BELOW, _ABOVE = 7, 19


def speaking_range(voice: Voice, notes: Sequence[Note]) -> tuple[float, float] | None:
    """Estimate the voice's range in MIDI numbers, from its pitch when it speaks these words."""
    utterance, _ = pronounced(voice.frontend, notes, lambda spoken: [1.0] * len(spoken.contexts))
    phones, stream = Phones.ask(voice.model.questions, utterance), voice.model.layout.find(LOG_F0)
    assert stream
    track = voice.generate(phones, voice.duration.durations(phones))[stream.name]
    if np.isnan(track).all():
        return None
    middle = round(pitch_of(float(np.nanmedian(track))))
    return middle - _BELOW, middle + _ABOVE


def out_of_range(notes: Sequence[Note], low: float, high: float, transposed: float) -> str | None:
    """Word a warning with the `--transpose` that fits best: if it can, an octave."""
    least, most = min(note.pitch for note in notes), max(note.pitch for note in notes)
    if not (outside := [note for note in notes if not low <= note.pitch <= high]):
        return None
    fitting = [
        shift for shift in (12, -12, 24, -24) if low <= least + shift <= most + shift <= high
    ]
    shift = fitting[0] if fitting else round((low + high - least - most) / 2)
    advice = f"Try --transpose {transposed + shift:g}" if shift else "No --transpose fits it all"
    return (
        f"the part goes from {note_name(least)} to {note_name(most)}, and from bar "
        f"{outside[0].bar} it leaves the voice's range of {note_name(low)} to {note_name(high)}. "
        f"{advice}"
    )
