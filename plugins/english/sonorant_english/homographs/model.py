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

HOMOGRAPH_MODEL = DATA / "homographs.npy"
_RECORD = np.dtype([("key", "<u4"), ("weight", "<f2")])


def hashed(names: Iterable[str]) -> NDArray[np.uint32]:
    """Hash each feature's name to the CRC-32 that is stored in its place."""
    return np.array([zlib.crc32(name.encode()) for name in names], np.uint32)


class Classifier(NamedTuple):
    """The features' hashes in rising order, and their weights. Both are `(features,)`."""

    keys: NDArray[np.uint32]
    weights: NDArray[np.float16]

    def log_odds(self, names: Iterable[str]) -> float:
        """Return the log odds of the second reading. An unknown feature adds nothing."""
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
def load(path: Path = HOMOGRAPH_MODEL) -> Classifier:
    """Read the model from a file that `Classifier.save` wrote."""
    try:
        records = np.load(path, allow_pickle=False)
        return Classifier(records["key"].copy(), records["weight"].copy())
    except (OSError, EOFError, ValueError, IndexError) as error:
        raise SonorantError(f"cannot read the homograph model {path}") from error
