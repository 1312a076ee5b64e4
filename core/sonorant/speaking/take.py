"""The one value that the steps of speaking pass on."""

from typing import NamedTuple, Protocol

import numpy as np

from sonorant.base.arrays import Floats, Ints
from sonorant.interfaces import AcousticModel, DurationModel, Frontend, Generator, Phones, Vocoder
from sonorant.model.model import Model
from sonorant.model.streams import Features
from sonorant.speaking.pacing import Pace
from sonorant.speaking.prosody import Directed


class Components(Protocol):
    """What the steps use of a voice."""

    model: Model
    frontend: Frontend
    duration: DurationModel
    acoustic: AcousticModel
    generator: Generator
    vocoder: Vocoder


class Take(NamedTuple):
    """One utterance on its way from text to samples. Each step fills in more of it.

    `pace` stays None if it has only breaks and marks. `silence` `(phones,)` is the frames that
    pauses and SSML's breaks add, and `features` and `samples` do not include them. `places`
    `(frames,)` is how far each frame is through a pitch contour of SSML.
    """

    voice: Components
    directed: Directed
    phones: Phones
    pace: Pace | None = None
    silence: Ints = np.zeros(0, int)
    places: Floats | None = None
    features: Features = {}  # noqa: RUF012
    samples: Floats = np.zeros(0)
