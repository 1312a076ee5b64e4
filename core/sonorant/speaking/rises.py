"""The rises of pitch that a front end asks for, as at the end of a yes-or-no question.

Few corpora have enough questions and lists to teach them, so they are made sure of by rule. A rise
is a floor under the generated F0, and a voice that has learnt to rise stays above it.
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


def with_rises(log_f0: Floats, contexts: Sequence[Context], lengths: Ints) -> Floats:
    """`log_f0` `(frames, 1)`, for phones of `lengths` frames, with each run of `rise` under it."""
    if not any(context.rise for context in contexts) or np.isnan(log_f0).all():
        return log_f0
    track, usual = log_f0.copy(), np.nanmedian(log_f0)
    edges, first = np.cumsum([0, *lengths]), 0
    for semitones, run in itertools.groupby(context.rise for context in contexts):
        last = first + len(list(run))
        voiced = edges[first] + np.flatnonzero(~np.isnan(track[edges[first] : edges[last], 0]))
        if semitones > 0 and len(voiced) > 1:
            start, height = track[voiced[0], 0], semitones * _SEMITONE
            climb = max(usual + height - start, height - _SLACK_SEMITONES * _SEMITONE)
            floor = start + climb * np.linspace(0, 1, len(voiced)) ** _CURVE
            track[voiced, 0] = np.maximum(track[voiced, 0], floor)
        first = last
    return track
