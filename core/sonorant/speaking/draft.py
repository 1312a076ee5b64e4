"""An utterance's features, for a caller to read or change before they are vocoded."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from sonorant.base.arrays import Floats, Ints
from sonorant.base.errors import SonorantError
from sonorant.context.utterance import Utterance
from sonorant.model.streams import Layout
from sonorant.speaking.take import Components, Take


@attrs.define(eq=False)
class Draft:
    """One utterance, generated but not yet vocoded. `Voice.draft` makes these.

    `features` is `(frames, dims)` by stream name, with NaN in unvoiced frames. Change or replace
    the arrays, and keep their shapes. It is empty for an SSML break that stands alone.
    """

    features: dict[str, Floats]
    _take: Take = attrs.field(repr=False)

    @property
    def utterance(self) -> Utterance:
        """The utterance's phones and words."""
        return self._take.directed.utterance

    @property
    def lengths(self) -> Ints:
        """The frames of each phone, `(phones,)`."""
        return self._take.pace.lengths.copy() if self._take.pace else np.zeros(0, int)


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
        layout.check_frames(frames)
    return arrays


def take_of(draft: Draft, voice: Components) -> Take:
    """Return the draft's take with its present features, for `voice` or else SSML's choice."""
    take = draft._take._replace(voice=draft._take.directed.voice or voice)
    layout = take.voice.model.layout
    if take.pace is None:
        return take
    features = checked_features(draft.features, layout, int(take.pace.lengths.sum()))
    return take._replace(features=features)
