"""The laws of a front end."""

import collections
import contextlib
import itertools
import operator
from typing import Any

import numpy as np
from hypothesis import strategies as st

from sonorant.base.errors import SonorantError
from sonorant.context.labels import parse_labels
from sonorant.context.utterance import Utterance
from sonorant.interfaces import Frontend, Marking
from sonorant.interfaces.abilities import MixesLanguages
from sonorant.model.model import Model
from sonorant.testing import strategies
from sonorant.testing.law import Broken, Case, Law, Listed, expect
from sonorant.testing.laws.common import common_laws
from sonorant.testing.subject import Setting, Subject
from sonorant.testing.vocabulary import (
    Vocabulary,
    candidates,
    phones_of,
    readings,
    spoken,
    vocabulary_of,
)


def _texts(model: Model) -> st.SearchStrategy[dict[str, Any]]:
    return st.fixed_dictionaries({"text": strategies.texts()})


def _read(frontend: Frontend, text: str) -> list[Utterance]:
    with contextlib.suppress(SonorantError):
        return list(frontend.utterances(text))
    return []


def any_text_gives_contexts_or_a_clear_error(setting: Setting, text: str) -> None:
    """Any Unicode text gives well-formed utterances, or a `SonorantError` with a message."""
    try:
        utterances = list(setting.component.utterances(text))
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
    frontend = setting.component
    questions = frontend.questions()
    expect(questions.binary, "at least one question", "none")
    labels = [label for utterance in _read(frontend, text) for label in utterance.labels]
    answers, numbers = questions.answers(labels), questions.numbers(labels)
    shape = len(labels), len(questions.binary)
    expect(answers.shape == shape, f"answers of shape {shape}", answers.shape)
    expect(np.isfinite(numbers).all(), "finite numbers", numbers)


def choices_are_realised(setting: Setting, text: str) -> None:
    """`realise` gives the phones that were chosen from the transcript, in any of its languages."""
    frontend = setting.component
    languages = frontend.languages if isinstance(frontend, MixesLanguages) else ()
    for reader in (frontend, *(frontend.reading(language) for language in languages)):
        try:
            transcript = reader.transcript(text, "take")
        except SonorantError:
            continue
        for choices in ([0] * len(transcript.slots), [len(slot) - 1 for slot in transcript.slots]):
            phones = [context.phone for context in frontend.realise(transcript, choices).contexts]
            expect(phones == transcript.phones(choices), transcript.phones(choices), phones)


def _each_option_set(subject: Subject, seed: int) -> list[Case]:
    """List one setting for each set of options, as the layout does not matter to reading."""
    return [
        (setting, {}) for setting in {id(s.selected): s for s in subject.settings[::-1]}.values()
    ]


def _readable(subject: Subject, seed: int) -> list[Case]:
    """Return each set of options with words that it reads, if the kit knows any."""
    settings = (setting for setting, _ in _each_option_set(subject, seed))
    found = ((setting, vocabulary_of(setting.component)) for setting in settings)
    return [(setting, {"vocabulary": words}) for setting, words in found if words]


def different_words_sound_different(setting: Setting) -> None:
    """In some script or notation, different words get different phones.

    A front end for a notation that the kit does not know refuses its words with an error.
    """
    if not vocabulary_of(setting.component):
        found = [readings(setting.component, vocabulary) for vocabulary in candidates()]
        heard = {phones for own in found for phones in own or ()}
        refuses = found[0] is None and not any(heard)
        expect(refuses, "phones that depend on the text", sorted(heard)[:5])


def every_word_is_spoken_in_order(setting: Setting, vocabulary: Vocabulary) -> None:
    """Each word of a text has a say in its phones, and they come in the order of the words."""
    frontend = setting.component
    alone = [phones_of(frontend, word) for word in vocabulary.words]
    for first, second in itertools.combinations(range(4), 2):
        forwards, backwards = alone[first] + alone[second], alone[second] + alone[first]
        got = phones_of(frontend, vocabulary.text([first, second]))
        expect(got != backwards or got == forwards, forwards, got)
    for place in range(3):
        texts = [vocabulary.text([*range(place), i, *range(2 - place)]) for i in range(len(alone))]
        found = {phones_of(frontend, text) for text in texts}
        expect(len(found) > 1, f"different phones for {texts}", found)
    if vocabulary.gap == " ":
        for texts in _sentence_pairs(vocabulary):
            with contextlib.suppress(SonorantError):
                found = {phones_of(frontend, text) for text in texts}
                expect(len(found) > 1, f"different phones for {texts}", found)


def _sentence_pairs(vocabulary: Vocabulary) -> list[list[str]]:
    """List texts of two sentences that differ in the first, and in the second."""
    words = [word.capitalize() for word in vocabulary.words]
    return [[f"{word}! {words[0]}!" for word in words], [f"{words[0]}! {word}!" for word in words]]


def no_phone_is_lost(setting: Setting, vocabulary: Vocabulary) -> None:
    """Speaking neither drops a phone at an end of a text, nor reorders those of `transcript`."""
    frontend, extras = setting.component, []
    for index, word in enumerate(vocabulary.words):
        once, twice = phones_of(frontend, word), phones_of(frontend, vocabulary.text([index] * 2))
        if len(twice) > 2 * len(once):
            extras.append(tuple(collections.Counter(twice) - collections.Counter(2 * once)))
        transcript = frontend.transcript(word, "take")
        written = transcript.phones([0] * len(transcript.slots))
        usual = tuple(phone for phone in written if phone not in transcript.pauses)
        mangled = sorted(once) == sorted(usual) or once in (usual[1:], usual[:-1])
        expect(once == usual or not mangled, f"{usual} for {word!r}", once)
    # A mark between words would be the same phone each time, and liaison comes only now and then.
    lost = len(extras) == len(vocabulary.words) and len(set(extras)) > 1
    expect(not lost, "a word said twice to have twice its phones", f"these more: {extras}")


def contexts_belong_to_their_phones(setting: Setting, vocabulary: Vocabulary) -> None:
    """Labels name their own phone rather than a neighbour, and word indices count up from 0."""
    text = vocabulary.text(range(3))
    for utterance in setting.component.utterances(text):
        indices = [c.word for c in utterance.contexts if c.word is not None]
        counted = [index for index, _ in itertools.groupby(indices)]
        wanted = list(range(len(utterance.words)))
        expect(
            not indices or counted == wanted, f"the words {wanted} of {utterance.words}", indices
        )
    contexts = spoken(setting.component, text)
    phones, named = [c.phone for c in contexts], [_named_phone(c.label) for c in contexts]
    own, *others = (
        sum(map(operator.eq, phones, labels))
        for labels in (named, named[1:], ["", *named], named[::-1])
    )
    expect(own >= max(others), f"labels for {phones}", f"labels for {named}")


def _named_phone(label: str) -> str:
    """Return the centre phone of a label in the form of HTS, and any other label as it is."""
    with contextlib.suppress(SonorantError, IndexError):
        return parse_labels(label).contexts[0].phone
    return label


def questions_tell_phones_apart(setting: Setting, vocabulary: Vocabulary) -> None:
    """Different phones get different labels, and some question tells two contexts apart."""
    frontend = setting.component
    contexts = [context for word in vocabulary.words for context in spoken(frontend, word)]
    labels = {context.label for context in contexts}
    expect(len(labels) > 1, "different labels for different phones", labels)
    questions = frontend.questions_for({context.phone for context in contexts})
    # The default is the voice's own questions, which `train` takes from `questions`.
    questions = frontend.questions() if questions is setting.model.questions else questions
    # The questions may be about sounds that the kit's words lack, so their patterns are read too.
    hints = (p.strip("*-+") for question in questions.binary for p in question.patterns)
    texts = itertools.chain((v.text(range(len(v.words))) for v in candidates()), hints)
    for text in itertools.chain([vocabulary.text(range(len(vocabulary.words)))], texts):
        labels |= {label for utterance in _read(frontend, text) for label in utterance.labels}
        answers = np.hstack([questions.answers([*labels]), questions.numbers([*labels])])
        if (answers != answers[0]).any():
            return
    raise Broken("a question that tells two contexts apart", "the same answers for all")


def marks_are_labelled_and_learnt(setting: Setting, vocabulary: Vocabulary) -> None:
    """Marks change labels and no phone. With no weights they are the rules', and weights count."""
    frontend, text = setting.component, vocabulary.text(range(3))
    transcript = frontend.transcript(text, "take")
    choices = (0,) * len(transcript.slots)
    marking, plain = frontend.marking(transcript, choices), frontend.realise(transcript, choices)
    usual = marking.utterance(marking.likeliest({}))
    expect(usual == plain, plain.labels, usual.labels)
    weights = {
        mark.kind: dict.fromkeys(mark.features, -50.0 if mark.usual else 50.0)
        for mark in marking.marks
        if mark.heard is None
    }
    turned = marking.utterance(marking.likeliest(weights))
    phones = [[context.phone for context in own.contexts] for own in (plain, turned)]
    expect(phones[0] == phones[1], *phones)
    expect(turned.labels != plain.labels, "other labels for other marks", "the same")
    model = setting.model.with_parts({frontend.key(): Marking.part_of(weights)})
    learnt = setting.selected.build(model)
    expect(learnt.realise(transcript, choices) == turned, "the marks of its weights", "others")
    expect(spoken(learnt, text) != spoken(frontend, text), "speech by its weights", "the rules'")


LAWS = [
    *common_laws("frontend", _texts, _read),
    Law("frontend", any_text_gives_contexts_or_a_clear_error, _texts, 200),
    Law("frontend", every_question_can_be_asked, _texts, 30),
    Law("frontend", choices_are_realised, _texts),
    Law("frontend", different_words_sound_different, Listed(_each_option_set)),
    Law("frontend", every_word_is_spoken_in_order, Listed(_readable)),
    Law("frontend", no_phone_is_lost, Listed(_readable)),
    Law("frontend", contexts_belong_to_their_phones, Listed(_readable)),
    Law("frontend", questions_tell_phones_apart, Listed(_readable)),
    Law("frontend", marks_are_labelled_and_learnt, Listed(_readable), capability="marks"),
]
