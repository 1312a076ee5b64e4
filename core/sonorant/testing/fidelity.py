"""How well a duration model's or an acoustic model's output follows its phones and its corpus.

A trial model may be trained very little, so its error is seldom held to a limit. It is compared
with the error of the same output after a mistake is undone, such as time running backwards.
"""

import itertools
from collections.abc import Callable, Mapping, Sequence

import attrs
import numpy as np

from sonorant.base.arrays import Floats, Ints
from sonorant.context.utterance import Utterance
from sonorant.interfaces import AcousticModel, Phones
from sonorant.interfaces.training_set import TrainingSet
from sonorant.model.model import Model
from sonorant.testing.law import expect
from sonorant.testing.strategies import spoken_contexts
from sonorant.testing.tiny import WORDS

Mistake = Callable[[Floats, Ints], Floats]
"""Rearranges one utterance's output, given its durations `(phones, states)`."""

_JUDGED_EXAMPLES = 8
_CLEARLY_LOWER = 0.8


@attrs.frozen(eq=False)
class Prediction:
    """A model's output for a training utterance, and the true values, which are NaN if unknown."""

    output: Floats
    truth: Floats
    durations: Ints


def judged(model: Model, data: TrainingSet) -> list[tuple[Phones, Ints]]:
    """Return the phones and the durations of the examples that a model is judged on."""
    examples = data.examples[:_JUDGED_EXAMPLES]
    return [(Phones.ask(model.questions, e.utterance), e.durations) for e in examples]


def predictions(acoustic: AcousticModel, data: TrainingSet) -> dict[str, list[Prediction]]:
    """Predict each stream's static means `(frames, dims)`, and its voicing as 0 or 1."""
    found: dict[str, list[Prediction]] = {}
    for example, (phones, durations) in zip(
        data.examples, judged(acoustic.model, data), strict=False
    ):
        gaussians = acoustic.gaussians(phones, durations)
        for name, truth in example.features().items():
            means, voiced = gaussians[name].means[:, 0], gaussians[name].voiced
            if voiced is not None:
                voicing = Prediction(1.0 * voiced[:, None], 1.0 - np.isnan(truth[:, :1]), durations)
                found.setdefault(f"{name} voicing", []).append(voicing)
                means = np.where(voiced[:, None], means, np.nan)
            found.setdefault(name, []).append(Prediction(means, truth, durations))
    return found


def error(own: Sequence[Prediction], mistake: Mistake = lambda output, _: output) -> float:
    """Return the mean squared error, over the values that are known, after a rearrangement."""
    gaps = np.concatenate([(mistake(p.output, p.durations) - p.truth).ravel() for p in own])
    known = gaps[~np.isnan(gaps)]
    return float(np.mean(known**2)) if len(known) else np.nan


def variance(own: Sequence[Prediction]) -> float:
    """Return the error that the mean of the true values would have."""
    truth = np.ma.masked_invalid(np.vstack([p.truth for p in own]))
    return float(np.ma.filled(truth.var(axis=0), np.nan).mean())


def expect_no_mistake(
    name: str, own: Sequence[Prediction], mistakes: Mapping[str, Mistake]
) -> None:
    """Raise if a rearrangement of the output explains the corpus, and the output itself less."""
    plain, spread = error(own), variance(own)
    for how, mistake in mistakes.items():
        undone = error(own, mistake)
        better = undone < _CLEARLY_LOWER * min(plain, spread)
        got = f"a squared error of {plain:.3g}, and of {undone:.3g} when it is {how}"
        expect(not better, f"{name} to fit the corpus best as it is", got)


def _flipped_in_phones(output: Floats, durations: Ints) -> Floats:
    pieces = np.split(output, np.cumsum(durations.sum(axis=1))[:-1])
    return np.concatenate([piece[::-1] for piece in pieces])


def _negated(output: Floats, _: Ints) -> Floats:
    return 2 * np.ma.filled(np.ma.masked_invalid(output).mean(axis=0), np.nan) - output


FRAME_MISTAKES: dict[str, Mistake] = {
    "reversed in time": lambda output, _: output[::-1],
    "reversed within each phone": _flipped_in_phones,
    "turned upside down": _negated,
    "given its dimensions in reverse": lambda output, _: output[:, ::-1],
}


def expect_fits_the_corpus(
    acoustic: AcousticModel, data: TrainingSet, mistakes: Mapping[str, Mistake] = FRAME_MISTAKES
) -> None:
    """Raise if the means ignore the phones, or fit the corpus better with a mistake undone."""
    for name, own in predictions(acoustic, data).items():
        inverted: dict[str, Mistake] = {"inverted": lambda output, _: 1 - output}
        expect_no_mistake(name, own, inverted if name.endswith(" voicing") else mistakes)
    durations = np.full((CHAIN, acoustic.model.layout.states), 4)
    changes = responses(acoustic.model, lambda phones: phone_means(acoustic, phones, durations))
    expect(
        any(map(np.any, changes.values())), "means that depend on the phones", "the same for all"
    )


def phone_means(acoustic: AcousticModel, phones: Phones, durations: Ints) -> dict[str, Floats]:
    """Return the static means `(frames, dims)` by stream name."""
    return {name: g.means[:, 0] for name, g in acoustic.gaussians(phones, durations).items()}


CHAIN = 7
"""The number of phones in the utterances of `responses`."""

PLACES = (1, 2, 4)
"""The positions at which `responses` replaces a phone. Read backwards, each is another."""


def responses(model: Model, run: Callable[[Phones], Mapping[str, Floats]]) -> dict[str, Floats]:
    """Measure how each row of `run`'s arrays changes when one phone is replaced.

    The result is the mean squared change `(len(PLACES), rows)`. No other phone's label changes.
    """
    contexts = list({c.phone: c for c in spoken_contexts(" ".join(WORDS)) if not c.pause}.values())
    chain = list(itertools.islice(itertools.cycle(contexts), CHAIN))

    def replaced(place: int) -> list[Mapping[str, Floats]]:
        chains = ((*chain[:place], context, *chain[place + 1 :]) for context in contexts)
        return [run(Phones.ask(model.questions, Utterance(own))) for own in chains]

    outputs = [replaced(place) for place in PLACES]
    return {
        name: np.array(
            [np.mean([(o[name] - own[0][name]) ** 2 for o in own], axis=(0, 2)) for own in outputs]
        ).round(18)
        for name in outputs[0][0]
    }


def own_and_other(changes: Floats) -> tuple[float, float]:
    """Average `(len(PLACES), CHAIN)` changes: in the replaced phone, and in the next highest."""
    rows = np.arange(len(PLACES))
    others = changes.copy()
    others[rows, PLACES] = 0
    return float(changes[rows, PLACES].mean()), float(others.max(axis=1).mean())
