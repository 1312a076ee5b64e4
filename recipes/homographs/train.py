"""Train the homograph model on the `train` split of the Wikipedia homograph data in FOLDER."""

import collections
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from scipy import optimize, sparse, special

from recipes.homographs import corpus
from sonorant.api import Floats
from sonorant_english.recipe import (
    HOMOGRAPH_MODEL,
    Classifier,
    context,
    features,
    find,
    hashed,
    normalise,
    shared,
    word_class,
)

VARIANCES = {"bias": 4.0, "own": 0.7, "topic": 1.0, "hint": 0.1, "shared": 0.4}
"""The variance of a weight's Gaussian prior, by the first part of its feature's name."""
EVERYDAY_WEIGHT = 5.0
FRAME_WEIGHT = 1.0
UNCASED_WEIGHT = 0.3
STAND_IN_WEIGHT = 0.2
MOST_FEATURES = 45_000
_STAND_INS_A_CLASS = 6_000
_ITERATIONS = 150
_CONTRASTS = ("noun/verb", "plural/third", "noun/past", "past/verb")


class Case(NamedTuple):
    """One term of the loss: the features, whether the reading is the second, and its weight."""

    names: Sequence[str]
    second: bool
    weight: float


def loss_and_gradient(
    weights: Floats, design: sparse.csr_array, signs: Floats, counts: Floats, variances: Floats
) -> tuple[float, Floats]:
    """Return L(w) = Σ_n c_n log(1 + exp(-y_n x_n·w)) + Σ_f w_f² / (2 v_f), and its gradient.

    `design` holds the x_n and is `(cases, features)`. `signs` y = ±1 and `counts` c are `(cases,)`.
    `weights` w and `variances` v are `(features,)`.
    """
    margins = signs * (design @ weights)
    loss = counts @ np.logaddexp(0, -margins) + weights @ (weights / variances) / 2
    return loss, weights / variances - design.T @ (counts * signs * special.expit(-margins))


def _minimise(design: sparse.csr_array, signs: Floats, counts: Floats, variances: Floats) -> Floats:
    """Run L-BFGS from zero. Dividing by the root of the Hessian's diagonal shortens the search."""
    scale = (1 / variances + 0.05 * (design.T @ counts)) ** -0.5

    def scaled(point: Floats) -> tuple[float, Floats]:
        loss, gradient = loss_and_gradient(point * scale, design, signs, counts, variances)
        return loss, gradient * scale

    options = {"maxiter": _ITERATIONS, "maxcor": 5, "ftol": 1e-6}
    start = np.zeros(len(variances))
    return scale * optimize.minimize(scaled, start, jac=True, method="L-BFGS-B", options=options).x


def fit(cases: Sequence[Case], most: int = MOST_FEATURES) -> Classifier:
    """Fit every feature, keep the `most` that move the cases furthest, and fit those again."""
    columns: dict[str, int] = {}
    cells = [columns.setdefault(name, len(columns)) for case in cases for name in case.names]
    starts = np.cumsum([0, *(len(case.names) for case in cases)])
    design = sparse.csr_array((np.ones(len(cells)), cells, starts))
    signs = np.array([1.0 if case.second else -1.0 for case in cases])
    counts = np.array([case.weight for case in cases])
    variances = np.array([VARIANCES[name.partition("|")[0]] for name in columns])
    weights = _minimise(design, signs, counts, variances)
    kept = np.argsort(-np.abs(weights) * (design.T @ counts) ** 0.25, kind="stable")[:most]
    weights = _minimise(design[:, kept], signs, counts, variances[kept])
    keys, first = np.unique(hashed(columns)[kept], return_index=True)
    return Classifier(keys, weights[first].astype(np.float16))


def labelled(example: corpus.Example, weight: float) -> list[Case]:
    """Make an example's cases, as written and without capitals, or none if its word is unspoken."""
    tokens = list(normalise(example.sentence)[0])
    i = corpus.locate(example, [token.text for token in tokens])
    if i is None or not (homograph := find(tokens[i].text)):
        return []
    uncased = [token._replace(capital=False) for token in tokens]
    return [
        Case(features(homograph, tokens, i), example.label == "2", weight),
        Case(features(homograph, uncased, i), example.label == "2", weight * UNCASED_WEIGHT),
    ]


def stand_ins(texts: Iterable[str], seed: int = 0) -> Iterator[Case]:
    """Make cases for the shared weights, from the other words of the texts.

    A word such as `become` is always a verb and `city` is always a noun, so their surroundings
    teach the contrast with no labels. Rarer classes would be swamped, so each class is sampled.
    """
    by_class = collections.defaultdict(list)
    for text in texts:
        tokens = list(normalise(text)[0])
        for i, token in enumerate(tokens):
            if not token.spelt and not find(token.text):
                kind = word_class(token.text)
                by_class["noun" if kind == "adjective" else kind].append((tokens, i))
    random = np.random.default_rng(seed)
    for contrast in _CONTRASTS:
        for second, kind in enumerate(contrast.split("/")):
            for n in random.permutation(len(by_class[kind]))[:_STAND_INS_A_CLASS]:
                close, syntax, _ = context(*by_class[kind][n])
                names = [f"bias|{contrast}", *shared(contrast, close + syntax)]
                yield Case(names, bool(second), STAND_IN_WEIGHT)


def train(
    encyclopaedic: Sequence[corpus.Example], everyday: Sequence[corpus.Example]
) -> Classifier:
    """Fit the model to these examples, the stand-ins in their sentences, and the filled frames."""
    cases = [case for example in encyclopaedic for case in labelled(example, 1.0)]
    cases += [case for example in everyday for case in labelled(example, EVERYDAY_WEIGHT)]
    cases += [case for example in corpus.framed() for case in labelled(example, FRAME_WEIGHT)]
    sentences = dict.fromkeys(example.sentence for example in (*encyclopaedic, *everyday))
    return fit([*cases, *stand_ins(sentences)])


def cross_validate(sets: Sequence[Sequence[corpus.Example]], folds: int) -> list[float]:
    """Measure the accuracy on each of `train`'s two sets. A sentence's hash chooses its fold."""

    def fold_of(example: corpus.Example) -> int:
        return zlib.crc32(example.sentence.encode()) % folds

    right = [0] * len(sets)
    for fold in range(folds):
        model = train(*([e for e in examples if fold_of(e) != fold] for examples in sets))
        for n, examples in enumerate(sets):
            cases = (case for e in examples if fold_of(e) == fold for case in labelled(e, 1.0)[:1])
            right[n] += sum((model.log_odds(case.names) > 0) == case.second for case in cases)
    return [count / len(examples) for count, examples in zip(right, sets, strict=True)]


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--model", "path", type=Path, default=HOMOGRAPH_MODEL, help="Default: the bundled.")
@click.option("--folds", type=click.IntRange(min=2), help="Cross-validate, and write no model.")
def main(folder: Path, path: Path, folds: int | None) -> None:
    encyclopaedic = list(corpus.numbered(corpus.wikipedia(folder, "train")))
    if not encyclopaedic:
        raise click.ClickException(f"{folder} has no examples in data/train")
    everyday = list(corpus.marked(corpus.EVERYDAY))
    click.echo(f"{len(encyclopaedic)} examples from Wikipedia, {len(everyday)} everyday ones")
    if folds:
        accuracies = cross_validate([encyclopaedic, everyday], folds)
        click.echo("cross-validated: Wikipedia {:.1%}, everyday {:.1%}".format(*accuracies))
    else:
        train(encyclopaedic, everyday).save(path)


if __name__ == "__main__":
    main()
