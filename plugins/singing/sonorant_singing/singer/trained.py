"""A phrase sung by a voice that was trained on songs. It is spoken as any other text is."""

from collections.abc import Sequence

import numpy as np

from sonorant import Voice
from sonorant_singing.lyrics import Syllable
from sonorant_singing.rules import Phrase
from sonorant_singing.singer.frontend import Reading, ScoreFrontend
from sonorant_singing.singer.script import Script
from sonorant_singing.song import Note

# The time for a breath and the first consonants, before a phrase's first note.
_LEAD_SECONDS = 0.45


def _syllables(reading: Reading, notes: Sequence[Note]) -> list[Syllable]:
    """Locate the reading's syllables among its sounds, and give them these notes."""
    found, first = [], 0
    for syllable in reading.syllables:
        span = range(first, first := first + len(syllable.notes))
        places = [i for i, s in enumerate(reading.sounds) if s.part is not None and s.note in span]
        vowel = next(i for i in places if reading.sounds[i].part == 1)
        found.append(Syllable(places[0], vowel, places[-1] + 1, notes[span.start : span.stop]))
    return found


def sing_as_trained(voice: Voice, notes: Sequence[Note], room: float, after: float) -> Phrase:
    """Sing a phrase as `sing_by_rule` does, but let the singer decide how much rest to take."""
    layout, frontend = voice.model.layout, voice.frontend
    assert isinstance(frontend, ScoreFrontend)
    first = layout.frames(notes[0].start - _LEAD_SECONDS)
    origin = layout.seconds(first)
    moved = [note._replace(start=note.start - origin, end=note.end - origin) for note in notes]
    (draft,) = voice.draft(Script(moved).text())
    speech, edges = voice.vocode(draft), first + np.cumsum([0, *draft.lengths])
    syllables = _syllables(frontend.read(moved), notes)
    return Phrase(first, speech.samples, speech.f0, draft.utterance, edges, syllables)
