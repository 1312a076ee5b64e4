"""How early or late a singer takes each note, how long their consonants are, and their range."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from sonorant.api import LOG_F0, Array, Floats, Layout, Model, Part
from sonorant.training import TrainingSet
from sonorant_singing.singer.leaves import LAG, LENGTH, fit_tree
from sonorant_singing.singer.script import is_script, parse_script
from sonorant_singing.song import HIGHEST, LOWEST, Note, pitch_of

# A note that is further from its place than this was not sung as it is written.
_MOST_LAG = 0.25
_USUAL = {LAG: 0.0, LENGTH: 0.07}
_SPARE_SEMITONES = 2


def _compass(layout: Layout, data: TrainingSet) -> Floats:
    """Estimate the singer's lowest and highest notes, as MIDI numbers."""
    names = [stream.name for stream in layout.streams if stream.kind == LOG_F0][:1]
    heard = np.concatenate([[], *(e.features()[n][::10, 0] for e in data.examples for n in names)])
    if np.isnan(heard).all():
        return np.array([LOWEST, HIGHEST], np.float32)
    low, high = (round(pitch_of(log_f0)) for log_f0 in np.nanquantile(heard, [0.01, 0.99]))
    return np.array([low - _SPARE_SEMITONES, high + _SPARE_SEMITONES], np.float32)


def fit_lags(
    model: Model, data: TrainingSet, beats: Callable[[Sequence[Note]], Mapping[int, float]]
) -> Part:
    """Fit the front end's part: trees of lags and consonants' lengths in seconds, and the range.

    `beats` gives the score's time for each phone that starts a note or a rest, by its place.
    """
    rows: dict[str, list[tuple[str, float]]] = {LAG: [], LENGTH: []}
    for example in (e for e in data.examples if is_script(e.transcript.text)):
        edges = np.cumsum([example.span[0], *example.durations.sum(axis=1)])
        times = edges * model.layout.seconds(1)
        written = beats(parse_script(example.transcript.text).notes)
        for place, label in list(enumerate(example.utterance.labels))[1:]:
            if place not in written:
                rows[LENGTH].append((label, min(times[place + 1] - times[place], _MOST_LAG)))
            elif abs(lag := times[place] - written[place]) < _MOST_LAG:
                rows[LAG].append((label, lag))
    arrays: dict[str, Array] = {"compass": _compass(model.layout, data)}
    for name, measured in rows.items():
        answers = model.questions.answers([label for label, _ in measured])
        samples = np.array([[seconds] for _, seconds in measured])
        arrays |= fit_tree(answers, samples, np.array([_USUAL[name]])).to_arrays(name)
    return Part(arrays)
