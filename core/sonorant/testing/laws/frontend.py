"""The laws of a front end."""

import contextlib
from typing import Any

import numpy as np
from hypothesis import strategies as st

from sonorant.base.errors import SonorantError
from sonorant.context.utterance import Utterance
from sonorant.interfaces import Frontend
from sonorant.testing import strategies
from sonorant.testing.law import Law, expect
from sonorant.testing.laws.common import common_laws
from sonorant.testing.subject import Setting


def _texts(setting: Setting) -> st.SearchStrategy[dict[str, Any]]:
    return st.fixed_dictionaries({"text": strategies.texts()})


def _read(frontend: Frontend, text: str) -> list[Utterance]:
    with contextlib.suppress(SonorantError):
        return list(frontend.utterances(text))
    return []


def any_text_gives_contexts_or_a_clear_error(setting: Setting, text: str) -> None:
    """Any Unicode text gives well-formed utterances, or a `SonorantError` with a message."""
    try:
        utterances = list(setting.build().utterances(text))
    except SonorantError as error:
        expect(str(error).strip(), "a message", "an empty one")
        return
    for utterance in utterances:
        expect(utterance.contexts, "at least one context", utterance)
        for context in utterance.contexts:
            expect(context.label.split() == [context.label], "a label with no spaces", context)
            words = None, *range(len(utterance.words))
            expect(context.word in words, f"an index into {utterance.words}", context)


def every_question_can_be_asked(setting: Setting, text: str) -> None:
    """There are questions, and each has an answer for every context."""
    frontend = setting.build()
    questions = frontend.questions()
    expect(questions.binary, "at least one question", "none")
    labels = [label for utterance in _read(frontend, text) for label in utterance.labels]
    answers, numbers = questions.answers(labels), questions.numbers(labels)
    shape = len(labels), len(questions.binary)
    expect(answers.shape == shape, f"answers of shape {shape}", answers.shape)
    expect(np.isfinite(numbers).all(), "finite numbers", numbers)


def choices_are_realised(setting: Setting, text: str) -> None:
    """`realise` gives the phones that were chosen from the transcript."""
    frontend = setting.build()
    try:
        transcript = frontend.transcript(text, "take")
    except SonorantError:
        return
    for choices in ([0] * len(transcript.slots), [len(slot) - 1 for slot in transcript.slots]):
        phones = [context.phone for context in frontend.realise(transcript, choices).contexts]
        expect(phones == transcript.phones(choices), transcript.phones(choices), phones)


LAWS = [
    *common_laws("frontend", _texts, _read),
    Law("frontend", any_text_gives_contexts_or_a_clear_error, _texts, 200),
    Law("frontend", every_question_can_be_asked, _texts, 30),
    Law("frontend", choices_are_realised, _texts),
]
