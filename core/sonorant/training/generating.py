"""What a voice generates for its training examples, for a component that learns from that."""

from collections.abc import Iterable, Iterator

from sonorant.base.arrays import Floats
from sonorant.base.errors import SonorantError
from sonorant.interfaces import Generator, Phones, Scene
from sonorant.interfaces.abilities import HasSpeakers
from sonorant.interfaces.example import Example
from sonorant.model.gaussian import Gaussian
from sonorant.model.model import Model
from sonorant.model.streams import Features
from sonorant.plugging.assembly import parts_read, select
from sonorant.speaking.trajectories import trajectories


class _Mean(Generator):
    name = "mean"

    def generate(self, gaussian: Gaussian, scene: Scene) -> Floats:
        matrix, vector = gaussian.equations()
        return matrix.factor().solve(vector)


def generated_for(
    model: Model, examples: Iterable[Example], generator: Generator | None = None
) -> Iterator[tuple[Example, Features]]:
    """Yield each aligned example, and the streams that the voice generates with its durations.

    They are the most likely ones, unless `generator` is given. A voice of several speakers speaks
    as the example's. The caller must have `acoustic` in its `needs`.
    """
    selected = select("acoustic", model.config.choices["acoustic"], model.packages)
    if not model.parts.keys() >= set(parts_read(selected.cls)):
        raise SonorantError("to generate in `fit`, a component must have 'acoustic' in its `needs`")
    acoustic = usual = selected.build(model)
    points, speaker = usual.speakers() if isinstance(usual, HasSpeakers) else {}, None
    for example in examples:
        if example.speaker != speaker:
            speaker = example.speaker
            parts = usual.for_speaker(points[speaker]) if speaker in points else {}
            acoustic = selected.build(model.with_parts(parts)) if parts else usual
        asked = Phones.ask(model.questions, example.utterance), example.durations
        yield example, trajectories(acoustic, generator or _Mean(None, model), *asked)
