"""Contexts, label files, questions and decision trees."""

from sonorant.context.clustering import grow_tree
from sonorant.context.labels import PAUSES, format_labels, parse_labels
from sonorant.context.questions import NumericQuestion, Question, QuestionSet, parse_questions
from sonorant.context.tied import TiedGaussians, streams_part, tied_streams
from sonorant.context.trees import Forest
from sonorant.context.utterance import Context, Transcript, Utterance

__all__ = [
    "PAUSES",
    "Context",
    "Forest",
    "NumericQuestion",
    "Question",
    "QuestionSet",
    "TiedGaussians",
    "Transcript",
    "Utterance",
    "format_labels",
    "grow_tree",
    "parse_labels",
    "parse_questions",
    "streams_part",
    "tied_streams",
]
