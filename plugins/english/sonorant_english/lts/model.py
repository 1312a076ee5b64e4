"""A small network that gives each letter its sound: no phone, one or two, with stress.

It reads from the last letter to the first, because English stress is counted from the end of a
word. Each step sees the letters around it and the sounds already chosen.
"""

import functools
from pathlib import Path

import attrs
import numpy as np
from numpy.typing import NDArray

from sonorant.api import Ints, SonorantError
from sonorant_english.lexicon import DATA

Weights = NDArray[np.float32]

MODEL = DATA / "letter_to_sound.npz"
REACH = 6
"""The letters seen on each side."""
HISTORY = 4
"""The sounds remembered."""
BEAM = 4

# All inputs share one embedding table, in which each kind has a range of rows.
_MOST = 7
_VOWEL_GROUPS = 27
_PROGRESS = _VOWEL_GROUPS + _MOST + 1
_START = _PROGRESS + 2 * (_MOST + 1)
FIRST_SOUND = _START + 1
_NEVER = 1e4


def letter_inputs(word: str) -> Ints:
    """Code each letter's window and the vowel groups to come, last first, `(letters, inputs)`."""
    codes = [0] * REACH + [ord(letter) - ord("a") + 1 for letter in word] + [0] * REACH
    rows, groups = [], 0
    for i, letter in enumerate(word):
        rows.append([*codes[i : i + 2 * REACH + 1], _VOWEL_GROUPS + min(groups, _MOST)])
        groups += letter in "aeiouy" and (i == 0 or word[i - 1] not in "aeiouy")
    return np.array(rows[::-1], dtype=np.intp)


def sound_inputs(chosen: list[str], codes: dict[str, int]) -> list[int]:
    """Code the latest sounds, the count of vowels so far, and whether one has the main stress."""
    recent = [_START] * HISTORY + [FIRST_SOUND + codes[sound] for sound in chosen[-HISTORY:]]
    phones = "".join(chosen)
    vowels = phones.count("0") + phones.count("1") + phones.count("2")
    return [*recent[-HISTORY:], _PROGRESS + 2 * min(vowels, _MOST) + ("1" in phones)]


@attrs.frozen(eq=False)
class LetterToSound:
    """The network. `embedding` is `(rows, width)`, and layer i is `x @ weights[i] + biases[i]`."""

    sounds: list[str]
    embedding: Weights
    weights: list[Weights]
    biases: list[Weights]

    def activations(self, inputs: Ints) -> list[Weights]:
        """Compute each layer's input from rows of codes, and last each sound's log probability."""
        layers = [self.embedding[inputs].reshape(len(inputs), -1)]
        for weight, bias in zip(self.weights[:-1], self.biases[:-1], strict=True):
            layers.append(np.maximum(layers[-1] @ weight + bias, 0))
        logits = layers[-1] @ self.weights[-1] + self.biases[-1]
        logits -= logits.max(axis=1, keepdims=True)
        return [*layers, logits - np.log(np.exp(logits).sum(axis=1, keepdims=True))]

    def pronounce(self, word: str) -> str:
        """Find the likeliest pronunciation with one main stress, for a word of a to z."""
        codes = {sound: code for code, sound in enumerate(self.sounds)}
        stressed = np.array(["1" in sound for sound in self.sounds])
        paths: list[list[str]] = [[]]
        scores = np.zeros(1)
        for step, letters in enumerate(letter_inputs(word).tolist(), 1):
            inputs = np.array([letters + sound_inputs(path, codes) for path in paths])
            totals = scores[:, None] + self.activations(inputs)[-1]
            has_stress = np.array([["1" in "".join(path)] for path in paths])
            totals -= _NEVER * (has_stress & stressed)
            if step == len(word):
                totals -= _NEVER * ~(has_stress | stressed)
            best = np.argsort(-totals, axis=None, kind="stable")[:BEAM]
            scores = totals.ravel()[best]
            pairs = (divmod(int(index), len(self.sounds)) for index in best)
            paths = [[*paths[path], self.sounds[sound]] for path, sound in pairs]
        return " ".join(sound for sound in reversed(paths[0]) if sound)

    def save(self, path: Path) -> None:
        """Write plain arrays, at half precision."""
        arrays = {"embedding": self.embedding}
        for i, (weight, bias) in enumerate(zip(self.weights, self.biases, strict=True)):
            arrays |= {f"weight{i}": weight, f"bias{i}": bias}
        halves = {name: array.astype(np.float16) for name, array in arrays.items()}
        with path.open("wb") as file:
            np.savez(file, sounds=np.array(self.sounds), **halves)  # type: ignore[arg-type]


@functools.cache
def load(path: Path = MODEL) -> LetterToSound:
    """Read the model from a file that `LetterToSound.save` wrote."""
    try:
        with np.load(path, allow_pickle=False) as arrays:
            layers = range(sum(name.startswith("weight") for name in arrays))
            return LetterToSound(
                arrays["sounds"].tolist(),
                arrays["embedding"].astype(np.float32),
                [arrays[f"weight{i}"].astype(np.float32) for i in layers],
                [arrays[f"bias{i}"].astype(np.float32) for i in layers],
            )
    except OSError as error:
        raise SonorantError(f"cannot read the letter-to-sound model {path}") from error
