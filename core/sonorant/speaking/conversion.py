"""Brings the speech of a voice that SSML has chosen to the rate and the frames of the document."""

import attrs
import numpy as np

from sonorant.model.streams import Layout
from sonorant.speaking.speech import Span, Speech, Timings


def same_frames(first: Layout, second: Layout) -> bool:
    """Tell whether two layouts have one sample rate and one frame shift."""
    return (first.rate, first.shift) == (second.rate, second.shift)


def converted(speech: Speech, layout: Layout, frame: int) -> Speech:
    """Resample speech that starts at time 0 into whole frames of `layout`, from `frame` on."""
    import soxr

    frames = -(-len(speech.samples) * layout.rate // (speech.rate * layout.shift))
    samples = speech.samples
    if speech.rate != layout.rate:
        samples = soxr.resample(samples, speech.rate, layout.rate).clip(-1, 1)
    samples = np.pad(samples, (0, frames * layout.shift - len(samples)))
    nearest = np.rint(np.arange(frames) * layout.seconds(1) * len(speech.f0) / speech.seconds)
    f0 = speech.f0[np.minimum(nearest.astype(int), len(speech.f0) - 1)]

    def moved(seconds: float) -> float:
        # What ends with the speech takes in the padding, so the phones leave no gap.
        if seconds >= speech.seconds:
            return layout.seconds(frame + frames)
        return layout.seconds(frame) + seconds

    tiers = attrs.astuple(speech.timings, recurse=False)
    spans = (tuple(Span(moved(s.start), moved(s.end), s.text) for s in tier) for tier in tiers)
    return Speech(samples, layout.rate, Timings(*spans), f0)
