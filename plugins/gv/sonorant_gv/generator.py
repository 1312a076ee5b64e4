"""Parameter generation considering the global variance."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from sonorant.api import (
    MEL_CEPSTRUM,
    Change,
    Floats,
    Gaussian,
    Generator,
    Layout,
    Model,
    Outline,
    Part,
    Scene,
    option,
)
from sonorant_gv.ascent import METHODS, STARTS, Objective
from sonorant_gv.clicks import without_clicks
from sonorant_hmm.parts import read_variances, write_variances

if TYPE_CHECKING:
    from sonorant.training import TrainingSet


@attrs.frozen
class GvOptions:
    weight: float = option(1.0, "The GV weight ω. 0 gives the ML trajectory.", least=0, most=1e6)
    streams: dict[str, float] = option(
        {}, "Factors on ω by stream name. By default 1 with `has_gv`, else 0.", least=0, most=1e6
    )
    method: str = option("newton", "The direction of each step.", choices=METHODS)
    start: str = option("better", "The ML trajectory, or that scaled to the GV.", choices=STARTS)
    steps: int = option(3, "Steps of ascent.", least=0, most=10_000)
    covariance: str = option("diagonal", "The GV's covariance.", choices=("diagonal", "full"))
    context: bool = option(True, "Choose the GV by the utterance's context.")
    short: float = option(1.0, "With less speech, in seconds, less variance is asked for.", least=0)
    sharpness: float = option(
        1.0, "A factor on the GV of the mel-cepstrum from c2 up. Over 1 sharpens the formants.",
        least=0.1, most=4,
    )  # fmt: skip
    headroom: float = option(
        12.0, "The most dB by which a frame is louder than with `ml`. 0 sets no limit.", least=0
    )


class GlobalVariance(Generator):
    """Keeps the variance of natural speech, which ML loses (Toda, equation 27)."""

    name = "gv"
    Options = GvOptions
    capabilities = frozenset({"objective", "filter"})

    def __init__(self, options: GvOptions, model: Model) -> None:
        super().__init__(options, model)
        self._weighted, distributions = {}, read_variances(model, self.key())
        for stream in model.layout.streams:
            factor = options.streams.get(stream.name, stream.has_gv)
            distribution = distributions.get(stream.name)
            if distribution and options.weight * factor:
                self._weighted[stream.name] = distribution, options.weight * factor

    @classmethod
    def check(cls, options: GvOptions, layout: Layout) -> None:
        layout.check_names(options.streams)

    @classmethod
    def unused_options(cls, options: GvOptions, outline: Outline) -> Mapping[str, str]:
        if not options.weight:
            names = attrs.fields_dict(GvOptions).keys() - {"weight", "streams"}
            return dict.fromkeys(sorted(names), "weight is 0, so the GV is not used")
        return {} if options.steps else {"method": "steps is 0"}

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, Any]]:
        return [{}, {"short": 0.0}, {"short": 0.0, "method": "steepest", "covariance": "full"}]

    @classmethod
    def fit(cls, options: GvOptions, model: Model, data: "TrainingSet") -> Part:
        from sonorant_gv.statistics import fit_distributions

        return write_variances(fit_distributions(model, data), cls.key())[cls.key()]

    @classmethod
    def follow(cls, options: GvOptions, model: Model, change: Change) -> Mapping[str, Part]:
        """Scale each distribution to the new speaker's mean GV, and keep its tree."""
        variances, trust = change.variances, 1.0
        if change.data is not None:
            from sonorant_hmm.hsmm import mean_global_variance

            # As if one more utterance had the old GV.
            variances, count = mean_global_variance(change.data), len(change.data.examples)
            trust = count / (count + 1)
        scaled = {
            name: gv.scaled((variances.get(name, gv.usual) / gv.usual) ** trust)
            for name, gv in read_variances(model, cls.key()).items()
        }
        return write_variances(scaled, cls.key())

    def _problem(self, gaussian: Gaussian, scene: Scene) -> tuple[Objective, Floats]:
        """Return the objective of one stream, and its ML trajectory."""
        options, dims = self.options, scene.stream.dims
        matrix, vector = gaussian.equations()
        most_likely = matrix.factor().solve(vector)
        seconds = self.model.layout.seconds(int(np.count_nonzero(scene.speech)))
        if scene.stream.name not in self._weighted or not seconds:
            nowhere = np.zeros(len(vector), bool)
            return Objective(matrix, vector, nowhere, np.zeros(dims), np.eye(dims)), most_likely
        distribution, weight = self._weighted[scene.stream.name]
        phones = scene.phones if options.context else None
        target, precision = distribution.parameters(phones, options.covariance == "full")
        if scene.stream.kind == MEL_CEPSTRUM and options.sharpness != 1:
            target = target * np.where(np.arange(dims) < 2, 1, options.sharpness)
        if seconds < options.short:
            # A word cannot hold a sentence's variety of sounds, and rings if it is made to.
            share = seconds / options.short
            target = target**share * most_likely[scene.speech].var(axis=0) ** (1 - share)
        return Objective(matrix, vector, scene.speech, target, weight * precision), most_likely

    def _ascended(self, gaussian: Gaussian, scene: Scene, steps: int) -> Floats:
        if scene.stream.name not in self._weighted:
            matrix, vector = gaussian.equations()
            return matrix.factor().solve(vector)
        objective, most_likely = self._problem(gaussian, scene)
        options = self.options
        free = objective.ascend(most_likely, options.start, options.method, steps)
        if not (options.headroom and scene.stream.kind == MEL_CEPSTRUM and objective.counted.any()):
            return free
        held = without_clicks(free, most_likely, options.headroom)
        if not steps or held is free:
            return held
        # Holding a frame back may lose more than the ascent gained.
        start = objective.ascend(most_likely, options.start, options.method, 0)
        return max(held, without_clicks(start, most_likely, options.headroom), key=objective)

    def generate(self, gaussian: Gaussian, scene: Scene) -> Floats:
        return self._ascended(gaussian, scene, self.options.steps)

    def start(self, gaussian: Gaussian, scene: Scene) -> Floats:
        return self._ascended(gaussian, scene, 0)

    def objective(self, gaussian: Gaussian, scene: Scene, trajectory: Floats) -> float:
        return self._problem(gaussian, scene)[0](trajectory)
