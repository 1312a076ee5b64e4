"""A front end for contexts that were made elsewhere."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import attrs

from sonorant.api import Frontend, SonorantError, option, prefix_errors, read_text
from sonorant.context import (
    PAUSES,
    QuestionSet,
    Transcript,
    Utterance,
    parse_labels,
)
from sonorant_hts.question_files import parse_questions

_MAX_BYTES = 16 << 20


@attrs.frozen
class LabelsOptions:
    questions: str = option("", "An HTS or Merlin question file.", training=True)
    folder: str = option("", "A folder of NAME.lab files to use in place of the transcripts.")
    pauses: tuple[str, ...] = option(PAUSES, "The silent phones.")


class Labels(Frontend):
    """HTS full-context labels, timed or not, in place of text."""

    name = "labels"
    Options = LabelsOptions

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, str]]:
        (path := folder / "trial.hed").write_text(
            'QS "C-a" {-a+}\nQS "C-s" {-s+}\nQS "C-m" {-m+}\nCQS "last" {-(\\d+)}\n'
        )
        return [{"questions": str(path)}]

    def labels(self, text: str) -> Utterance:
        return parse_labels(text, self.options.pauses)

    def passages(self, pieces: Iterable[str]) -> Iterator[str]:
        """Join all the pieces: labels are one utterance, whatever their lines look like."""
        yield "".join(pieces)

    def utterances(self, text: str) -> Iterator[Utterance]:
        try:
            utterance, questions = self.labels(text), self.model.questions
            if not utterance.contexts:
                return
            if questions.binary and not questions.answers(utterance.labels).any():
                raise SonorantError("none of the voice's questions applies to this")
        except SonorantError as error:
            raise SonorantError(f"this voice takes HTS labels, not text: {error}") from None
        yield utterance

    def questions(self) -> QuestionSet:
        path = self.options.questions
        if not path:
            raise SonorantError("labels need a question file: --set frontend.questions=FILE.hed")
        text = read_text(path, _MAX_BYTES)
        with prefix_errors(path):
            return parse_questions(text)

    def transcript(self, text: str, name: str) -> Transcript:
        if self.options.folder:
            text = read_text(Path(self.options.folder, f"{name}.lab"), _MAX_BYTES)
        return super().transcript(text, name)
