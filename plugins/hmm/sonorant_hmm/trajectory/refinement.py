"""What a trajectory trainer asks of an acoustic model."""

from collections.abc import Mapping

import attrs

from sonorant.api import option
from sonorant.training import TrainingSet, in_content_order
from sonorant_hmm.trajectory.criteria import Criterion


@attrs.frozen
class TrajectoryOptions:
    iterations: int = option(
        30, "The most iterations. Three make a pass of a network.", least=1, most=10_000
    )
    held_out: float = option(0.05, "Share of utterances that only judge.", least=0, most=0.5)
    patience: int = option(3, "Stop after this many iterations that they find no better.", least=1)


@attrs.frozen(eq=False)
class Refinement:
    """A request to maximise `criteria`, by stream name, over the aligned examples in `training`.

    Those in `judging` only say when to stop, and may be none. The model was first trained on them
    too, so they favour the start unfairly: keep the best step, and never the start. `name` is the
    trainer's.
    """

    name: str
    criteria: Mapping[str, Criterion]
    training: TrainingSet
    judging: TrainingSet
    options: TrajectoryOptions

    @classmethod
    def of(
        cls,
        name: str,
        criteria: Mapping[str, Criterion],
        data: TrainingSet,
        options: TrajectoryOptions,
    ) -> "Refinement":
        """Make a request, with the share `options.held_out` of the examples set aside."""
        ranked = in_content_order(data.examples)
        judges = round(options.held_out * len(ranked))
        return cls(name, criteria, data.only(ranked[judges:]), data.only(ranked[:judges]), options)
