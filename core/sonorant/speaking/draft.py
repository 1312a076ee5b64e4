"""An utterance's features, for a caller to read or change before they are vocoded."""

import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from sonorant.base.arrays import Floats, Ints
from sonorant.base.errors import SonorantError
from sonorant.context.utterance import Utterance
from sonorant.model.streams import LOG_F0, Layout
from sonorant.speaking.take import Components, Take

# Over any F0 that speaking can give, and under any that is in hertz by mistake.
_HIGHEST_LOG_F0 = math.log(200_000)


@attrs.define(eq=False)
class Draft:
    """One utterance, generated but not yet vocoded. `Voice.draft` makes these.

    `features` is `(frames, dims)` by stream name, with NaN in unvoiced frames. Change or replace
    the arrays, and keep their shapes. It is empty for an SSML break that stands alone.
    `lengths` `(phones,)` is each phone's frames. Change it, and the features are stretched to fit.
    """

    features: dict[str, Floats]
    lengths: Ints
    _take: Take = attrs.field(repr=False)

    @classmethod
    def of(cls, take: Take) -> "Draft":
        lengths = take.pace.lengths.copy() if take.pace else np.zeros(0, int)
        return cls(dict(take.features), lengths, take)

    @property
    def utterance(self) -> Utterance:
        """The utterance's phones and words."""
        return self._take.directed.utterance


def checked_features(
    features: Mapping[str, Any], layout: Layout, frames: int | None = None
) -> dict[str, Floats]:
    """Return a caller's features as arrays, or raise and name the stream that is wrong."""
    layout.check_names(features)
    arrays = {}
    for stream in layout.streams:
        if stream.name not in features:
            raise SonorantError(f"the features lack the stream {stream.name}")
        given = np.asarray(features[stream.name])
        if given.dtype.kind not in "iuf":
            raise SonorantError(f"the stream {stream.name} must hold numbers")
        arrays[stream.name] = values = given if given.dtype.kind == "f" else given.astype(float)
        if frames is None:
            frames = max(len(np.atleast_1d(values)), 1)
        if values.shape != (shape := (frames, stream.dims)):
            raise SonorantError(f"the stream {stream.name} has shape {values.shape}, not {shape}")
        if not (np.isfinite(values) | (stream.msd & np.isnan(values))).all():
            raise SonorantError(f"the stream {stream.name} holds values that are not finite")
        if stream.kind == LOG_F0 and ((values <= 0) | (values > _HIGHEST_LOG_F0)).any():
            raise SonorantError(
                f"the stream {stream.name} must hold the natural log of F0 in Hz, such as 5.3 for "
                "200 Hz, and NaN where unvoiced"
            )
        layout.check_frames(frames)
    return arrays


def _checked_lengths(given: Any, phones: int, layout: Layout) -> Ints:
    lengths = np.asarray(given)
    whole = lengths.dtype.kind in "iuf" and (np.floor(lengths) == lengths).all()
    if lengths.shape != (phones,) or not whole or lengths.min() < 0 or not lengths.any():
        raise SonorantError(f"the lengths must be {phones} whole numbers of frames, from 0 up")
    layout.check_frames(lengths.sum(dtype=float))
    return lengths.astype(int)


def _stretched(track: Floats, old: Ints, new: Ints) -> Floats:
    """Resample `track` `(frames, dims)` from phones of `old` frames to phones of `new`."""
    places = np.interp(np.arange(new.sum()) + 0.5, np.cumsum([0, *new]), np.cumsum([0, *old]))
    places = np.clip(places - 0.5, 0, len(track) - 1)
    below, above = np.floor(places).astype(int), np.ceil(places).astype(int)
    between = track[below] + (places - below)[:, None] * (track[above] - track[below])
    # Beside an unvoiced frame there is nothing to move towards.
    return np.where(np.isnan(between), track[np.rint(places).astype(int)], between)


def take_of(draft: Draft, voice: Components) -> Take:
    """Return the draft's take with its present features, for `voice` or else SSML's choice."""
    take = draft._take._replace(voice=draft._take.directed.voice or voice)
    layout = take.voice.model.layout
    if take.pace is None:
        return take
    old, new = take.pace.lengths, _checked_lengths(draft.lengths, len(take.phones), layout)
    # Features that the caller has made as long as the new lengths are taken as they are.
    fitted = new.sum() != old.sum() and all(
        np.shape(track)[:1] == (new.sum(),) for track in draft.features.values()
    )
    features = checked_features(draft.features, layout, int((new if fitted else old).sum()))
    if not fitted and not np.array_equal(old, new):
        features = {name: _stretched(track, old, new) for name, track in features.items()}
    return take._replace(features=features, pace=attrs.evolve(take.pace, lengths=new))
