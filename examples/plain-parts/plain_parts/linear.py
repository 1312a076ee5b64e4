import numpy as np

from sonorant.api import AcousticModel, Bools, Floats, Gaussian, Ints, Phones


def predictors(answers: Bools) -> Floats:
    """`(phones, 1 + questions)`: a constant, then the answers."""
    return np.column_stack([np.ones(len(answers)), answers])


class Linear(AcousticModel):
    """Each state's mean is a linear function of the phone's answers."""

    name = "linear"
    needs = ("acoustic.linear",)

    def gaussians(self, phones: Phones, durations: Ints) -> dict[str, Gaussian]:
        inputs, result = predictors(phones.answers), {}
        for stream in self.model.layout.streams:
            # The columns are the stream's dimensions, then the share of voiced frames.
            shape = inputs.shape[1], durations.shape[1], stream.dims + 1
            states = np.tensordot(inputs, self.part.array(stream.name, *shape), 1)
            frames = np.repeat(states.reshape(durations.size, -1), durations.ravel(), axis=0)
            means = frames[:, None, :-1]
            voiced = frames[:, -1] > 0.5 if stream.msd else None
            result[stream.name] = Gaussian(means, np.ones_like(means), voiced=voiced)
        return result
