"""The acoustic model and the duration model of a mix. They work on voices of any kind."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from sonorant.api import (
    AcousticModel,
    DurationModel,
    Floats,
    Gaussian,
    Ints,
    Layout,
    Model,
    Part,
    Phones,
)
from sonorant.maths import apply_windows, most_likely
from sonorant_hmm.mixing.members import MIX, Members


@functools.cache
def _trial_mix(layout: Layout) -> dict[str, Part]:
    from sonorant.testing import TinyCorpus, tiny_voice

    voices = [tiny_voice({"generator": "ml"}, layout, TinyCorpus(7, seed=seed)) for seed in (0, 1)]
    return {MIX: Members(voices, np.array([[0.7, 0.3], [-0.2, 1.2]])).to_part()}


def _bridged(gaussian: Gaussian) -> Floats:
    """Return the means, with unvoiced frames on a line between their voiced neighbours."""
    if gaussian.voiced is None or gaussian.voiced.all() or not gaussian.voiced.any():
        return gaussian.means
    frames, known = np.arange(len(gaussian.means)), np.flatnonzero(gaussian.voiced)
    means = gaussian.means * gaussian.voiced[:, None, None]
    means[:, 0] = np.transpose([np.interp(frames, known, track) for track in means[known, 0].T])
    return means


def with_same_windows(gaussians: Sequence[Gaussian]) -> list[Gaussian]:
    """Put the Gaussians all under the windows of the one that has most.

    One with other windows gets the means Wc̄ of its own ML trajectory c̄, and borrows that one's
    precisions. Those means agree with one another, so they give c̄ again whatever the precisions.
    """
    richest, result = max(gaussians, key=lambda gaussian: len(gaussian.windows)), []
    for gaussian in gaussians:
        if gaussian.windows != richest.windows:
            joined, path = gaussian.joined(), np.full(gaussian.means[:, 0].shape, np.nan)
            if len(joined.means):
                kept = slice(None) if gaussian.voiced is None else gaussian.voiced
                path[kept] = most_likely(joined.means, joined.precisions, joined.windows)
            means = apply_windows(path, richest.windows)[0]
            gaussian = attrs.evolve(richest, means=means, voiced=gaussian.voiced)
        result.append(gaussian)
    return result


def interpolate(gaussians: Sequence[Gaussian], weights: Floats) -> Gaussian:
    """Mix Gaussians as μ = Σwμ, for `weights` `(frames, voices)`.

    Variances and voicing take the weights' sizes, so that they hold when a weight is negative.
    """
    sizes, voiced = np.abs(weights) / np.abs(weights).sum(axis=1, keepdims=True), None
    if gaussians[0].voiced is not None:
        votes = np.transpose([gaussian.voiced for gaussian in gaussians])
        voiced = (sizes * votes).sum(axis=1) >= 0.5 - 1e-9
        # A voice with no voiced frame at all has no pitch to give.
        if not (heard := votes.any(axis=0)).all():
            weights = (sizes * heard + 1e-12) / (sizes * heard + 1e-12).sum(axis=1, keepdims=True)
        sizes = (sizes * votes + 1e-30) / (sizes * votes + 1e-30).sum(axis=1, keepdims=True)
    means = np.einsum("tv,vtwd->twd", weights, [_bridged(gaussian) for gaussian in gaussians])
    spreads = [1 / np.maximum(gaussian.precisions, 1e-100) for gaussian in gaussians]
    return Gaussian(
        means, 1 / np.einsum("tv,vtwd->twd", sizes, spreads), gaussians[0].windows, voiced
    )


class MixedStates(AcousticModel):
    """The weighted sum of several voices' Gaussians. `sonorant mix` makes one."""

    name = "mix"
    needs = (MIX,)
    trial_parts = staticmethod(_trial_mix)

    def __init__(self, options: Any, model: Model) -> None:
        super().__init__(options, model)
        self._members = Members.of(model)

    def gaussians(self, phones: Phones, durations: Ints) -> dict[str, Gaussian]:
        each = [v.acoustic.gaussians(own, durations) for v, own in self._members.asked(phones)]
        weights = self._members.along(np.ones(durations.sum()))
        return {
            name: interpolate(with_same_windows([gaussians[name] for gaussians in each]), weights)
            for name in each[0]
        }


class MixedDurations(DurationModel):
    """The weighted sum of several voices' durations. `sonorant mix` makes one."""

    name = "mix"
    needs = (MIX,)
    trial_parts = staticmethod(_trial_mix)

    def __init__(self, options: Any, model: Model) -> None:
        super().__init__(options, model)
        self._members = Members.of(model)

    def _spare(self, asked: Sequence[tuple[Any, Phones]], frames: int | None) -> Floats:
        """Return the frames beyond one a state, `(phones, states)`."""
        each = np.array([voice.duration.durations(own, frames=frames) for voice, own in asked])
        weights = self._members.along(each.sum(axis=(0, 2)))
        return np.maximum(np.einsum("pv,vps->ps", weights, each - 1), 0)

    def durations(self, phones: Phones, speed: float = 1.0, frames: int | None = None) -> Ints:
        asked = self._members.asked(phones)
        spare = self._spare(asked, frames)
        if frames is None:
            frames = max(math.floor((spare.sum() + spare.size) / speed + 0.5), spare.size)
            spare = spare if speed == 1 else self._spare(asked, frames)
        shares = np.cumsum(spare + 1e-9)
        ends = np.rint(shares * ((frames - spare.size) / shares[-1])).astype(np.int64)
        return 1 + np.diff(ends, prepend=0).reshape(spare.shape)
