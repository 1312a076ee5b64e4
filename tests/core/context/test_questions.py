import fnmatch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sonorant import SonorantError
from sonorant.context import NumericQuestion, Question, QuestionSet, parse_labels
from sonorant_hts.question_files import parse_questions

GLOBS = st.lists(st.lists(st.text("ab-*?", max_size=7), max_size=3), max_size=12)


@given(GLOBS, st.lists(st.text("ab-", max_size=8), max_size=12))
def test_answers_equal_fnmatch(globs, labels):
    questions = QuestionSet(tuple(Question("q", tuple(patterns)) for patterns in globs))
    expected = [[any(fnmatch.fnmatchcase(x, p) for p in ps) for ps in globs] for x in labels]
    assert questions.answers(labels).tolist() == expected


@pytest.mark.parametrize(
    ("file", "labels"),
    [
        ("questions_qst001.hed", "alice-labels/alice02.lab"),
        ("questions-radio_dnn_416.hed", "slt-labels/arctic_a0001.lab"),
    ],
)
def test_real_question_files_equal_fnmatch(data, file, labels):
    questions = parse_questions((data / "hts/questions" / file).read_text())
    labels = parse_labels((data / "hts" / labels).read_text()).labels[:12]
    expected = [
        [any(fnmatch.fnmatchcase(label, p) for p in q.patterns) for q in questions.binary]
        for label in labels
    ]
    assert questions.answers(labels).tolist() == expected


def test_merlin_anchoring():
    questions = parse_questions(
        'QS "LL-l" {l^}\r\n\r\n# note\r\nQS "C-a" {-a+,-e+}\r\n'
        'CQS "last" {-(\\d+)}\r\nCQS "first" {/J:(\\d+)+}\r\n'
    )
    labels = ["l^b-a+c/B:1-1-2@3/J:9+7-2", "el^b-o+c/B:1-1-2@3/J:x+7-14"]
    assert questions.answers(labels).tolist() == [[True, True], [False, False]]
    assert questions.numbers(labels).tolist() == [[2, 9], [14, -1]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("", "no QS"), ('QS "a" {*}\nnonsense', "line 2"), ('CQS "n" {abc}', "exactly one")],
)
def test_bad_question_files(text, cause):
    with pytest.raises(SonorantError, match=cause):
        parse_questions(text)


_PIECES = st.text("ab/1", min_size=1, max_size=2)


@given(
    st.lists(st.tuples(_PIECES, _PIECES), max_size=5),
    st.lists(st.text("ab/é019", max_size=30), max_size=8),
)
def test_numbers_from_the_kernel_are_those_of_the_expressions(surroundings, labels):
    numeric = tuple(
        NumericQuestion("q", rf"{before}(\d+){after}") for before, after in surroundings
    )
    found = QuestionSet((), numeric).numbers(labels)
    assert found.T.tolist() == [question.ask(labels) for question in numeric]
