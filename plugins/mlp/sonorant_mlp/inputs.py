"""What the network sees at each level."""

import numpy as np

from sonorant.api import Floats, Ints, Phones
from sonorant.context import QuestionSet
from sonorant_mlp.network import Rows

FRAME_INPUTS = 4
# Beyond these a pause or a drawl is unlike anything in training, so it counts as this long.
_LONGEST_STATE, _LONGEST_PHONE = 60, 120


def phone_rows(phones: Phones, questions: QuestionSet) -> Rows:
    """Give each phone its answers, and then its numeric contexts on a log scale."""
    numbers = np.log1p(np.clip(questions.numbers(phones.utterance.labels), 0, 60)) / 2
    inputs = np.concatenate([phones.answers, numbers], axis=1, dtype=np.float32)
    return Rows(inputs, np.ones(len(inputs), int))


def state_inputs(states: int) -> int:
    return 2 * states + 3


def state_rows(durations: Ints) -> Rows:
    """Give each state its number, its and its phone's length, and its two ends in the phone."""
    phones, states = durations.shape
    lengths, ends = durations.sum(axis=1, keepdims=True), durations.cumsum(axis=1)
    inputs = np.zeros((phones, states, state_inputs(states)), np.float32)
    log_lengths = np.log(np.minimum(durations, _LONGEST_STATE)) - 1
    inputs[:, :, :states] = 2 * np.eye(states)
    inputs[:, :, states:-3] = 2 * np.eye(states) * log_lengths[:, :, None]
    inputs[:, :, -3] = 2 * np.log(np.minimum(lengths, _LONGEST_PHONE) / 16)
    inputs[:, :, -2] = 4 * (ends - durations) / lengths - 2
    inputs[:, :, -1] = 4 * ends / lengths - 2
    return Rows(inputs.reshape(phones * states, -1), np.full(phones, states))


def frame_rows(durations: Ints) -> Rows:
    """Give each frame its place in its state, as a share and as its distance from each end."""
    counts = durations.ravel()
    lengths = counts.repeat(counts)
    before = np.arange(len(lengths)) - (np.cumsum(counts) - counts).repeat(counts) + 0.5
    share = 2 * before / lengths - 1
    columns: list[Floats] = [share, share**2, np.exp(-before / 3), np.exp((before - lengths) / 3)]
    return Rows(2 * np.stack(columns, axis=1, dtype=np.float32), counts)
