"""Generated streams beside natural ones."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
import scipy.signal

from sonorant import Speech, Timings
from sonorant.api import LOG_F0, MEL_CEPSTRUM, Floats, SonorantError, Stream
from sonorant.maths import MODULATION_HZ, modulation_spectrum
from sonorant.measuring import Pair
from sonorant_lab.plots.canvas import NATURAL, Line, Plot, canvas, draw, lines, plain

_GENERATED = "generated"
_WINDOW_SECONDS, _RANGE_DB = 0.006, 70

OnePair = Pair | Mapping[str, Pair]
ManyPairs = Iterable[Pair] | Mapping[str, Iterable[Pair]]


def _stream(pair: Pair, kind: str, name: str | None = None) -> Stream:
    if name is not None:
        pair.layout.check_names([name])
        return next(stream for stream in pair.layout.streams if stream.name == name)
    if (stream := pair.layout.find(kind)) is None:
        raise SonorantError(f"the voice has no {kind} stream")
    return stream


def _check_dim(dim: int, dims: int) -> None:
    if not 0 <= dim < dims:
        raise SonorantError(f"the dimension must be from 0 to {dims - 1}, not {dim}")


def _times(pair: Pair) -> Floats:
    return pair.layout.seconds(1) * np.arange(len(pair.speech))


def _of_one_recording(systems: OnePair) -> tuple[Mapping[str, Pair], Pair]:
    named = {_GENERATED: systems} if isinstance(systems, Pair) else systems
    if len({pair.name for pair in named.values()}) != 1:
        raise SonorantError("give each system's pair for one and the same recording")
    return named, next(iter(named.values()))


def _tracks(named: Mapping[str, Pair], stream: str, dim: int) -> dict[str, Line]:
    first = next(iter(named.values()))
    ours = {name: (_times(pair), pair.generated[stream][:, dim]) for name, pair in named.items()}
    return {NATURAL: (_times(first), first.natural[stream][:, dim]), **ours}


def trajectory(systems: OnePair, dim: int = 1, stream: str | None = None) -> Plot:
    """Plot one dimension over the first system's static means, and one deviation to each side.

    `stream` is by default the mel-cepstrum.
    """
    named, first = _of_one_recording(systems)
    chosen = _stream(first, MEL_CEPSTRUM, stream)
    _check_dim(dim, chosen.dims)
    figure, axes = canvas("Seconds", f"{chosen.name}({dim})", first.text)
    gaussian = first.gaussians[chosen.name]
    means = np.where(True if gaussian.voiced is None else gaussian.voiced, 1, np.nan)
    means, spread = means * gaussian.means[:, 0, dim], gaussian.precisions[:, 0, dim] ** -0.5
    axes.fill_between(_times(first), means - spread, means + spread, step="mid", color="0.88")
    axes.step(_times(first), means, where="mid", color="0.55", lw=1, label="states")
    draw(axes, _tracks(named, chosen.name, dim))
    return figure


def f0(systems: OnePair) -> Plot:
    """Plot the pitch of one recording, with gaps where it is unvoiced."""
    named, first = _of_one_recording(systems)
    tracks = _tracks(named, _stream(first, LOG_F0).name, 0)
    hertz = {name: (times, np.exp(track)) for name, (times, track) in tracks.items()}
    return lines(hertz, "Seconds", "F0, Hz", first.text)


def _means(systems: ManyPairs, of: Callable[[Floats, Pair], Floats]) -> dict[str, Floats]:
    """Average a function of the mel-cepstrum outside the pauses, for each system and for nature."""
    found: dict[str, Floats] = {}
    for name, pairs in (systems if isinstance(systems, Mapping) else {_GENERATED: systems}).items():
        rows = [[of(x, p) for x in both] for p in pairs if (both := p.spoken(MEL_CEPSTRUM))]
        if not rows:
            raise SonorantError(f"{name} has no pair with a mel-cepstrum")
        ours, natural = np.mean(rows, axis=0)
        found |= {NATURAL: found.get(NATURAL, natural), name: ours}
    return found


def global_variance(systems: ManyPairs) -> Plot:
    """Plot each mel-cepstral coefficient's variance within a sentence (Toda, figure 4)."""
    means = _means(systems, lambda track, _: track[:, 1:].var(axis=0))
    named: dict[str, Line] = {name: (1 + np.arange(len(gv)), gv) for name, gv in means.items()}
    figure = lines(named, "Mel-cepstral coefficient", "Global variance")
    figure.axes[0].set_yscale("log")
    return figure


def modulation(systems: ManyPairs, dim: int | None = None) -> Plot:
    """Plot the modulation spectrum of one mel-cepstral coefficient, or the mean from c1 up."""

    def spectrum(track: Floats, pair: Pair) -> Floats:
        _check_dim(dim or 0, track.shape[1])
        chosen = track[:, 1:] if dim is None else track[:, [dim]]
        return modulation_spectrum(chosen, pair.layout.seconds(1)).mean(axis=1)

    named: dict[str, Line] = {k: (MODULATION_HZ, v) for k, v in _means(systems, spectrum).items()}
    return lines(named, "Modulation frequency, Hz", "Power, dB")


def alignment(source: Pair | Speech) -> Plot:
    """Plot the phones over a spectrogram: of a pair's recording, or of speech."""
    if isinstance(source, Pair):
        spoken = [(source.phones.utterance, source.durations.sum(axis=1))]
        timings = Timings.of(spoken, source.layout)
        source = Speech(source.example.audio(), source.layout.rate, timings)
    size = round(_WINDOW_SECONDS * source.rate)
    if len(source.samples) <= 4 * size:
        raise SonorantError("there is no speech to plot")
    frames = {"window": "hann", "nperseg": size, "noverlap": 3 * size // 4, "nfft": 4 * size}
    power = scipy.signal.spectrogram(np.diff(source.samples), source.rate, **frames)[2]
    decibels = 10 * np.log10(power / (power.max() or 1) + 1e-12)
    figure, axes = canvas("Seconds", "kHz", " ".join(word.text for word in source.timings.words))
    extent = 0, source.seconds, 0, source.rate / 2000
    axes.imshow(decibels, "Greys", aspect="auto", vmin=-_RANGE_DB, origin="lower", extent=extent)
    phones = source.timings.phones
    axes.vlines([phone.start for phone in phones], 0, extent[3], color="C0", lw=0.6)
    names = axes.secondary_xaxis("top")
    centres = [(phone.start + phone.end) / 2 for phone in phones]
    names.set_xticks(centres, [plain(phone.text) for phone in phones], fontsize="x-small")
    names.tick_params(length=0)
    return figure
