"""An utterance as the duration and acoustic models are given it."""

import attrs

from sonorant.base.arrays import Bools
from sonorant.context.utterance import Utterance
from sonorant.model.questions import QuestionSet


@attrs.frozen(eq=False)
class Phones:
    """An utterance with its answers `(phones, questions)` to the voice's questions."""

    utterance: Utterance
    answers: Bools

    @classmethod
    def ask(cls, questions: QuestionSet, utterance: Utterance) -> "Phones":
        return cls(utterance, questions.answers(utterance.labels))

    def __len__(self) -> int:
        return len(self.answers)

    def __getitem__(self, span: slice) -> "Phones":
        contexts = self.utterance.contexts[span]
        return Phones(attrs.evolve(self.utterance, contexts=contexts), self.answers[span])
