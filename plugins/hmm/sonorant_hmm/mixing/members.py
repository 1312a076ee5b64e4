"""The voices of a mix, and their weights, as one part."""

from collections.abc import Sequence

import attrs
import numpy as np

from sonorant import Voice
from sonorant.api import ALIGNER, Config, Floats, Model, Part, Phones, SonorantError
from sonorant.context import QuestionSet

MIX = "mix"
MAX_VOICES = 32


@attrs.frozen(eq=False)
class Members:
    """The voices of a mix. `weights` `(2, voices)` sum to 1 at an utterance's start and end."""

    voices: Sequence[Voice]
    weights: Floats

    def along(self, lengths: Floats) -> Floats:
        """Return the weights `(spans, voices)` in the middle of spans that fill an utterance."""
        places = ((np.cumsum(lengths) - lengths / 2) / np.sum(lengths))[:, None]
        return self.weights[0] + places * (self.weights[1] - self.weights[0])

    def asked(self, phones: Phones) -> list[tuple[Voice, Phones]]:
        return [(v, Phones.ask(v.model.questions, phones.utterance)) for v in self.voices]

    def to_part(self) -> Part:
        arrays, records = {"weights": self.weights}, []
        for index, model in enumerate(voice.model for voice in self.voices):
            parts = {key: part for key, part in model.parts.items() if key != ALIGNER}
            for key, part in parts.items():
                arrays |= {f"{index}/{key}/{name}": a for name, a in part.arrays.items()}
            records.append(
                {
                    "config": model.config.to_json(),
                    "packages": dict(model.packages),
                    "questions": model.questions.to_json(),
                    "parts": {key: dict(part.meta) for key, part in parts.items()},
                }
            )
        return Part(arrays, {"voices": records})

    @classmethod
    def of(cls, model: Model) -> "Members":
        whole, voices = model.parts[MIX], []
        if not 0 < len(whole.meta["voices"]) <= MAX_VOICES:
            raise SonorantError(f"a mix holds 1 to {MAX_VOICES} voices")
        for index, record in enumerate(whole.meta["voices"]):
            if MIX in record["parts"]:
                raise SonorantError("a mix cannot hold another")
            parts = {}
            for key, meta in record["parts"].items():
                prefix = f"{index}/{key}/"
                named = ((name, a) for name, a in whole.arrays.items() if name.startswith(prefix))
                parts[key] = Part({name.removeprefix(prefix): a for name, a in named}, meta)
            config, questions = Config().updated(record["config"]), record["questions"]
            own = Model(config, model.layout, QuestionSet.from_json(questions), parts)
            voices.append(Voice(attrs.evolve(own, packages=record["packages"])))
        return cls(voices, whole.array("weights", 2, len(voices)).astype(float))
