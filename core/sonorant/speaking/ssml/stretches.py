"""Meets SSML's `duration` and `contour`, which need all of an element's words at once."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from sonorant.base.arrays import Bools, Floats, Ints
from sonorant.base.errors import SonorantError
from sonorant.speaking.pacing import FASTEST, SLOWEST, Pace, Pacer
from sonorant.speaking.prosody import Stretch, Style, clamped, contour_of
from sonorant.speaking.take import Take

MAX_UTTERANCES = 1000
"""In one element with a duration or a contour."""


def _styles(take: Take) -> list[Style]:
    return take.directed.styles_by_phone() if take.directed.styles else [Style()] * len(take.phones)


def _inside(group: Sequence[Take], stretch: Stretch) -> list[Bools]:
    """Mask each take's phones from the stretch's first sound to its last, pauses included."""
    sounding = [
        stretch in style.stretches and not context.pause
        for take in group
        for style, context in zip(_styles(take), take.phones.utterance.contexts, strict=True)
    ]
    inside = np.maximum.accumulate(sounding) & np.maximum.accumulate(sounding[::-1])[::-1]
    return np.split(inside, np.cumsum([len(take.phones) for take in group])[:-1])


def _breaks(take: Take) -> Bools:
    """Return a mask `(phones,)` of the pauses whose length a break has set."""
    contexts, found = take.phones.utterance.contexts, np.zeros(len(take.phones), bool)
    for index, (context, following) in enumerate(itertools.pairwise(contexts)):
        found[index] = context.pause and following.word in take.directed.breaks
    return found


def _lengths(take: Take) -> Ints:
    return take.pace.lengths if take.pace else np.zeros(0, int)


def _frame_sizes(group: Sequence[Take]) -> Floats:
    """Return how long each take's frames are, `(takes,)`, in frames of the first take."""
    seconds = np.array([take.voice.model.layout.seconds(1) for take in group])
    return seconds / seconds[0]


def _silence(group: Sequence[Take], inside: Sequence[Bools]) -> float:
    """Count the frames that breaks put between the first and the last phone that is inside."""
    used = [index for index, mask in enumerate(inside) if mask.any()]
    sizes, total = _frame_sizes(group), 0.0
    for take, mask, size in list(zip(group, inside, sizes, strict=True))[used[0] : used[-1] + 1]:
        alone = take.voice.model.layout.frames(sum(take.directed.breaks.values()))
        total += size * (take.silence[mask].sum() if take.pace else alone)
    return total - sizes[used[0]] * group[used[0]].silence[inside[used[0]].argmax()]


def _repaced(take: Take, run: slice, frames: int) -> Take:
    assert take.pace
    paced = Pacer(take.voice.duration, take.voice.model.layout).in_frames(take.phones[run], frames)
    durations, lengths = take.pace.durations.copy(), take.pace.lengths.copy()
    durations[run], lengths[run] = paced.durations, paced.lengths
    return take._replace(pace=Pace(durations, lengths))


def _meet(group: list[Take], stretch: Stretch, seconds: float, fixed: list[Bools]) -> None:
    """Make the stretch last `seconds` without changing the phones in `fixed`, and fix its own."""
    inside, sizes, runs = _inside(group, stretch), _frame_sizes(group), []
    spare = group[0].voice.model.layout.frames(seconds) - _silence(group, inside)
    for index, (take, mask) in enumerate(zip(group, inside, strict=True)):
        spare -= sizes[index] * _lengths(take)[mask & fixed[index]].sum()
        edges = np.flatnonzero(np.diff(mask & ~fixed[index], prepend=False, append=False))
        runs += [(index, slice(*pair)) for pair in edges.reshape(-1, 2).tolist()]
        fixed[index] |= mask
    if runs:
        natural = np.array([sizes[i] * _lengths(group[i])[run].sum() for i, run in runs])
        scale = clamped("duration", spare / natural.sum(), 1 / FASTEST, 1 / SLOWEST)
        shares = np.diff(np.rint(np.cumsum(natural) * scale), prepend=0)
        for (index, run), share in zip(runs, shares, strict=True):
            group[index] = _repaced(group[index], run, max(round(share / sizes[index]), 1))


def _place(group: list[Take], contour: Stretch) -> None:
    """Note how far through the contour each frame is whose word follows it."""
    frames, begun = [], False
    for take, mask, size in zip(group, _inside(group, contour), _frame_sizes(group), strict=True):
        frames.append(size * mask.repeat(lengths := _lengths(take)))
        # The silence between two sentences takes its share of the contour too.
        for end in (0, -1) if lengths.any() else ():
            frames[-1][end] += size * take.silence[end] * (mask[end] and (begun or end < 0))
        begun |= bool(mask.any())
    counted = np.cumsum(np.concatenate(frames))
    shares = np.split((counted - 0.5) / max(counted[-1], 1), np.cumsum([*map(len, frames)])[:-1])
    for index, (take, share) in enumerate(zip(group, shares, strict=True)):
        mask = np.array([contour_of(s) is contour for s in _styles(take)], bool)
        earlier = np.zeros(len(share)) if take.places is None else take.places
        group[index] = take._replace(places=np.where(mask.repeat(_lengths(take)), share, earlier))


def _settled(group: list[Take], speed: float) -> list[Take]:
    styles = (style for take in group for style in take.directed.styles)
    depths = {element: depth for style in styles for depth, element in enumerate(style.stretches)}
    fixed = list(map(_breaks, group))
    # An inner element has its way, and the outer one stretches what is left.
    for stretch in sorted(depths, key=lambda element: -depths[element]):
        if stretch.seconds is not None:
            _meet(group, stretch, stretch.seconds / speed, fixed)
    for stretch in depths:
        if stretch.targets:
            _place(group, stretch)
    return group


def stretched(takes: Iterable[Take], speed: float) -> Iterator[Take]:
    """Meet each duration, over `speed`, and place the paced takes' frames in each contour.

    A take is held back only while an element of its last word may go on in the next.
    """
    group: list[Take] = []
    unfinished: set[Stretch] = set()
    for take in takes:
        styles = take.directed.styles
        if len(take.phones):
            if group and unfinished.isdisjoint(styles[0].stretches if styles else ()):
                yield from _settled(group, speed)
                group = []
            unfinished = set(styles[-1].stretches if styles else ())
        group.append(take)
        if len(group) > MAX_UTTERANCES:
            raise SonorantError(f"a duration or a contour spans over {MAX_UTTERANCES:,} sentences")
        if not unfinished:
            yield from _settled(group, speed)
            group = []
    yield from _settled(group, speed)
