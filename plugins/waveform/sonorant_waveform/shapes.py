"""The sizes and fixed matrices that speaking and training share.

The network sees and corrects the spectrum at frequencies in Hz, and works at its own frame rate.
So one set of weights serves every sample rate, cepstral order and frame shift.
"""

import functools

import attrs
import numpy as np

from sonorant.api import Floats
from sonorant.maths import warp

HOP_SECONDS = 0.005
"""The filters change this often. The network takes one step for each two such frames."""

WIDTH = 128
DILATIONS = (1, 2, 3)
TAPS = 3
CONTEXT = 2 * sum(DILATIONS)
"""The frames that the network reads on each side of those that it corrects."""
LEAD = 2
"""The hops by which a filtered frame starts before its centre."""
LATENTS = 8
"""Channels of noise among the network's inputs, from which it can make irregularity."""

ENVELOPE_INPUTS = 38
BALANCE_HZ = (0.0, 1000.0, 2000.0, 3000.0, 4500.0, 6000.0, 8000.0, 12_000.0)
PITCH_INPUTS = 8
FRAME_INPUTS = ENVELOPE_INPUTS + len(BALANCE_HZ) + PITCH_INPUTS
INPUT_LIMIT = 5.0
BALANCE_SCALE = 4.0

KNOTS = 64
CURVE_TERMS = (48, 20, 32)
"""The cosine terms of the three curves over frequency: gain, balance and phase."""
SCALARS = 3
FRAME_OUTPUTS = sum(CURVE_TERMS) + SCALARS
MOST_GAIN = 3.0
PULSE_REACH = 16.0

ROOM_RATE = 24_000
ROOM_SECONDS = 0.128
ROOM_TAPS = round(ROOM_RATE * ROOM_SECONDS)

_TOP_HZ = 12_000.0
_CURVE_SCALES = (0.25, 0.75, 0.5)
_LEVEL_OFFSET = 2.5
_ROOM_RISE, _ROOM_DECAY, _ROOM_SCALE = 0.003, 0.04, 4.0


def _mel(hertz: Floats | float) -> Floats:
    return np.log1p(np.asarray(hertz) / 700)


def _hertz(mels: Floats) -> Floats:
    return 700 * np.expm1(mels)


def _cosines(terms: int, points: int) -> Floats:
    """Make the basis of the DCT-II, `(terms, points)`."""
    return np.cos(np.pi * np.outer(np.arange(terms), np.arange(points) + 0.5) / points)


@functools.cache
def curve_bases() -> tuple[Floats, ...]:
    """Make each curve's basis `(terms, KNOTS)`. Ripples weigh less, so they are learnt later."""
    return tuple(
        (scale * _cosines(terms, KNOTS) / np.sqrt(1 + np.arange(terms))[:, None]).astype("f4")
        for terms, scale in zip(CURVE_TERMS, _CURVE_SCALES, strict=True)
    )


def input_offsets() -> Floats:
    """Make the offsets `(ENVELOPE_INPUTS,)` that centre the level after `Grid.input_basis`."""
    return _LEVEL_OFFSET * np.eye(ENVELOPE_INPUTS, dtype=np.float32)[0]


def room_envelope() -> Floats:
    """Make the factors `(ROOM_TAPS,)` on the room's weights, so late echoes are learnt slowly."""
    times = np.arange(ROOM_TAPS) / ROOM_RATE
    envelope = np.exp(-times / _ROOM_DECAY) * (times / _ROOM_RISE).clip(max=1)
    return (_ROOM_SCALE * envelope / np.linalg.norm(envelope)).astype(np.float32)


def room_response(weights: Floats, rate: int) -> Floats:
    """Resample the room's impulse response, through a transform with a bin at each Hz."""
    spectrum = np.fft.rfft(weights * room_envelope(), ROOM_RATE)[: rate // 2 + 1]
    return np.fft.irfft(spectrum, rate)[: round(ROOM_SECONDS * rate)]


@functools.cache
def balance_basis() -> Floats:
    """Make the map `(BALANCE_HZ, KNOTS)` from the balance among the inputs to that at the knots."""
    knots = _hertz(np.linspace(0, _mel(_TOP_HZ), KNOTS))
    rows = [np.interp(knots, BALANCE_HZ, row) for row in np.eye(len(BALANCE_HZ))]
    return BALANCE_SCALE * np.array(rows, np.float32)


@attrs.frozen
class Grid:
    """The time and frequency axes for a voice whose mel-cepstra have `dims` and `alpha`."""

    rate: int
    dims: int
    alpha: float

    @property
    def hop(self) -> int:
        return round(HOP_SECONDS * self.rate)

    @property
    def size(self) -> int:
        """The FFT's size: a hop before the window, its two, and at least three to ring in."""
        return 1 << (6 * self.hop - 1).bit_length()

    def _angles(self, hertz: Floats) -> Floats:
        """Multiply each order m by each warped frequency ω̃, `(dims, hertz)`."""
        return np.outer(np.arange(self.dims), warp(2 * np.pi * hertz / self.rate, self.alpha))

    def response_basis(self) -> Floats:
        """Make the map `(dims, 2 · bins)` from a mel-cepstrum to log|H| and then H's phase."""
        angles = self._angles(np.fft.rfftfreq(self.size, 1 / self.rate))
        return np.hstack([np.cos(angles), -np.sin(angles)]).astype(np.float32)

    def input_basis(self) -> Floats:
        """Make the map `(dims, ENVELOPE_INPUTS)` from a mel-cepstrum to inputs of about unit size.

        They are the DCT of log|H| on the mel scale up to 7.6 kHz, and the level at two higher
        frequencies. The first is the mean level.
        """
        terms, points = ENVELOPE_INPUTS - 2, 64
        hertz = np.append(_hertz(np.linspace(_mel(40.0), _mel(7600.0), points)), [9000, 10_500])
        levels = np.cos(self._angles(np.minimum(hertz, 0.475 * self.rate)))
        scales = np.maximum(np.arange(terms) ** 0.85, 0.5)
        shape = levels[:, :points] @ _cosines(terms, points).T * scales / points
        return np.hstack([shape, levels[:, points:] - levels[:, [points - 1]]]).astype(np.float32)

    def knot_places(self) -> Floats:
        """Place each bin among the knots, `(bins,)`, from 0 to just under KNOTS − 1."""
        places = _mel(np.fft.rfftfreq(self.size, 1 / self.rate)) / _mel(_TOP_HZ) * (KNOTS - 1)
        return np.minimum(places, KNOTS - 1.001).astype(np.float32)

    def window(self) -> Floats:
        """Make a Hann window `(2 · hop,)`. Those a hop apart sum to one."""
        return np.square(np.sin(np.pi * np.arange(2 * self.hop) / (2 * self.hop)), dtype=np.float32)

    def taper(self) -> Floats:
        """Make the fade `(size,)` for both ends of a filtered frame, which clicks if it rings."""
        places = np.arange(self.size) / self.hop
        ramps = np.minimum(2 * places, places[::-1]).clip(max=1)
        return np.square(np.sin(np.pi / 2 * ramps), dtype=np.float32)
