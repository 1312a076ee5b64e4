"""A model's trees, under the names of the parts that hold them."""

from sonorant.api import Model, Stream
from sonorant.context import TiedGaussians


def duration_states(model: Model) -> TiedGaussians:
    shape = (model.layout.states,), 1, len(model.questions.binary)
    return TiedGaussians.from_part(model.parts["duration.diagonal"], "states", *shape)


def global_variance(model: Model, stream: Stream) -> TiedGaussians | None:
    part, prefix = model.parts.get("generator.gv"), f"{stream.name}.context"
    if part is None or f"{prefix}.means" not in part.arrays:
        return None
    return TiedGaussians.from_part(part, prefix, (stream.dims,), 1, len(model.questions.binary))
