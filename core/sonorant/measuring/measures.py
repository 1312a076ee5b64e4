"""The objective measures. Only the likelihoods count the pauses."""

import math
import pkgutil
from collections.abc import Callable, Sequence

import attrs
import numpy as np

from sonorant.base.arrays import Floats
from sonorant.base.errors import SonorantError
from sonorant.interfaces.abilities import HasLikelihood
from sonorant.maths import LOG_TWO_PI, modulation_spectrum
from sonorant.measuring.pairs import Pair
from sonorant.model.streams import LOG_F0, MEL_CEPSTRUM
from sonorant.plugging.faults import blaming
from sonorant.plugging.registry import installed

_DECIBELS = 10 * math.sqrt(2) / math.log(10)

Sums = Floats | Sequence[float] | None


def _mean(sums: Floats) -> float:
    return sums[0] / sums[1]


@attrs.frozen
class Measure:
    """A figure of a voice on a corpus, from numbers that add up over the recordings.

    `sums` gives a pair's numbers, or None if it has none. `value` turns their total into the
    figure, and by default divides the first by the second. So one measure serves for a sentence, a
    corpus, and each resampling of a corpus.
    """

    sums: Callable[[Pair], Sums]
    value: Callable[[Floats], float] = _mean

    def of(self, totals: Floats) -> float | None:
        """Return the figure, or None where it is undefined."""
        with np.errstate(all="ignore"):
            found = float(self.value(totals))
        return found if math.isfinite(found) else None


def _root_mean(sums: Floats) -> float:
    return np.sqrt(_mean(sums))


def _cepstra(pair: Pair) -> Floats | None:
    """Return the generated and the natural mel-cepstrum without c0, `(2, frames, dims − 1)`."""
    both = pair.spoken(MEL_CEPSTRUM)
    return None if both is None else np.array(both)[..., 1:]


def _distortion(pair: Pair) -> Sums:
    if (both := _cepstra(pair)) is None:
        return None
    return _DECIBELS * np.linalg.norm(both[0] - both[1], axis=1).sum(), both.shape[1]


def _pitch_error(pair: Pair) -> Sums:
    if (both := pair.spoken(LOG_F0)) is None:
        return None
    hertz = np.exp(both[0][:, 0]) - np.exp(both[1][:, 0])
    return np.nansum(hertz**2), np.isfinite(hertz).sum()


def _voicing_error(pair: Pair) -> Sums:
    if (both := pair.spoken(LOG_F0)) is None:
        return None
    return 100 * np.not_equal(*np.isnan(both)[..., 0]).sum(), len(both[0])


def _duration_error(pair: Pair) -> Sums:
    spoken = [not context.pause for context in pair.phones.utterance.contexts]
    frames = (pair.voice.duration.durations(pair.phones) - pair.durations).sum(axis=1)[spoken]
    return np.square(1000 * pair.layout.seconds(1) * frames).sum(), len(frames)


def _variances(pair: Pair) -> Sums:
    both = _cepstra(pair)
    return None if both is None else both.var(axis=1)


def _gv_moments(pair: Pair) -> Sums:
    if (both := _cepstra(pair)) is None:
        return None
    (ours, theirs), ones = both.var(axis=1), np.ones(both.shape[2])
    return np.array(
        [ones, theirs, theirs**2, *both.shape[1] * np.array([ones, (ours - theirs) ** 2])]
    )


def _gv_log_likelihood(sums: Floats) -> float:
    """Score the generated variances under a Gaussian about the natural ones (Toda's 44).

    Uᵥ is diagonal, and comes from these recordings, so that every voice meets the same one.
    """
    count, total, squares, frames, errors = sums
    spread = np.maximum((squares - total**2 / count) / (count - 1), 1e-30)
    density = -(errors / frames / spread + np.log(spread) + LOG_TWO_PI).sum() / 2
    return density if count[0] > 1 else math.nan


def _modulation_gaps(pair: Pair) -> Sums:
    if (both := _cepstra(pair)) is None:
        return None
    ours, theirs = (modulation_spectrum(track, pair.layout.seconds(1)) for track in both)
    return np.append(ours - theirs, 1)


def _trajectory_likelihood(pair: Pair) -> Sums:
    if (stream := pair.layout.find(MEL_CEPSTRUM)) is None:
        return None
    return pair.gaussians[stream.name].log_density(pair.natural[stream.name]), len(pair.speech)


def _own_likelihood(pair: Pair) -> Sums:
    acoustic, stream = pair.voice.acoustic, pair.layout.find(MEL_CEPSTRUM)
    if stream is None or not isinstance(acoustic, HasLikelihood):
        return None
    track = pair.natural[stream.name]
    found = acoustic.log_likelihood(stream.name, pair.phones, pair.durations, track)
    return None if found is None else (found, len(track))


_BUILT_IN = {
    "mcd_db": Measure(_distortion),
    "f0_rmse_hz": Measure(_pitch_error, _root_mean),
    "vuv_error_pct": Measure(_voicing_error),
    "duration_rmse_ms": Measure(_duration_error, _root_mean),
    "gv_ratio": Measure(_variances, lambda sums: np.mean(sums[0] / sums[1])),
    "ms_distance_db": Measure(_modulation_gaps, lambda s: np.sqrt(np.mean((s[:-1] / s[-1]) ** 2))),
    "trajectory_log_likelihood": Measure(_trajectory_likelihood),
    "gv_log_likelihood": Measure(_gv_moments, _gv_log_likelihood),
    "log_likelihood": Measure(_own_likelihood),
}


def installed_measures() -> dict[str, Measure]:
    """Return the built-in measures, and then those of the plugins."""
    found = dict(_BUILT_IN)
    for name in installed().names("measure"):
        supplied = installed().find("measure", name)
        culprit = f"the measure {name!r} of the package {supplied.package}"
        with blaming(culprit, supplied.value):
            measure = pkgutil.resolve_name(supplied.value)
        if name in found or not isinstance(measure, Measure):
            raise SonorantError(f"{culprit} must be a `Measure`, with a name of its own")
        found[name] = measure
    return found
