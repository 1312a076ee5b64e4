"""The base of a vocoder that has the streams and the analysis of `mlsa`, and its own synthesis."""

from sonorant.api import APERIODICITY, LOG_F0, MEL_CEPSTRUM, Layout, SonorantError, Stream, Vocoder
from sonorant_vocoders.analysis import LEAST_RATE, Analysis, AnalysisOptions
from sonorant_vocoders.bands import mel_bands
from sonorant_vocoders.pitch import LOWEST_HZ, best_path
from sonorant_vocoders.streams import BY_BAND, PERIODOGRAM, Streams, mel_alpha

__all__ = ["Analysis", "AnalysisOptions", "SourceFilter", "Streams", "best_path"]

_MOST_DEFAULT_RATE = 24_000
_BAND_SPACING_HZ = 3000


class SourceFilter(Analysis, Vocoder):
    """A vocoder of a mel-cepstrum, log F0 and aperiodicity. A subclass adds `synthesize`."""

    Options = AnalysisOptions

    @classmethod
    def check(cls, options: AnalysisOptions, layout: Layout) -> None:
        Streams.of(layout)
        if 0 < options.f0_ceiling < 1.5 * max(options.f0_floor, LOWEST_HZ):
            raise SonorantError("f0_ceiling must be at least 1.5 times f0_floor and 48 Hz")

    @classmethod
    def layout(cls, options: AnalysisOptions, rate: int) -> Layout:
        rate = options.rate or min(max(rate, LEAST_RATE), _MOST_DEFAULT_RATE)
        if rate < LEAST_RATE:
            raise SonorantError(f"the vocoder's rate must be at least {LEAST_RATE} Hz")
        # These are the points at which D4C measures.
        top = min(15_000, rate // 2 - _BAND_SPACING_HZ)
        bands = [float(hz) for hz in range(_BAND_SPACING_HZ, top + 1, _BAND_SPACING_HZ)]
        bands = mel_bands(options.bands, rate) if options.bands else bands
        alpha = options.alpha or (0.42 if rate == 16_000 else mel_alpha(rate))
        spectrum = {"alpha": alpha} | ({PERIODOGRAM: 1.0} if options.envelope == "ml" else {})
        noise = {f"hz{i}": hz for i, hz in enumerate(bands)} | (
            {BY_BAND: 1.0} if options.bands else {}
        )
        streams = (
            Stream("mgc", MEL_CEPSTRUM, options.order + 1, settings=spectrum),
            Stream("lf0", LOG_F0, 1, msd=True),
            Stream("bap", APERIODICITY, len(bands), settings=noise),
        )
        return Layout(rate, round(options.shift_ms * rate / 1000), streams)
