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
# Some wave always fits a wavering pitch. Vibrato explains this share of it, on this share of notes.
_LEAST_EXPLAINED, _LEAST_NOTES_WITH_VIBRATO = 0.6, 0.2
_USUAL_VIBRATO = (0.0, 5.5)


def fit_vibrato(track: Floats, step: float) -> tuple[float, float, Floats]:
    """Fit vibrato to a track. Return its depth, its rate in Hz and its wave `(frames,)`.

    The track starts where vibrato would, and `step` is the seconds of a frame.
    A slow drift is fitted too, and is not part of the wave. With no clear wave, the depth is 0.
    """
    times = np.arange(len(track)) * step
    fits, envelope = [], vibrato_envelope(times, -VIBRATO_DELAY, len(track) * step)
    drift = np.vander(times, 3)
    for hertz in _RATES_HZ:
        angles = 2 * np.pi * hertz * times
        waves = envelope * np.cos(angles), envelope * np.sin(angles)
        basis = np.column_stack([*waves, drift])
        weights = np.linalg.lstsq(basis, track)[0]
        error = np.square(track - basis @ weights).sum()
        depth = float(np.hypot(*weights[:2]))
        fits.append((error, depth, float(hertz), basis[:, :2] @ weights[:2]))
    error, depth, hertz, wave = min(fits, key=lambda fit: fit[0])
    wavering = np.square(track - drift @ np.linalg.lstsq(drift, track)[0]).sum()
    # The slowest rate is the best for whatever is slower still.
    if error >= (1 - _LEAST_EXPLAINED) * wavering or hertz == _RATES_HZ[0]:
        return 0.0, hertz, 0 * wave
    return depth, hertz, wave


def _off_melody(example: Example, model: Model, name: str) -> tuple[Floats, Floats]:
    """Return log F0 less the melody, `(frames, dims)`, and the basis of the approaches."""
    timed = example.utterance.labels, example.durations, model.layout
    residual = example.features()[name] - melody_of(*timed)[:, None]
    if held_notes(*timed[:2]) and not np.isnan(residual).all():
        # A singer may take the song in another key, or an octave under what is written.
        residual -= _SEMITONE * np.round(np.nanmedian(residual) / _SEMITONE)
    return residual, approaches.basis(*timed)


def _in_tune(examples: Sequence[Example], model: Model, name: str) -> list[tuple[Example, bool]]:
    """Say of each song whether most of it is within a semitone of its score."""
    found = []
    for example in examples:
        residual, _ = _off_melody(example, model, name)
        near = np.abs(residual[~np.isnan(residual)]) < _SEMITONE
        scored = held_notes(example.utterance.labels, example.durations)
        found.append((example, not scored or near.sum() >= _LEAST_IN_TUNE * near.size))
    return found


def _sums(examples: Sequence[Example], model: Model, name: str, curves: Floats) -> Floats:
    parts = (_off_melody(example, model, name) for example in examples)
    return np.sum(
        [approaches.sums(rows, residual[:, 0], curves) for residual, rows in parts], axis=0
    )


def _apart(
    example: Example, model: Model, name: str, curves: Floats
) -> tuple[Floats, dict[str, list[float]]]:
    """Return the residual `(frames, dims)`, and each long note's vibrato."""
    layout, labels, durations = model.layout, example.utterance.labels, example.durations
    residual, rows = _off_melody(example, model, name)
    if not (notes := held_notes(labels, durations)) or np.isnan(residual).all():
        return residual, {}
    residual -= (rows @ curves.ravel())[:, None]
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
    return residual, vibratos


def _residuals(
    examples: Sequence[Example], model: Model, name: str, curves: Floats, scratch: Path
) -> list[tuple[Example, dict[str, list[float]]]]:
    parts = (_apart(example, model, name, curves) for example in examples)
    return [
        (example.with_features({name: residual}, scratch), vibratos)
        for example, (residual, vibratos) in zip(examples, parts, strict=True)
    ]


def _vibrato_tree(model: Model, rows: Sequence[tuple[str, list[float]]]) -> TiedGaussians:
    """Grow the tree of depth and rate from each long note's label and vibrato."""
    rates = [hertz for _, (depth, hertz) in rows if depth]
    if len(rates) < _LEAST_NOTES_WITH_VIBRATO * len(rows):
        rows = []
    # A straight note has no rate of its own.
    samples = np.array([values if values[0] else [0, np.median(rates)] for _, values in rows])
    answers = model.questions.answers([label for label, _ in rows])
    return fit_tree(answers, samples, np.array(_USUAL_VIBRATO))


def fit_pitch(
    model: Model, data: TrainingSet, mdl: float
) -> tuple[Floats, TiedGaussians, TiedGaussians]:
    """Fit the approaches, the residual's tied states, and a tree of vibrato's depth and rate."""
    stream = model.layout.find(LOG_F0)
    assert stream
    checks = data.map(_in_tune, model, stream.name, label="tuning")
    songs = [row for batch in checks for row in batch]
    if names := ", ".join(example.name for example, in_tune in songs if not in_tune):
        message = f"these do not follow their scores, and teach nothing about pitch: {names}"
        message += ". A recording and its score must start together"
        warnings.warn(message, SonorantWarning, stacklevel=2)
    if good := [example for example, in_tune in songs if in_tune]:
        data = data.only(good)
    curves = np.zeros(approaches.SHAPE)
    for _ in range(_REWEIGHTINGS if good else 0):
        parts = data.map(_sums, model, stream.name, curves, label="approaches")
        curves = approaches.solved(np.sum(list(parts), axis=0))
    batches = data.map(_residuals, model, stream.name, curves, data.scratch, label="pitch")
    found = [row for batch in batches for row in batch]
    data = data.only([row[0] for row in found])
    spaces = (Space(stream.name, stream.dims, stream.msd, DELTAS),)
    tying = Tying.of(TyingOptions(mdl=mdl), model, data, spaces)
    step = OnTheAlignment.in_context(Hsmm(spaces, tying.pooled), model.questions, np.inf)
    tied, _ = tying.estimate(data, step)
    rows = [row for _, vibratos in found for row in vibratos.items() if good]
    return curves, tied[stream.name], _vibrato_tree(model, rows)
