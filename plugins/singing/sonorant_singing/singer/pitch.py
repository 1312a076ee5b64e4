"""Taking a singer's log F0 apart into melody, approaches, vibrato and residual, to fit each."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sonorant.api import LOG_F0, Floats, Model, SonorantWarning
from sonorant.context import TiedGaussians
from sonorant.maths import DELTAS
from sonorant.training import Example, TrainingSet
from sonorant_hmm.hsmm import Hsmm, OnTheAlignment, Space, Tying, TyingOptions
from sonorant_singing.melody import CENT, VIBRATO_DELAY, VIBRATO_SECONDS, vibrato_envelope
from sonorant_singing.singer import approaches
from sonorant_singing.singer.leaves import fit_tree
from sonorant_singing.singer.notes import held_notes, melody_of

_RATES_HZ = np.arange(4, 8.01, 0.1)
_SEMITONE = 100 * CENT
# Further than this from the note is the tracker's mistake, or another note than the score's.
_FARTHEST = 4 * _SEMITONE
_LEAST_IN_TUNE = 0.5
_REWEIGHTINGS = 4


def fit_vibrato(track: Floats, step: float) -> tuple[float, float, Floats]:
    """Fit vibrato to a track. Return its depth, its rate in Hz and its wave `(frames,)`.

    The track starts where vibrato would, and `step` is the seconds of a frame.
    A slow drift is fitted too, and is not part of the wave.
    """
    times = np.arange(len(track)) * step
    fits, envelope = [], vibrato_envelope(times, -VIBRATO_DELAY, len(track) * step)
    for hertz in _RATES_HZ:
        angles = 2 * np.pi * hertz * times
        waves = envelope * np.cos(angles), envelope * np.sin(angles)
        basis = np.column_stack([*waves, times**0, times])
        weights = np.linalg.lstsq(basis, track)[0]
        error = np.square(track - basis @ weights).sum()
        depth = float(np.hypot(*weights[:2]))
        fits.append((error, depth, float(hertz), basis[:, :2] @ weights[:2]))
    return min(fits, key=lambda fit: fit[0])[1:]


def _off_melody(example: Example, model: Model, name: str) -> tuple[Floats, Floats]:
    """Return log F0 less the melody, `(frames, dims)`, and the basis of the approaches."""
    timed = example.utterance.labels, example.durations, model.layout
    residual = example.features()[name] - melody_of(*timed)[:, None]
    if held_notes(*timed[:2]) and not np.isnan(residual).all():
        # A singer may take the song in another key, or an octave under what is written.
        residual -= _SEMITONE * np.round(np.nanmedian(residual) / _SEMITONE)
    return residual, approaches.basis(*timed)


def _sums(examples: Sequence[Example], model: Model, name: str, curves: Floats) -> Floats:
    parts = (_off_melody(example, model, name) for example in examples)
    return np.sum(
        [approaches.sums(rows, residual[:, 0], curves) for residual, rows in parts], axis=0
    )


def _apart(
    example: Example, model: Model, name: str, curves: Floats
) -> tuple[Floats, dict[str, list[float]], bool]:
    """Return the residual `(frames, dims)`, each long note's vibrato, and whether it is in tune."""
    layout, labels, durations = model.layout, example.utterance.labels, example.durations
    residual, rows = _off_melody(example, model, name)
    if not (notes := held_notes(labels, durations)) or np.isnan(residual).all():
        return residual, {}, True
    residual -= (rows @ curves.ravel())[:, None]
    distances = np.abs(residual[~np.isnan(residual)])
    residual[np.abs(residual) > _FARTHEST] = np.nan
    vibratos = {}
    for place, first, end, _ in notes:
        track = residual[first + layout.frames(VIBRATO_DELAY) : end, 0]
        voiced = np.flatnonzero(~np.isnan(track))
        if layout.seconds(end - first) >= VIBRATO_SECONDS and len(voiced) > 0.8 * len(track):
            filled = np.interp(np.arange(len(track)), voiced, track[voiced])
            depth, hertz, wave = fit_vibrato(filled, layout.seconds(1))
            track -= wave
            vibratos[labels[place]] = [depth, hertz]
    return residual, vibratos, bool(np.mean(distances < _SEMITONE) >= _LEAST_IN_TUNE)


def _residuals(
    examples: Sequence[Example], model: Model, name: str, curves: Floats, scratch: Path
) -> list[tuple[Example, dict[str, list[float]], bool]]:
    parts = (_apart(example, model, name, curves) for example in examples)
    return [
        (example.with_features({name: residual}, scratch), vibratos, in_tune)
        for example, (residual, vibratos, in_tune) in zip(examples, parts, strict=True)
    ]


def fit_pitch(
    model: Model, data: TrainingSet, mdl: float
) -> tuple[Floats, TiedGaussians, TiedGaussians]:
    """Fit the approaches, the residual's tied states, and a tree of vibrato's depth and rate."""
    stream = model.layout.find(LOG_F0)
    assert stream
    curves = np.zeros(approaches.SHAPE)
    for _ in range(_REWEIGHTINGS):
        parts = data.map(_sums, model, stream.name, curves, label="approaches")
        curves = approaches.solved(np.sum(list(parts), axis=0))
    batches = data.map(_residuals, model, stream.name, curves, data.scratch, label="pitch")
    found = [row for batch in batches for row in batch]
    if names := ", ".join(example.name for example, _, in_tune in found if not in_tune):
        message = f"these do not follow their scores, and teach nothing about pitch: {names}"
        message += ". A recording and its score must start together"
        warnings.warn(message, SonorantWarning, stacklevel=2)
    found = [row for row in found if row[2]] or found
    data = data.only([row[0] for row in found])
    spaces = (Space(stream.name, stream.dims, stream.msd, DELTAS),)
    tying = Tying.of(TyingOptions(mdl=mdl), model, data, spaces)
    step = OnTheAlignment.in_context(Hsmm(spaces, tying.pooled), model.questions, np.inf)
    tied, _ = tying.estimate(data, step)
    rows = [row for _, vibratos, _ in found for row in vibratos.items()]
    answers = model.questions.answers([label for label, _ in rows])
    vibrato = fit_tree(answers, np.array([values for _, values in rows]), np.array([0, 5.5]))
    return curves, tied[stream.name], vibrato
