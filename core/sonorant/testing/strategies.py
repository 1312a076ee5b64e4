"""Hypothesis strategies for what components are given.

Sizes and kinds are drawn by Hypothesis, so they shrink. Bulk numbers come from a drawn seed.
"""

import functools

import attrs
import numpy as np
from hypothesis import strategies as st

from sonorant.base.arrays import Bools, Floats, Ints
from sonorant.context.utterance import Context, Utterance
from sonorant.interfaces import Phones, Scene
from sonorant.maths.windows import DELTAS, STATIC, Windows
from sonorant.model.gaussian import Gaussian
from sonorant.model.model import Model
from sonorant.model.streams import Layout, Stream
from sonorant.speaking.voice import Voice
from sonorant.testing.tiny import (
    LAYOUTS,
    WORDS,
    TinyCorpus,
    blank_model,
    default_frontend,
    tiny_voice,
)

__all__ = [
    "contexts",
    "corpora",
    "durations",
    "gaussians",
    "layouts",
    "phones",
    "scenes",
    "texts",
    "trajectories",
    "voices",
    "windows",
]

_generators = st.integers(0, 2**16).map(np.random.default_rng)

_AWKWARD_TEXTS = (
    "Hello.", "", " ", "...", "\n\n", "3rd $1.50", "naïve", "привет", "你好", "🎄", "\0",
    "<b>&amp;</b>", "a" * 300, "e\u0301", "\u202e", "\ud800", "٣", "x^y-a+b=c",
)  # fmt: skip


def _sizes(most: int) -> st.SearchStrategy[int]:
    """Draw a size from 1 up, with the smallest as likely as all the rest."""
    return st.integers(1, min(3, most)) | st.integers(1, most)


def texts() -> st.SearchStrategy[str]:
    """Draw any Unicode text, and often the kinds that break front ends."""
    return st.lists(st.sampled_from(_AWKWARD_TEXTS) | st.text(), max_size=4).map(" ".join)


def layouts() -> st.SearchStrategy[Layout]:
    """Draw a layout with two or three streams, 1 to 5 states, and 16 to 48 kHz."""
    return st.sampled_from(LAYOUTS)


def windows() -> st.SearchStrategy[Windows]:
    """Draw windows, from the static one alone to wide and one-sided ones that sum to zero."""
    wide = ((1.0,), (-0.2, -0.1, 0.0, 0.1, 0.2), (-1.0, 1.0, 0.0))
    return st.sampled_from([STATIC, DELTAS, DELTAS[:2], wide])


@functools.cache
def spoken_contexts(text: str) -> tuple[Context, ...]:
    """Return the contexts that the default front end gives to a text, with no words."""
    utterances = default_frontend(blank_model(LAYOUTS[0])).utterances(text)
    return tuple(attrs.evolve(c, word=None) for u in utterances for c in u.contexts)


def contexts(unseen: bool = True) -> st.SearchStrategy[Context]:
    """Draw a context of the tiny corpora. With `unseen`, also others, and malformed labels."""
    seen = st.sampled_from(spoken_contexts(" ".join(WORDS)))
    if not unseen:
        return seen
    strange = st.text(st.characters(categories=["L", "N", "P"]), min_size=1, max_size=8)
    return (
        seen
        | st.sampled_from(spoken_contexts("Which judge?"))
        | strange.map(lambda x: Context(x, x))
    )


def phones(model: Model, unseen: bool = True, most: int = 8) -> st.SearchStrategy[Phones]:
    """Draw utterances with their answers to the model's questions."""
    chains = st.lists(contexts(unseen), min_size=1, max_size=most)
    return chains.map(lambda chain: Phones.ask(model.questions, Utterance(tuple(chain))))


@st.composite
def durations(draw: st.DrawFn, count: int, states: int) -> Ints:
    """Draw durations `(count, states)`, each at least 1."""
    return draw(_generators).integers(1, 1 + draw(_sizes(9)), (count, states))


@st.composite
def _masks(draw: st.DrawFn, frames: int) -> Bools:
    return draw(_generators).random(frames) < draw(st.sampled_from([1.0, 0.8, 0.3, 0.0]))


@st.composite
def trajectories(draw: st.DrawFn, stream: Stream, most: int = 40) -> Floats:
    """Draw a track `(frames, dims)`. A multi-space one has NaN in any of its frames."""
    frames = draw(_sizes(most))
    values = draw(_generators).normal(size=(frames, stream.dims)).cumsum(axis=0)
    if stream.msd:
        values[~draw(_masks(frames))] = np.nan
    return values


@st.composite
def gaussians(draw: st.DrawFn, stream: Stream, orders: int = 12, most: int = 40) -> Gaussian:
    """Draw a Gaussian of one frame or more, with variances over `orders` powers of ten."""
    frames, chosen, rng = draw(_sizes(most)), draw(windows()), draw(_generators)
    # States hold their values for several frames, as an HMM's do.
    states = np.arange(frames) // draw(st.sampled_from([1, 4]))
    shape = frames, len(chosen), stream.dims
    means = rng.normal(size=shape)[states] * draw(st.sampled_from([1.0, 0.0, 5.0]))
    span = draw(st.sampled_from([0, min(2, orders), orders, orders]))
    precisions = 10 ** rng.uniform(-span / 2, span / 2, shape)[states]
    if draw(st.booleans()):
        precisions[:, 1:] *= rng.random((frames, len(chosen) - 1, 1)) < 0.7
    return Gaussian(
        means.round(3), precisions, chosen, draw(_masks(frames)) if stream.msd else None
    )


@st.composite
def scenes(draw: st.DrawFn, model: Model, orders: int = 12) -> tuple[Gaussian, Scene]:
    """Draw the arguments of `Generator.generate`, for any of the model's streams."""
    stream = draw(st.sampled_from(model.layout.streams))
    gaussian = draw(gaussians(stream, orders).filter(lambda g: len(g.joined().means))).joined()
    speech = draw(_masks(len(gaussian.means)))
    return gaussian, Scene(stream, draw(phones(model, most=2)), speech)


def corpora() -> st.SearchStrategy[TinyCorpus]:
    """Draw a corpus of 2 to 20 utterances, by up to three speakers, perhaps whispered."""
    return st.builds(
        TinyCorpus,
        utterances=st.sampled_from([20, 2, 7]),
        speakers=st.sampled_from([2, 1, 3]),
        seed=st.integers(0, 99),
        voiced=st.sampled_from([True, True, True, False]),
    )


def voices() -> st.SearchStrategy[Voice]:
    """Draw the default preset, trained on a tiny corpus in any layout."""
    return st.integers(0, len(LAYOUTS) - 1).map(_voice)


@functools.cache
def _voice(index: int) -> Voice:
    return tiny_voice(layout=LAYOUTS[index])
