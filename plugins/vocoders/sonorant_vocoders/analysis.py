"""Audio to streams: a mel-cepstrum, F0 and aperiodicity."""

import functools
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from sonorant.api import (
    APERIODICITY,
    LOG_F0,
    LOW_PASS,
    MEL_CEPSTRUM,
    Analyzer,
    Features,
    Floats,
    Layout,
    Model,
    SonorantError,
    option,
)
from sonorant_vocoders import pitch
from sonorant_vocoders.bands import band_aperiodicity
from sonorant_vocoders.libraries import library
from sonorant_vocoders.periodicity import filtered
from sonorant_vocoders.periodogram import most_likely_cepstra, periodograms
from sonorant_vocoders.streams import BY_BAND, PERIODOGRAM, Streams

LEAST_RATE = 16_000
_DYNAMIC_RANGE = 1e-9
_SILENT_POWER = 1e-12
_RUMBLE = 0.8
_D4C_SECONDS = 0.01
# A longer window than this F0's would smear a very low voice's consonants.
_LEAST_UNVOICED_HZ = 90.0


@attrs.frozen
class AnalysisOptions:
    rate: int = option(
        0, "Sample rate of a new voice. 0 takes the recordings', held to 16 to 24 kHz.",
        least=0, most=96_000, adapting=True,
    )  # fmt: skip
    order: int = option(39, "Order of the mel-cepstrum.", least=4, most=127, training=True)
    alpha: float = option(
        0.0, "Frequency warping. 0 fits the mel scale.", least=0, most=0.9, training=True
    )
    shift_ms: float = option(5.0, "Frame shift in milliseconds.", least=1, most=20, training=True)
    f0_floor: float = option(0.0, "Lowest F0 in Hz. 0 finds each speaker's.", least=0, most=900)
    f0_ceiling: float = option(0.0, "Highest F0 in Hz. 0 finds each speaker's.", least=0, most=1500)
    envelope: str = option(
        "cheaptrick", "The mel-cepstrum fits CheapTrick's envelope, or by ML the periodogram.",
        choices=("cheaptrick", "ml"), training=True,
    )  # fmt: skip
    bands: int = option(
        0, "Aperiodicity bands on the mel scale. 0 takes D4C's, one at every 3 kHz.",
        least=0, most=40, training=True,
    )  # fmt: skip


@functools.lru_cache(maxsize=32)
def _to_mel_cepstrum(bins: int, dims: int, alpha: float) -> Floats:
    """Return `sp2mc`, which is linear in the log power spectrum, as a matrix `(bins, dims)`."""
    return library("pysptk").sp2mc(np.exp(np.eye(bins)), dims - 1, alpha)


def _with_floor(power: Floats) -> Floats:
    """Raise empty bands, as above an MP3's cut-off, which would take up all of the cepstrum."""
    return power + (_DYNAMIC_RANGE * power.max(axis=1, keepdims=True) + _SILENT_POWER)


def _d4c(samples: Floats, f0: Floats, layout: Layout, bands: Sequence[float], size: int) -> Floats:
    """Measure aperiodicity in dB `(frames, bands)`, every 10 ms and at the edges of voicing.

    D4C is the slowest step of training, and its window is four periods long. So the frames between
    take a straight line.
    """
    frames, voiced = np.arange(len(f0)), np.pad(f0 > 0, 1)
    step = max(layout.frames(_D4C_SECONDS), 1)
    known = frames[(frames % step == 0) | ~(voiced[:-2] & voiced[1:-1] & voiced[2:])]
    times, world = layout.seconds(1) * known, library("pyworld")
    ratios = world.d4c(samples, f0[known], times, layout.rate, threshold=0.0, fft_size=size)
    bins = np.rint(np.array(bands) * size / layout.rate).astype(int)
    decibels = 20 * np.log10(np.nan_to_num(ratios[:, bins], nan=1.0))
    return np.column_stack([np.interp(frames, known, band) for band in decibels.T])


def unvoiced_hertz(floor: float, ceiling: float) -> float:
    """Return the F0 whose window measures unvoiced frames: the middle of the speaker's range."""
    return max((floor * ceiling) ** 0.5, _LEAST_UNVOICED_HZ)


class Analysis(Analyzer):
    """Measures F0 with our tracker, and the envelope and the aperiodicity with WORLD."""

    def __init__(self, options: AnalysisOptions, model: Model) -> None:
        super().__init__(options, model)
        self.streams = Streams.of(model.layout)

    def analysis_options(self) -> AnalysisOptions:
        names = attrs.fields_dict(AnalysisOptions)
        return AnalysisOptions(**{name: getattr(self.options, name) for name in names})

    def calibrate(self, recordings: Sequence[Floats]) -> Mapping[str, float]:
        floor, ceiling = pitch.find_range(recordings, self.streams.rate)
        floor = max(self.options.f0_floor, pitch.LOWEST_HZ) if self.options.f0_floor else floor
        ceiling = self.options.f0_ceiling or max(ceiling, 1.5 * floor)
        return {"f0_floor": round(min(floor, ceiling / 1.5)), "f0_ceiling": round(ceiling)}

    def analyze(self, samples: Floats, calibration: Mapping[str, float]) -> Features:
        world, streams, layout = library("pyworld"), self.streams, self.model.layout
        kinds = {stream.kind for stream in layout.streams}
        if layout.rate < LEAST_RATE or not kinds <= {MEL_CEPSTRUM, LOG_F0, APERIODICITY, LOW_PASS}:
            raise SonorantError("this vocoder can speak this voice's streams, but not measure them")
        floor, ceiling = calibration["f0_floor"], calibration["f0_ceiling"]
        samples = np.asarray(samples, float) - np.mean(samples, dtype=float)
        # The envelope would spread hum and rumble from under the voice over its first harmonics.
        samples = filtered(samples, layout.rate, "highpass", _RUMBLE * floor)
        f0 = pitch.track(samples, layout.rate, layout.shift, floor, ceiling)
        times = layout.seconds(1) * np.arange(len(f0))
        size = world.get_cheaptrick_fft_size(layout.rate, min(floor, 71.0))

        dims = streams.spectrum.dims
        if streams.spectrum.settings.get(PERIODOGRAM):
            power = periodograms(samples, layout.rate, layout.shift, len(f0), dims)
            cepstra = most_likely_cepstra(_with_floor(power), dims, streams.alpha)
        else:
            # CheapTrick's own window for unvoiced frames is 6 ms, which blurs 300 Hz into one.
            widths = np.where(f0 > 0, f0, unvoiced_hertz(floor, ceiling))
            power = world.cheaptrick(samples, widths, times, layout.rate, fft_size=size)
            basis = _to_mel_cepstrum(size // 2 + 1, dims, streams.alpha)
            cepstra = np.log(_with_floor(power)) @ basis
        cepstra[:, 0] += streams.spectrum.settings.get("log_scale", 0.0)
        features = {
            streams.spectrum.name: cepstra,
            streams.pitch.name: np.log(np.where(f0 > 0, f0, np.nan))[:, None],
        }
        # An imported voice's low-pass filter is not measured, and adaptation leaves it as it is.
        if not streams.noise or streams.noise.kind != APERIODICITY:
            return features
        bands = streams.noise.bands
        if streams.noise.settings.get(BY_BAND):
            decibels = band_aperiodicity(samples, f0, layout.rate, layout.shift, bands)
        else:
            decibels = _d4c(samples, f0, layout, bands, size)
        return {**features, streams.noise.name: decibels}
