"""The laws of an acoustic model."""

import functools
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
from hypothesis import strategies as st

from sonorant.base.arrays import Floats, Ints
from sonorant.base.errors import SonorantError
from sonorant.interfaces import AcousticModel, Phones
from sonorant.maths.windows import as_windows
from sonorant.model.gaussian import Gaussian
from sonorant.model.model import Model
from sonorant.testing import fidelity, strategies
from sonorant.testing.corpora import OTHER
from sonorant.testing.law import (
    EACH_SETTING,
    FIRST_SETTING,
    Inputs,
    Law,
    differ,
    expect,
    expect_same,
    leaves,
)
from sonorant.testing.laws.common import common_laws
from sonorant.testing.subject import Setting
from sonorant.testing.tiny import needs_of, supplied


@functools.cache
def _timed(unseen: bool) -> Inputs:
    @st.composite
    def inputs(draw: st.DrawFn, model: Model) -> dict[str, Any]:
        phones = draw(strategies.phones(model, unseen))
        durations = draw(strategies.durations(len(phones), model.layout.states))
        return {"phones": phones, "durations": durations}

    return inputs


def _gaussians(model: AcousticModel, phones: Phones, durations: Ints) -> Mapping[str, Gaussian]:
    return model.gaussians(phones, durations)


def frames_follow_the_durations(setting: Setting, phones: Phones, durations: Ints) -> None:
    """Each stream has as many frames as the durations sum to, and voicing if it is multi-space."""
    gaussians = _gaussians(setting.component, phones, durations)
    for stream in setting.layout.streams:
        expect(stream.name in gaussians, f"a Gaussian for {stream.name}", list(gaussians))
        gaussian = gaussians[stream.name]
        shape = int(durations.sum()), len(as_windows(gaussian.windows)), stream.dims
        expect(gaussian.means.shape == shape, f"{stream.name}: {shape}", gaussian.means.shape)
        voicing = gaussian.voiced is not None and gaussian.voiced.dtype == bool
        expected = "a boolean array" if stream.msd else None
        expect(voicing == stream.msd, f"{stream.name}.voiced: {expected}", gaussian.voiced)


def means_are_finite(setting: Setting, phones: Phones, durations: Ints) -> None:
    """No mean is NaN or infinite, even in unvoiced frames."""
    for name, gaussian in _gaussians(setting.component, phones, durations).items():
        expect(np.isfinite(gaussian.means).all(), f"finite means for {name}", gaussian.means)


def precisions_are_usable(setting: Setting, phones: Phones, durations: Ints) -> None:
    """Precisions are finite and never negative, and those of the static window are positive.

    Any band is positive definite.
    """
    for name, gaussian in _gaussians(setting.component, phones, durations).items():
        values = gaussian.precisions
        expect(((values >= 0) & (values < np.inf)).all(), f"{name}: finite, 0 or more", values)
        expect((values[:, 0] > 0).all(), f"{name}: positive static precisions", values[:, 0])
        if gaussian.band is not None:
            try:
                gaussian.equations()[0].factor()
            except SonorantError:
                expect(False, f"{name}: a band that is positive definite", gaussian.band)


def mixtures_are_usable(setting: Setting, phones: Phones, durations: Ints) -> None:
    """A mixture has weights that sum to one, finite offsets and positive factors."""
    for name, gaussian in _gaussians(setting.component, phones, durations).items():
        if (own := gaussian.mixture) is None:
            continue
        weights = own.weights[own.rows]
        proper = weights.min() >= 0 and np.allclose(weights.sum(axis=1), 1, atol=1e-3)
        expect(proper, f"{name}: weights that sum to 1", weights)
        usable = np.isfinite([own.offsets, own.factors]).all() and own.factors.min() > 0
        expect(usable, f"{name}: finite offsets and positive factors", (own.offsets, own.factors))


def any_context_gets_an_answer(setting: Setting, phones: Phones, durations: Ints) -> None:
    """Unseen phones, and labels in an unknown form, get Gaussians as sound as any other."""
    for law in (frames_follow_the_durations, means_are_finite, precisions_are_usable):
        law(setting, phones, durations)


def _uneven(states: int) -> Ints:
    """Durations `(CHAIN, states)` that are far from equal, and differ when read backwards."""
    return (
        np.outer([1, 1, 2, 1, 1, 3, 5], np.full(states, -(-10 // states))) + np.arange(states) % 2
    )


def a_phone_shapes_its_own_frames(setting: Setting) -> None:
    """Replacing one phone changes the means in its own frames more than in any other phone's."""
    durations = _uneven(setting.layout.states)
    lengths, acoustic = durations.sum(axis=1), setting.component
    changes = fidelity.responses(
        setting.model, lambda p: fidelity.phone_means(acoustic, p, durations)
    )
    found = {
        name: fidelity.own_and_other(
            np.add.reduceat(c, lengths.cumsum() - lengths, axis=1) / lengths
        )
        for name, c in changes.items()
        if c.any()
    }
    # One stream, such as F0, may follow the utterance as a whole.
    misplaced = any(other > 2 * own for own, other in found.values())
    placed = not found or any(own > 1.1 * other for own, other in found.values())
    got = {name: f"{own:.3g} in it, {other:.3g} in another" for name, (own, other) in found.items()}
    expect(placed and not misplaced, "the largest squared change in the replaced phone", got)


def _sentences(setting: Setting) -> list[Phones]:
    data = supplied((), setting.layout, OTHER)[1]
    return [phones for phones, _ in fidelity.judged(setting.model, data)]


def durations_place_the_phones(setting: Setting) -> None:
    """If the means depend on the phones, they also depend on how the frames are shared out."""
    phones, durations = _sentences(setting)[2], _uneven(setting.layout.states)
    first, later = phones[: len(durations)], phones[1 : len(durations) + 1]
    usual, other_phones, other_durations = (
        fidelity.phone_means(setting.component, *pair)
        for pair in ((first, durations), (later, durations), (first, np.roll(durations, 1, axis=0)))
    )
    for name, means in usual.items():
        ignored = differ(means, other_phones[name]) and not differ(means, other_durations[name])
        expect(not ignored, f"other means of {name} for other durations", "the same")


def spans_are_parts_of_the_whole(setting: Setting) -> None:
    """`spans` gives the frames that `gaussians` gives there."""
    acoustic, durations = setting.component, _uneven(setting.layout.states)
    phones, total = _sentences(setting)[2][: len(durations)], int(durations.sum())
    whole, between = _gaussians(acoustic, phones, durations), acoustic.spans(phones, durations)
    for span in ((0, 3), (total // 3, total // 2), (total - 1, total)):
        expected = {name: gaussian.between(*span) for name, gaussian in whole.items()}
        expect_same(leaves(expected), leaves(dict(between(*span))), 1e-4)


def _jumps(values: Floats, starts: Ints) -> Floats:
    """Return the squared steps `(7,)` into the frames from 3 before each start to 3 after it."""
    steps = (np.diff(values.reshape(len(values), -1).astype(float), axis=0) ** 2).sum(axis=1)
    return steps[starts[:, None] + np.arange(-4, 3)].sum(axis=0)


def jumps_fall_on_the_boundaries(setting: Setting) -> None:
    """A Gaussian may change smoothly, but does not jump a frame or two from a phone's start."""
    jumps: dict[str, Floats] = {}
    for phones in _sentences(setting):
        # Five states last 45 frames, so phones do not start in time with a network's own steps.
        durations = 7 + np.arange(len(phones) * setting.layout.states).reshape(len(phones), -1) % 5
        starts = durations.sum(axis=1).cumsum()[:-1]
        for name, gaussian in _gaussians(setting.component, phones, durations).items():
            arrays = {
                "means": gaussian.means[:, 0],
                "precisions": np.log(gaussian.precisions[:, 0]),
            }
            for key, values in arrays.items():
                jumps[f"{name} {key}"] = jumps.get(f"{name} {key}", 0) + _jumps(values, starts)
    for name, sizes in jumps.items():
        for index in (1, 2, 4, 5):
            sharp = sizes[index] > 3 * sizes[[index - 1, index + 1, 3]].max() + 1e-12
            got = f"a jump {index - 3:+} frames from it. Squared changes from -3 to +3: {sizes}"
            expect(not sharp, f"{name} to jump only at a phone's first frame", got)


def fits_the_corpus_it_learnt_from(setting: Setting) -> None:
    """Trained means depend on the phones, and fit their corpus no better reversed or negated."""
    if setting.learns:
        fidelity.expect_fits_the_corpus(setting.component, setting.start[1])


def higher_features_give_higher_means(setting: Setting) -> None:
    """Trained on a corpus whose features are all higher, it gives higher means in some stream."""
    if not setting.learns:
        return
    needs, phones = needs_of(setting.selected.cls), _sentences(setting)[0]
    durations = np.full((len(phones), setting.layout.states), 3)
    usual, higher = (
        fidelity.phone_means(
            setting.selected.build(setting.fitted(*setting.supplied(needs, corpus))),
            phones,
            durations,
        )
        for corpus in (OTHER, attrs.evolve(OTHER, higher=True))
    )
    rises = {name: float((higher[name] - means).mean()) for name, means in usual.items()}
    expect(max(rises.values()) > 0.005, "a rise towards the corpus's rise of 0.5", rises)


LAWS = [
    *common_laws("acoustic", _timed(False), _gaussians),
    Law("acoustic", frames_follow_the_durations, _timed(False)),
    Law("acoustic", means_are_finite, _timed(False)),
    Law("acoustic", precisions_are_usable, _timed(False)),
    Law("acoustic", mixtures_are_usable, _timed(False), 20, "mixture"),
    Law("acoustic", any_context_gets_an_answer, _timed(True)),
    Law("acoustic", a_phone_shapes_its_own_frames, EACH_SETTING),
    Law("acoustic", durations_place_the_phones, EACH_SETTING),
    Law("acoustic", spans_are_parts_of_the_whole, EACH_SETTING),
    Law("acoustic", jumps_fall_on_the_boundaries, EACH_SETTING),
    Law("acoustic", fits_the_corpus_it_learnt_from, EACH_SETTING),
    Law("acoustic", higher_features_give_higher_means, FIRST_SETTING),
]
