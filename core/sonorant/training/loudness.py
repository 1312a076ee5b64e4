"""Measures how loud a new voice speaks, so that speaking can bring it to the usual loudness."""

import contextlib
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from sonorant.base.errors import SonorantError
from sonorant.context.utterance import Utterance
from sonorant.interfaces import Phones
from sonorant.interfaces.training_set import TrainingSet
from sonorant.speaking import steps
from sonorant.speaking.loudness import BY_SPEAKER, MEASURED, lufs
from sonorant.speaking.pacing import Pacer
from sonorant.speaking.voice import Voice
from sonorant.training.ordering import in_content_order

_SECONDS, _SPEAKER_SECONDS = 40.0, 15.0
_MOST_UTTERANCES = 24


def probes(data: TrainingSet) -> list[Utterance]:
    """Pick the utterances to measure with. The choice does not depend on the files' names."""
    return [example.utterance for example in in_content_order(data.examples)[:_MOST_UTTERANCES]]


def _spoken_lufs(voice: Voice, utterances: Sequence[Utterance], seconds: float) -> float | None:
    """Speak utterances until they last so many seconds, and measure them together."""
    spoken, pacer = np.zeros(0), Pacer(voice.duration, voice.model.layout)
    for utterance in utterances:
        if len(spoken) < seconds * voice.rate:
            phones = Phones.ask(voice.model.questions, utterance)
            features = voice.generate(phones, pacer.at_speed(phones, 1.0).durations)
            spoken = np.append(spoken, steps.synthesize(voice, features))
    steps.peak_of(voice, spoken)
    level = lufs(spoken, voice.rate)
    return level and round(level, 1)


def with_loudness(voice: Voice, utterances: Sequence[Utterance]) -> Voice:
    """Record how loud the voice and each of its speakers say these utterances."""
    measured: dict[str, Any] = {}
    # A voice that cannot speak is still saved, since another generator or vocoder may mend it.
    with contextlib.suppress(SonorantError):
        measured[MEASURED] = _spoken_lufs(voice, utterances, _SECONDS)
        each = {
            name: _spoken_lufs(voice.as_speaker(point), utterances, _SPEAKER_SECONDS)
            for name, point in voice.speakers().items()
        }
        measured[BY_SPEAKER] = {name: level for name, level in each.items() if level}
    provenance = {**voice.model.provenance, **{k: v for k, v in measured.items() if v}}
    return Voice(attrs.evolve(voice.model, provenance=provenance))
