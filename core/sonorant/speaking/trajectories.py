"""Generates a trajectory for each stream, from phones and their durations."""

from collections.abc import Mapping

import numpy as np

from sonorant.base.arrays import Bools, Floats, Ints
from sonorant.base.errors import SonorantError
from sonorant.interfaces import AcousticModel, Generator, Phones, Scene
from sonorant.model.gaussian import Gaussian
from sonorant.plugging.faults import blaming_plugins, check_shape, wrong_result


def _check(acoustic: AcousticModel, gaussians: Mapping[str, Gaussian], frames: int) -> None:
    for stream in acoustic.model.layout.streams:
        gaussian = gaussians.get(stream.name) if isinstance(gaussians, Mapping) else None
        if not isinstance(gaussian, Gaussian):
            raise wrong_result(acoustic, f"no Gaussian for the stream {stream.name}")
        shape = frames, len(gaussian.windows), stream.dims
        check_shape(acoustic, f"{stream.name} means", gaussian.means, shape)
        if gaussian.voiced is not None and gaussian.voiced.dtype != bool:
            raise wrong_result(acoustic, f"{stream.name} voicing that is not boolean")


def _trajectory(
    acoustic: AcousticModel, generator: Generator, gaussian: Gaussian, scene: Scene
) -> Floats:
    stream = scene.stream
    try:
        with blaming_plugins(type(generator)):
            trajectory = generator.generate(gaussian, scene)
        shape = len(gaussian.means), stream.dims
        check_shape(generator, f"a trajectory for {stream.name}", trajectory, shape)
        if not np.isfinite(trajectory).all():
            raise wrong_result(generator, f"NaN or infinity for {stream.name}")
    except SonorantError as error:
        # The Gaussian's values are looked at only now, since that takes time.
        finite = np.isfinite(gaussian.means).all() and np.isfinite(gaussian.precisions).all()
        if not finite or gaussian.precisions.min() < 0 or gaussian.precisions[:, 0].min() == 0:
            result = f"{stream.name} means that are not finite, or precisions that are not positive"
            raise wrong_result(acoustic, result) from error
        raise
    return trajectory


def trajectories(
    acoustic: AcousticModel, generator: Generator, phones: Phones, durations: Ints
) -> dict[str, Floats]:
    """Generate each stream's trajectory `(frames, dims)`, with NaN in unvoiced frames."""
    with blaming_plugins(type(acoustic)):
        gaussians = acoustic.gaussians(phones, durations)
    return generated(acoustic, generator, gaussians, phones, phones.utterance.speech(durations))


def generated(
    acoustic: AcousticModel,
    generator: Generator,
    gaussians: Mapping[str, Gaussian],
    phones: Phones,
    speech: Bools,
    first: int = 0,
) -> dict[str, Floats]:
    """Generate the trajectories of given Gaussians, which start at the utterance's frame `first`.

    `speech` `(frames,)` is false in pauses.
    """
    _check(acoustic, gaussians, len(speech))
    features, places = {}, first + np.arange(len(speech))
    for stream in acoustic.model.layout.streams:
        gaussian = gaussians[stream.name]
        if (voiced := gaussian.voiced) is None:
            scene = Scene(stream, phones, speech, places=places)
            trajectory = _trajectory(acoustic, generator, gaussian, scene)
        else:
            trajectory = np.full((len(voiced), stream.dims), np.nan)
            if voiced.any():
                scene = Scene(stream, phones, speech[voiced], places=places[voiced])
                trajectory[voiced] = _trajectory(acoustic, generator, gaussian.joined(), scene)
        features[stream.name] = trajectory
    return features
