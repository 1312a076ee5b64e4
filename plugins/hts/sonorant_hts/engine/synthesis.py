"""From labels to samples, by the rules of hts_engine 1.10."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from sonorant.api import LINE_SPECTRAL_PAIRS, Bools, Floats, Gaussian, Ints, Model, SonorantError
from sonorant.context import TiedGaussians, Utterance
from sonorant.maths import Windows, mlsa_filter, sharpen, warp
from sonorant_hmm.parts import read_durations, read_states, read_variances
from sonorant_hts import durations
from sonorant_hts.engine.pairs import RESPONSE_LENGTH, Pairs
from sonorant_hts.engine.source import LOG_F0_RANGE, excitation
from sonorant_hts.generator import generate
from sonorant_hts.header import HEADER_PART

_LEAD_SECONDS = 0.04
_LONG_FRAMES, _GROUP = 4000, 16


@attrs.frozen
class Controls:
    """The values of the flags. None leaves one as the first voice has it."""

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
    buffer: int = 0

    def gv_weight(self, stream: int) -> float:
        return (self.spectrum_gv, self.pitch_gv, 1.0)[stream]


@attrs.frozen(eq=False)
class Synthesis:
    """The engine's output: `streams` `(frames, dims)`, `voiced` by state, and int16 `samples`."""

    durations: Ints
    voiced: Bools
    streams: list[Floats]
    samples: Ints


class Mixed(NamedTuple):
    """Distributions for each phone or state, mixed over the voices."""

    means: Floats
    variances: Floats
    weights: Floats | None


def _mixed(
    tied: Sequence[TiedGaussians], answers: Sequence[Bools], shares: Sequence[float]
) -> Mixed:
    """Find each voice's leaves for its answers, and interpolate them with these shares."""
    leaves = [t.forest.find(a).ravel() for t, a in zip(tied, answers, strict=True)]

    def mix(field: str) -> Floats:
        terms = (getattr(t, field)[i] for t, i in zip(tied, leaves, strict=True))
        first, *rest = (x if w == 1 else w * x for w, x in zip(shares, terms, strict=True))
        return sum(rest, first)

    weights = None if tied[0].weights is None else mix("weights")
    return Mixed(mix("means"), mix("variances"), weights)


def _energy(cepstra: Floats, alpha: float) -> Floats:
    """Return the energy `(frames,)` of the start of each frame's impulse response."""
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
    """Generate `(frames, dims)` from states `(states, windows, dims)`, a few dimensions at a time.

    The dimensions are independent, and a group's arrays reuse the memory of the one before.
    """
    trajectory = np.empty((len(counted), dims := means.shape[2]))
    width = dims if len(counted) < _LONG_FRAMES else _GROUP
    for span in (slice(first, first + width) for first in range(0, dims, width)):
        mean, precision = (x[..., span].repeat(lengths, axis=0) for x in (means, precisions))
        group_gv = gv and (gv[0][span], gv[1][span])
        trajectory[:, span] = generate(Gaussian(mean, precision, windows), counted, group_gv)
    return trajectory


class Engine:
    """A synthesizer for one or more imported voices, which must have the same shape."""

    def __init__(self, models: Sequence[Model], controls: Controls | None = None) -> None:
        self.models, self.controls = models, controls or Controls()
        self.layout = layout = models[0].layout
        self.durations = [read_durations(model) for model in models]
        states = [read_states(model) for model in models]
        self.windows = [windows for _, windows in states[0].values()]
        self.tied = [[voice[s.name][0] for voice in states] for s in layout.streams]
        gv = list(map(read_variances, models))
        self.gv = [[v[s.name].by_context for v in gv if s.name in v] for s in layout.streams]
        self.rate = self.controls.rate or layout.rate
        self.shift = self.controls.shift or layout.shift
        given = self.controls.alpha
        self.alpha = layout.streams[0].settings["alpha"] if given is None else given

    @staticmethod
    def shape(model: Model) -> tuple[object, ...]:
        """Return what voices must share to be mixed."""
        windows = [window for _, window in read_states(model).values()]
        return model.layout, windows, list(read_variances(model))

    def shares(self, stream: int | None = None) -> list[float]:
        """Return each voice's share of a stream, or of durations. `-i` skips the low-pass one."""
        equal = [1 / len(self.models)] * len(self.models)
        weights = equal if stream == 2 else self.controls.weights or equal
        return [weight / sum(weights) for weight in weights]

    def _durations(self, utterance: Utterance, answers: list[Bools]) -> Ints:
        mixed = _mixed(self.durations, answers, self.shares())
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
        self, index: int, answers: list[Bools], lengths: Ints, counted: Bools
    ) -> tuple[Floats, Bools | None]:
        """Return a stream's trajectory, and which states are voiced if it is multi-space."""
        controls, shares = self.controls, self.shares(index)
        stream, windows = self.layout.streams[index], self.windows[index]
        states = _mixed(self.tied[index], answers, shares)
        if stream.msd and controls.semitones:
            moved = states.means[:, 0] + controls.semitones * math.log(2) / 12
            states.means[:, 0] = np.clip(moved, *LOG_F0_RANGE)
        if len(windows) == 1 and not (stream.msd or self.gv[index]):
            return states.means[:, 0].repeat(lengths, axis=0), None
        if states.variances.min() < 0:
            raise SonorantError("these interpolation weights give a negative variance")
        gv = None
        if self.gv[index]:
            mixed = _mixed(self.gv[index], [a[:1] for a in answers], shares)
            gv = controls.gv_weight(index) * mixed.means[0], mixed.variances[0]
        precisions = 1 / np.maximum(states.variances, 1e-19)
        if states.weights is None:
            return _in_groups(states.means, precisions, lengths, windows, counted, gv), None
        values = states.means.repeat(lengths, axis=0), precisions.repeat(lengths, axis=0)
        voiced_states = states.weights > controls.threshold
        voiced = voiced_states.repeat(lengths)
        trajectory = np.full((len(voiced), stream.dims), np.nan)
        joined = Gaussian(*values, windows, voiced).joined()
        trajectory[voiced] = generate(joined, counted[voiced], gv)
        return trajectory, voiced_states

    def _filter(self, source: Floats, spectra: Floats) -> tuple[Floats, Floats]:
        """Filter the source. Return the samples, and the spectra after the post-filter."""
        stream, alpha, beta = self.layout.streams[0], self.alpha, self.controls.beta
        if stream.kind == LINE_SPECTRAL_PAIRS:
            if stream.dims < 2:
                raise SonorantError("the voice has a gain and no line spectral pairs")
            pairs = Pairs(alpha, int(stream.settings["stage"]), bool(stream.settings["log_gain"]))
            return pairs.filter(source, spectra, beta)
        if beta > 0:
            spectra = sharpen(spectra, beta, lambda cepstra: np.log(_energy(cepstra, alpha)))
        # The filter's memory is in samples: it follows the voice's rate and the warping, not -s.
        voice_alpha = abs(stream.settings["alpha"])
        stretch = max((1 - voice_alpha) / max(1 - abs(alpha), 1e-3), 1) * (1 + 2 * beta)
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
            self._generate(index, answers, lengths.ravel(), counted)
            for index in range(len(self.layout.streams))
        )
        assert voiced is not None
        low_pass = rest[0][0] if rest else np.zeros((len(spectra), 0))
        source = excitation(log_f0[:, 0], low_pass, self.rate, self.shift)
        samples, spectra = self._filter(source, spectra)
        if self.controls.decibels:
            samples *= np.power(10.0, self.controls.decibels / 20)
        whole = np.clip(samples, -32768, 32767, out=samples).astype("<i2")
        return Synthesis(lengths, voiced, [spectra, log_f0, low_pass], whole)
