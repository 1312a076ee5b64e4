"""Contexts, label files, questions and decision trees."""

from sonorant.context.clustering import grow_gaussians, grow_tree
from sonorant.context.labels import PAUSES, parse_labels
from sonorant.context.passages import FLUSH, cut_passages, ends_sentence, last_word
from sonorant.context.tied import TiedGaussians, streams_part, tied_streams
from sonorant.context.trees import Forest
from sonorant.context.utterance import Context, Ending, Transcript, Utterance
from sonorant.model.questions import NumericQuestion, Question, QuestionSet

__all__ = [
    "FLUSH",
    "PAUSES",
    "Context",
    "Ending",
    "Forest",
    "NumericQuestion",
    "Question",
    "QuestionSet",
    "TiedGaussians",
    "Transcript",
    "Utterance",
    "cut_passages",
    "ends_sentence",
    "grow_gaussians",
    "grow_tree",
    "last_word",
    "parse_labels",
    "streams_part",
    "tied_streams",
]
