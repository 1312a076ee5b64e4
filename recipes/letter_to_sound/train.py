"""Train the letter-to-sound model on the lexicon, and score it on held-out words."""

import collections
import itertools
import re
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path

import click
import jiwer
import numpy as np

from recipes.letter_to_sound.align import align
from sonorant.api import Floats, Ints
from sonorant_english.recipe import (
    FIRST_SOUND,
    LEXICON,
    LTS_MODEL,
    LetterToSound,
    letter_inputs,
    load_lts,
    sound_inputs,
)

Lexicon = Mapping[str, Sequence[str]]

_WIDTH = 16
_HIDDEN = (384, 224)
_BATCH = 512
_RATE = 4e-3
_DECAY = 0.03
_RARE = 20
"""A sound seen fewer times is mostly a misaligned abbreviation."""


def split_lexicon() -> tuple[Lexicon, Lexicon]:
    """Split the entries made only of letters into those to train on, and one in twenty held out."""
    parts: tuple[dict[str, list[str]], ...] = ({}, {})
    for line in LEXICON.read_text(encoding="utf-8").splitlines():
        word, *variants = line.split("\t")
        if word.isascii() and word.isalpha():
            parts[zlib.crc32(word.encode()) % 20 == 0][word] = variants
    return parts[0], parts[1]


def _examples(lexicon: Lexicon) -> tuple[list[str], Ints, Ints]:
    """List the sounds, and give every letter its inputs `(letters, inputs)` and its sound."""
    # More than one main stress marks an initialism, which the model is not asked to say.
    entries = [(word, said[0].split()) for word, said in lexicon.items() if said[0].count("1") == 1]
    aligned = align(entries)
    counts = collections.Counter(sound for _, spoken in aligned for sound in spoken)
    sounds = sorted(sound for sound, count in counts.items() if count >= _RARE)
    codes = {sound: code for code, sound in enumerate(sounds)}
    inputs, targets = [], []
    for word, spoken in aligned:
        if all(sound in codes for sound in spoken):
            backwards = spoken[::-1]
            heard = [sound_inputs(backwards[:i], codes) for i in range(len(word))]
            inputs.append(np.hstack([letter_inputs(word), heard]).astype(np.int16))
            targets += [codes[sound] for sound in backwards]
    return sounds, np.concatenate(inputs), np.array(targets)


def gradients(model: LetterToSound, inputs: Ints, targets: Ints) -> list[Floats]:
    """Differentiate the mean cross-entropy by the embedding, each weight, and then each bias."""
    *layers, log_probabilities = model.activations(inputs)
    # The floor keeps out denormal numbers, which are very slow to multiply.
    error = np.exp(np.maximum(log_probabilities, -30))
    error[np.arange(len(targets)), targets] -= 1
    error /= len(targets)
    weights: list[Floats] = []
    biases: list[Floats] = []
    for depth in reversed(range(len(layers))):
        weights.insert(0, layers[depth].T @ error)
        biases.insert(0, error.sum(axis=0))
        error = error @ model.weights[depth].T
        if depth:
            error *= layers[depth] > 0
    rows, width = model.embedding.shape
    cells = inputs.astype(np.intp)[:, :, None] * width + np.arange(width)
    embedding = np.bincount(cells.ravel(), error.ravel(), rows * width).reshape(rows, width)
    return [embedding.astype(np.float32), *weights, *biases]


def train(lexicon: Lexicon, epochs: int) -> LetterToSound:
    """Train by AdamW, with a step that falls linearly to zero."""
    sounds, inputs, targets = _examples(lexicon)
    random = np.random.default_rng(0)
    shapes = list(itertools.pairwise([inputs.shape[1] * _WIDTH, *_HIDDEN, len(sounds)]))
    model = LetterToSound(
        sounds,
        random.normal(0, 0.5, (FIRST_SOUND + len(sounds), _WIDTH)).astype(np.float32),
        [random.normal(0, shape[0] ** -0.5, shape).astype(np.float32) for shape in shapes],
        [np.zeros(shape[1], np.float32) for shape in shapes],
    )
    parameters = [model.embedding, *model.weights, *model.biases]
    moments = [(np.zeros_like(p), np.zeros_like(p)) for p in parameters]
    batches = -(-len(targets) // _BATCH)
    for epoch in range(epochs):
        order = np.array_split(random.permutation(len(targets)), batches)
        for step, batch in enumerate(order, epoch * batches + 1):
            rate = _RATE * min(step / 100, 1 - step / (epochs * batches))
            slopes = gradients(model, inputs[batch], targets[batch])
            for parameter, slope, (mean, square) in zip(parameters, slopes, moments, strict=True):
                slope += 1e-15  # The moments of an idle unit would otherwise become denormal.
                mean += 0.1 * (slope - mean)
                square += 0.01 * (slope * slope - square)
                parameter -= rate * (mean / (np.sqrt(square) + 1e-8) + _DECAY * parameter)
        click.echo(f"epoch {epoch + 1} of {epochs}", err=True)
    return model


def error_rates(guesses: Mapping[str, str], lexicon: Lexicon, stress: bool) -> tuple[float, float]:
    """Measure phone and word error, against the nearest of each word's pronunciations."""

    def edits(guess: str, wanted: str) -> tuple[int, int]:
        said, wanted = (text if stress else re.sub(r"\d", "", text) for text in (guess, wanted))
        errors = jiwer.process_words(wanted, said)
        return errors.substitutions + errors.deletions + errors.insertions, len(wanted.split())

    nearest = [min(edits(guesses[word], wanted) for wanted in lexicon[word]) for word in guesses]
    counts, lengths = np.transpose(nearest)
    return counts.sum() / lengths.sum(), float(np.mean(counts > 0))


@click.command(help=__doc__)
@click.option("--model", "path", type=Path, default=LTS_MODEL, help="Default: the bundled model.")
@click.option("--epochs", type=click.IntRange(min=1), default=6, show_default=True)
@click.option("--score-only", is_flag=True, help="Score the model that is there.")
def main(path: Path, epochs: int, score_only: bool) -> None:
    training, held_out = split_lexicon()
    if not score_only:
        train(training, epochs).save(path)
    guesses = {word: load_lts(path).pronounce(word) for word in held_out}
    click.echo(f"{len(training)} training words, {len(held_out)} held out")
    for name, stress in (("without stress", False), ("with stress", True)):
        phone, word = error_rates(guesses, held_out, stress)
        click.echo(f"{name}: phone error {phone:.1%}, word error {word:.1%}")


if __name__ == "__main__":
    main()
