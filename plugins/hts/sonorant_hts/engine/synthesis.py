"""From labels to samples, by the rules of hts_engine 1.10."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from sonorant.api import (
    LINE_SPECTRAL_PAIRS,
    Bools,
    Floats,
    Gaussian,
    Ints,
    Model,
    SonorantError,
    Stream,
)
from sonorant.context import TiedGaussians, Utterance
from sonorant.maths import Windows, mlsa_filter, sharpen, warp
from sonorant_hmm.parts import read_durations, read_states, read_variances
from sonorant_hts import durations, generator
from sonorant_hts.engine.pairs import RESPONSE_LENGTH, Pairs
from sonorant_hts.engine.source import LOG_F0_RANGE, excitation
from sonorant_hts.header import HEADER_PART

_LEAD_SECONDS = 0.04
_LONG_FRAMES, _GROUP = 4000, 16


@attrs.frozen
class Controls:
    """The flags. None leaves a value as the first voice has it."""

    weights: tuple[float, ...] | None = None
    rate: int | None = None
    shift: int | None = None
    alpha: float | None = None
    beta: float = 0.0
    speed: float = 1.0
    use_times: bool = False
    semitones: float = 0.0
    threshold: float = 0.5
    spectrum_gv: float = 1.0
    pitch_gv: float = 1.0
    decibels: float = 0.0

    def gv_weight(self, stream: int) -> float:
        return (self.spectrum_gv, self.pitch_gv, 1.0)[stream]


@attrs.frozen(eq=False)
class Synthesis:
    """`streams` are `(frames, dims)`, `voiced` is by state, and `samples` are int16."""

    durations: Ints
    voiced: Bools
    streams: list[Floats]
    samples: Ints


@attrs.frozen(eq=False)
class Mixed:
    """Distributions for each phone or state, mixed over the voices."""

    means: Floats
    variances: Floats
    weights: Floats | None

    @classmethod
    def of(
        cls, tied: Sequence[TiedGaussians], answers: Sequence[Bools], shares: Sequence[float]
    ) -> "Mixed":
        leaves = [t.forest.find(a).ravel() for t, a in zip(tied, answers, strict=True)]

        def mix(field: str) -> Floats:
            terms = (getattr(t, field)[i] for t, i in zip(tied, leaves, strict=True))
            first, *rest = (x if w == 1 else w * x for w, x in zip(shares, terms, strict=True))
            return sum(rest, first)

        return cls(
            mix("means"), mix("variances"), None if tied[0].weights is None else mix("weights")
        )


def _energy(cepstra: Floats, alpha: float) -> Floats:
    """`(frames,)`, of the start of each impulse response."""
    warped = warp(np.linspace(0, np.pi, 2049), alpha)
    basis = np.exp(-1j * np.outer(np.arange(cepstra.shape[1]), warped)).view(float)
    blocks = np.array_split(cepstra, 1 + len(cepstra) // 32)
    responses = (np.fft.irfft(np.exp((block @ basis).view(complex))) for block in blocks)
    return np.concatenate([np.square(r[:, :RESPONSE_LENGTH]).sum(axis=1) for r in responses])


def _in_groups(
    means: Floats,
    precisions: Floats,
    lengths: Ints,
    windows: Windows,
    counted: Bools,
    gv: tuple[Floats, Floats] | None,
) -> Floats:
    """`(frames, dims)` from states `(states, windows, dims)`, a few dimensions at a time if long.

    The dimensions are independent, and a group's arrays reuse the memory of the one before.
    """
    trajectory = np.empty((len(counted), dims := means.shape[2]))
    width = dims if len(counted) < _LONG_FRAMES else _GROUP
    for span in (slice(first, first + width) for first in range(0, dims, width)):
        own = (x[..., span].repeat(lengths, axis=0) for x in (means, precisions))
        gaussian = Gaussian(next(own), next(own), windows)
        trajectory[:, span] = generator.generate(
            gaussian, counted, gv and (gv[0][span], gv[1][span])
        )
    return trajectory


class Engine:
    """One or more imported voices, which must have the same shape."""

    def __init__(self, models: Sequence[Model], controls: Controls | None = None) -> None:
        self.models, self.controls = models, controls or Controls()
        self.layout = layout = models[0].layout
        self.durations = [read_durations(model) for model in models]
        states = [read_states(model) for model in models]
        self.windows = [windows for _, windows in states[0].values()]
        self.tied = [[own[s.name][0] for own in states] for s in layout.streams]
        gv = list(map(read_variances, models))
        self.gv = [[own[s.name].by_context for own in gv if s.name in own] for s in layout.streams]
        self.rate = self.controls.rate or layout.rate
        self.shift = self.controls.shift or layout.shift
        given = self.controls.alpha
        self.alpha = layout.streams[0].settings["alpha"] if given is None else given

    @staticmethod
    def shape(model: Model) -> tuple[object, ...]:
        """What voices must share to be mixed."""
        windows = [own for _, own in read_states(model).values()]
        return model.layout, windows, list(read_variances(model))

    def shares(self, stream: int | None = None) -> list[float]:
        """Of each voice in a stream, or in durations. `-i` does not reach the low-pass filter."""
        count = len(self.models)
        weights = (
            [1 / count] * count if stream == 2 else self.controls.weights or [1 / count] * count
        )
        return [weight / sum(weights) for weight in weights]

    def _durations(self, utterance: Utterance, answers: list[Bools]) -> Ints:
        mixed = Mixed.of(self.durations, answers, self.shares())
        means, variances, speed = mixed.means, mixed.variances, self.controls.speed
        if not self.controls.use_times:
            if speed == 1:
                return durations.nearest(means)
            return durations.fitted(means, variances, durations.total(means) / speed)
        result, first, used = durations.nearest(means), 0, 0
        frames_per_tick = self.rate / (self.shift * 1e7)
        for count, context in enumerate(utterance.contexts, 1):
            if context.end is not None:
                span = slice(first, count)
                length = frames_per_tick * round(context.end * 1e7, 3) - used
                result[span] = durations.fitted(means[span], variances[span], length)
                first, used = count, used + int(result[span].sum())
        return result

    def _generate(
        self, index: int, stream: Stream, answers: list[Bools], lengths: Ints, counted: Bools
    ) -> tuple[Floats, Bools | None]:
        """The trajectory, and which states are voiced."""
        controls, shares = self.controls, self.shares(index)
        states = Mixed.of(self.tied[index], answers, shares)
        if stream.msd and controls.semitones:
            moved = states.means[:, 0] + controls.semitones * math.log(2) / 12
            states.means[:, 0] = np.clip(moved, *LOG_F0_RANGE)
        if len(self.windows[index]) == 1 and not (stream.msd or self.gv[index]):
            return states.means[:, 0].repeat(lengths, axis=0), None
        if states.variances.min() < 0:
            raise SonorantError("these interpolation weights give a negative variance")
        gv = None
        if self.gv[index]:
            mixed = Mixed.of(self.gv[index], [a[:1] for a in answers], shares)
            gv = controls.gv_weight(index) * mixed.means[0], mixed.variances[0]
        precisions = 1 / np.maximum(states.variances, 1e-19)
        if states.weights is None:
            windows = self.windows[index]
            return _in_groups(states.means, precisions, lengths, windows, counted, gv), None
        values = states.means.repeat(lengths, axis=0), precisions.repeat(lengths, axis=0)
        voiced_states = states.weights > controls.threshold
        voiced = voiced_states.repeat(lengths)
        trajectory = np.full((len(voiced), stream.dims), np.nan)
        joined = Gaussian(*values, self.windows[index], voiced).joined()
        trajectory[voiced] = generator.generate(joined, counted[voiced], gv)
        return trajectory, voiced_states

    def _filter(self, source: Floats, spectra: Floats) -> tuple[Floats, Floats]:
        """The samples, and the spectra after the post-filter."""
        stream, alpha, beta = self.layout.streams[0], self.alpha, self.controls.beta
        if stream.kind == LINE_SPECTRAL_PAIRS:
            if stream.dims < 2:
                raise SonorantError("the voice has a gain and no line spectral pairs")
            pairs = Pairs(alpha, int(stream.settings["stage"]), bool(stream.settings["log_gain"]))
            return pairs.filter(source, spectra, beta)
        if beta > 0:
            spectra = sharpen(spectra, beta, lambda cepstra: np.log(_energy(cepstra, alpha)))
        # The filter's memory is in samples: it follows the voice's rate and the warping, not -s.
        own = abs(stream.settings["alpha"])
        stretch = max((1 - own) / max(1 - abs(alpha), 1e-3), 1) * (1 + 2 * beta)
        lead = math.ceil(_LEAD_SECONDS * self.layout.rate * stretch / self.shift)
        return mlsa_filter(source, spectra, alpha, lead), spectra

    @np.errstate(all="ignore")
    def synthesize(self, utterance: Utterance) -> Synthesis:
        labels = utterance.labels
        if not labels:
            raise SonorantError("there are no labels")
        answers = [model.questions.answers(labels) for model in self.models]
        lengths = self._durations(utterance, answers)
        frames = lengths.sum(dtype=float)
        self.layout.check_frames(frames * max(self.shift / self.layout.shift, 1))
        silent = answers[0][:, self.models[0].parts[HEADER_PART].meta["gv_off_question"]]
        counted = (~silent).repeat(lengths.sum(axis=1))
        (spectra, _), (log_f0, voiced), *rest = (
            self._generate(index, stream, answers, lengths.ravel(), counted)
            for index, stream in enumerate(self.layout.streams)
        )
        assert voiced is not None
        low_pass = rest[0][0] if rest else np.zeros((len(spectra), 0))
        samples, spectra = self._filter(
            excitation(log_f0[:, 0], low_pass, self.rate, self.shift), spectra
        )
        if self.controls.decibels:
            samples *= np.power(10.0, self.controls.decibels / 20)
        whole = np.clip(samples, -32768, 32767, out=samples).astype("<i2")
        return Synthesis(lengths, voiced, [spectra, log_f0, low_pass], whole)
