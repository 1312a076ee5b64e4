"""The rises and falls that a front end asks for, as at the end of a yes-or-no question.

Few corpora have enough questions and lists to teach them, so they are made sure of by rule. A rise
is a floor under the generated F0, and a voice that has learnt to rise stays above it.

A sentence often ends in creak, which is below the range in which F0 is tracked. A voice learns the
octave above, and ends its statements in a squeak. So a fall is a ceiling over the generated F0.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from sonorant.base.arrays import Floats, Ints
from sonorant.context.utterance import Context

_SEMITONE = math.log(2) / 12
# From a high start, a rise climbs by its height less this. So a question always climbs, and the
# low rise of a comma may even sink a little.
_SLACK_SEMITONES = 2.5
_CURVE = 1.5
_FREE_SHARE = 0.4
_RETURN_FRAMES = 16


def _carry_on(track: Floats, frame: int, moved: float, in_pause: int) -> None:
    """Go on from a frame whose log F0 was `moved`, for as long as the voicing does.

    `track` `(frames,)` changes in place. It stays moved through the next `in_pause` frames, and
    then eases back.
    """
    following = track[frame + 1 : frame + 1 + in_pause + _RETURN_FRAMES]
    shares = np.minimum(1 - (np.arange(len(following)) + 1 - in_pause) / _RETURN_FRAMES, 1)
    following += moved * shares * np.cumprod(~np.isnan(following))


def _median(track: Floats) -> float:
    # NumPy's own imports `numpy.ma`, which takes longer than speaking a sentence.
    ranked = np.sort(track[~np.isnan(track)])
    return (ranked[len(ranked) // 2] + ranked[(len(ranked) - 1) // 2]) / 2


def with_rises(log_f0: Floats, contexts: Sequence[Context], lengths: Ints) -> Floats:
    """Apply each run of `rise` to `log_f0` `(frames, 1)`, for phones of `lengths` frames."""
    shaped, edges, last = log_f0.copy(), [0, *itertools.accumulate(lengths.tolist())], 0
    track = shaped[:, 0]
    for semitones, run in itertools.groupby([context.rise for context in contexts]):
        first, last = last, last + len(list(run))
        if not semitones:
            continue
        voiced = edges[first] + np.isfinite(track[edges[first] : edges[last]]).nonzero()[0]
        if len(voiced) < 2:
            continue
        before, height = track[voiced[-1]], semitones * _SEMITONE
        if semitones > 0:
            start = track[voiced[0]]
            climb = max(_median(log_f0) + height - start, height - _SLACK_SEMITONES * _SEMITONE)
            floor = start + climb * np.linspace(0, 1, len(voiced)) ** _CURVE
            track[voiced] = np.maximum(track[voiced], floor)
        else:
            # The first part may hold the peak of an accent.
            end = voiced[round(_FREE_SHARE * len(voiced)) :]
            track[end] = np.minimum(track[end], np.minimum.accumulate(track[end]) - height)
        if (moved := track[voiced[-1]] - before) and last < len(contexts):
            _carry_on(track, voiced[-1], moved, int(lengths[last]) * contexts[last].pause)
    return shaped
