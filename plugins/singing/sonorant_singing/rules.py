"""A phrase sung by a voice that has only learnt to speak.

The voice generates the words as slow speech. Each vowel is then held at its steadiest part until it
fills its notes, and log F0 is replaced by the melody.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sonorant import Voice
from sonorant.api import APERIODICITY, LOG_F0, MEL_CEPSTRUM, Bools, Floats, Ints, Layout, Phones
from sonorant.context import Utterance
from sonorant.maths import warp
from sonorant_singing import melody
from sonorant_singing.loudness import evened
from sonorant_singing.lyrics import Syllable, pronounced
from sonorant_singing.song import Note, log_hertz
from sonorant_singing.timing import phone_times

_VIBRATO_CENTS, _VIBRATO_HZ = 22, 5.5
# A vowel is generated at most this long, which a speaking voice still knows.
_LONGEST_VOWEL = 0.25
# Beside long vowels a spoken consonant is hard to make out. A singer's own are long enough.
_CONSONANT_STRETCH = 1.3
# The part of a generated vowel that is held. A diphthong's glide comes after it.
_HOLD = (0.35, 0.55)
_MOST_VOWEL_NOISE_DB = -12.0
# In nepers under the strongest of the first three harmonics: about 8 dB.
_WEAKEST_FUNDAMENTAL = 0.9
_BUMP_ORDERS = 25


class Phrase(NamedTuple):
    """Samples that start at the frame `first` of the song, with `f0` in Hz for each frame.

    `edges` `(phones + 1,)` are the frames of the song at which its phones start and end.
    """

    first: int
    samples: Floats
    f0: Floats
    utterance: Utterance
    edges: Ints
    syllables: Sequence[Syllable]


def _generated_frames(generated: Ints, lengths: Ints, vowels: Sequence[int]) -> Floats:
    """Map each sung frame to its place among the generated ones, from the frames of each phone."""
    sung, made = (list(np.cumsum([0, *frames]).astype(float)) for frames in (lengths, generated))
    for i in (i for i in vowels if lengths[i] > generated[i]):
        sung += [sung[i] + _HOLD[0] * generated[i], sung[i + 1] - (1 - _HOLD[1]) * generated[i]]
        made += [made[i] + share * generated[i] for share in _HOLD]
    order = np.lexsort((made, sung))
    places = np.interp(np.arange(lengths.sum()) + 0.5, np.take(sung, order), np.take(made, order))
    return np.clip(places - 0.5, 0, generated.sum() - 1)


def _durations(layout: Layout, natural: Ints, lengths: Ints) -> Ints:
    """Choose the frames `(phones, states)` to generate: as spoken, with long vowels drawn out."""
    longest = layout.frames(_LONGEST_VOWEL)
    spoken = natural.sum(axis=1)
    factors = np.maximum(np.minimum(lengths, longest) / spoken, 1)
    ends = np.rint(natural.cumsum(axis=1) * factors[:, None]).astype(int)
    return np.maximum(np.diff(ends, prepend=0, axis=1), 1)


def _at(track: Floats, places: Floats) -> Floats:
    below = places.astype(int)
    shares = (places - below)[:, None]
    return track[below] * (1 - shares) + track[np.minimum(below + 1, len(track) - 1)] * shares


def _tune(notes: Sequence[Note], times: Floats) -> Floats:
    curve = melody.glides(times, [n.start for n in notes], [log_hertz(n.pitch) for n in notes])
    for note in notes:
        span = slice(*np.searchsorted(times, [note.start, note.end]))
        depth = _VIBRATO_CENTS * melody.CENT
        curve[span] += melody.vibrato(times[span], note.start, note.end, depth, _VIBRATO_HZ)
    return curve


def _with_fundamental(cepstra: Floats, alpha: float, angles: Floats, in_vowel: Bools) -> Floats:
    """Raise the mel-cepstra where F0, as `angles` in radians a sample, would fall in a valley.

    Speech has no such notes, and without its first harmonic one sounds thin, and an octave high.
    """
    orders = np.arange(cepstra.shape[1])
    harmonics = np.minimum(np.outer(angles, (1, 2, 3)), np.pi)
    cosines = np.cos(warp(harmonics, alpha)[..., None] * orders)
    levels = np.einsum("thm,tm->th", cosines, cepstra)
    lacking = np.maximum(levels.max(axis=1) - _WEAKEST_FUNDAMENTAL - levels[:, 0], 0)
    lacking *= np.convolve(in_vowel, np.ones(5) / 5)[2:-2]
    bumps = cosines[:, 0] * np.exp(-((orders / _BUMP_ORDERS) ** 2)) * np.where(orders, 1, 0.5)
    return cepstra + (lacking / (bumps * cosines[:, 0]).sum(axis=1))[:, None] * bumps


def _sung_features(
    layout: Layout, spoken: dict[str, Floats], places: Floats, in_vowel: Bools, tune: Floats
) -> dict[str, Floats]:
    """Stretch the spoken features to the song. Vowels, which `in_vowel` marks, are all voiced."""
    features = {}
    for stream in layout.streams:
        track = spoken[stream.name]
        if stream.kind == LOG_F0:
            voiced = in_vowel | ~np.isnan(track[np.rint(places).astype(int), 0])
            features[stream.name] = np.where(voiced, tune, np.nan)[:, None]
        elif stream.msd:
            features[stream.name] = track[np.rint(places).astype(int)]
        else:
            features[stream.name] = sung = _at(track, places)
            if stream.kind == MEL_CEPSTRUM:
                angles = 2 * np.pi * np.exp(tune) / layout.rate
                alpha = stream.settings.get("alpha", 0)
                features[stream.name] = _with_fundamental(sung, alpha, angles, in_vowel)
            elif stream.kind == APERIODICITY:
                low_bands = np.ix_(in_vowel, np.array(stream.bands) <= 3000)
                sung[low_bands] = sung[low_bands].clip(max=_MOST_VOWEL_NOISE_DB)
    return features


def sing_by_rule(voice: Voice, notes: Sequence[Note], room: float, after: float) -> Phrase:
    """Sing a phrase that has `room` seconds of rest before it, and `after` seconds after it."""
    layout, asked = voice.model.layout, []

    def weigh(utterance: Utterance) -> list[float]:
        phones = Phones.ask(voice.model.questions, utterance)
        asked.append((phones, voice.duration.durations(phones)))
        return [layout.seconds(frames) for frames in asked[0][1].sum(axis=1)]

    utterance, syllables = pronounced(voice.frontend, notes, weigh)
    phones, natural = asked[0]
    stretch = 1.0 if voice.frontend.name == "score" else _CONSONANT_STRETCH
    times = phone_times(natural.sum(axis=1) * layout.seconds(stretch), syllables, room, after)
    edges = np.maximum.accumulate([layout.frames(time) for time in times])
    layout.check_frames(edges[-1] - edges[0])
    lengths, vowels = np.diff(edges), [syllable.vowel for syllable in syllables]
    durations = _durations(layout, natural, lengths)
    places = _generated_frames(durations.sum(axis=1), lengths, vowels)
    # Of a pause, only the end that touches the phrase is heard.
    places[: lengths[0]] = np.maximum(durations[0].sum() - np.arange(lengths[0], 0, -1), 0)
    in_vowel = np.isin(np.arange(len(lengths)), vowels).repeat(lengths)
    tune = _tune(notes, np.arange(edges[0], edges[-1]) * layout.seconds(1))
    spoken = voice.generate(phones, durations)
    speech = voice.vocode(_sung_features(layout, spoken, places, in_vowel, tune))
    spans = [(edges[i] - edges[0], edges[i + 1] - edges[0]) for i in vowels]
    samples = evened(speech.samples, spans, layout)
    return Phrase(int(edges[0]), samples, speech.f0, utterance, edges, syllables)
