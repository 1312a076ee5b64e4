"""Logistic regression on named features: P(second reading) = σ(Σ_f weight_f)."""

import functools
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sonorant.api import SonorantError
from sonorant_english.lexicon import DATA

MODEL = DATA / "homographs.npy"
_RECORD = np.dtype([("key", "<u4"), ("weight", "<f2")])


def hashed(names: Iterable[str]) -> NDArray[np.uint32]:
    """`(names,)`: the CRC-32 of each feature's name, which is stored in place of the name."""
    return np.array([zlib.crc32(name.encode()) for name in names], np.uint32)


class Classifier(NamedTuple):
    """`keys` are the features' hashes in rising order. Both arrays are `(features,)`."""

    keys: NDArray[np.uint32]
    weights: NDArray[np.float16]

    def log_odds(self, names: Iterable[str]) -> float:
        """Of the second reading against the first. A feature that the model lacks adds nothing."""
        keys = hashed(names)
        places = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        return float(self.weights[places][self.keys[places] == keys].sum(dtype=np.float64))

    def save(self, path: Path) -> None:
        """Write one plain array of keys and weights."""
        records = np.empty(len(self.keys), _RECORD)
        records["key"], records["weight"] = self.keys, self.weights
        with path.open("wb") as file:
            np.save(file, records)


@functools.cache
def load(path: Path = MODEL) -> Classifier:
    """The model in a file that `Classifier.save` wrote."""
    try:
        records = np.load(path, allow_pickle=False)
        return Classifier(records["key"].copy(), records["weight"].copy())
    except (OSError, EOFError, ValueError, IndexError) as error:
        raise SonorantError(f"cannot read the homograph model {path}") from error
