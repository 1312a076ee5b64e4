"""The differences between two systems' scores of the same sentences."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sonorant.api import Floats
from sonorant.measuring import Difference, paired_difference
from sonorant_lab.scoring.words import error_rates, plain_words

PREDICTED = ("predicted_mos", "predicted_pq", "predicted_ce")


def sums_of(report: Mapping[str, Any]) -> dict[str, Floats]:
    """For each score, return every utterance's total and its count, `(utterances, 2)`."""
    rows: Sequence[Mapping[str, Any]] = report["each"]
    sums = {}
    if report["wer_pct"] is not None:
        said = [plain_words(row["text"]) for row in rows]
        counts = np.array([(len(text.split()), len(text)) for text in said])
        rates = np.array([error_rates([row["text"]], [row["heard"]]) for row in rows])
        both = np.dstack([rates * counts, counts]).swapaxes(0, 1)
        sums = {"wer_pct": both[0]} | ({} if report["cer_pct"] is None else {"cer_pct": both[1]})
    return sums | {key: np.array([(row[key], 1) for row in rows]) for key in PREDICTED}


def ratio(totals: Floats) -> float:
    return float(totals[0] / totals[1])


def differences(ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> dict[str, Difference | None]:
    """Subtract the second report's scores from the first's, with paired bootstrap intervals."""
    own, other = sums_of(ours), sums_of(theirs)
    return {key: paired_difference(own[key], other[key], ratio) for key in own if key in other}
