"""The M step of the front end: a logistic regression for each kind of mark."""

import collections
from collections.abc import Iterable, Sequence

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array
from scipy.special import expit

from sonorant.api import Floats, Mark

_LEAST_COUNT = 3


def _regression(rows: Sequence[tuple[Mark, float]], prior: float) -> dict[str, float]:
    counts = collections.Counter(feature for mark, _ in rows for feature in mark.features)
    common = sorted(feature for feature, count in counts.items() if count >= _LEAST_COUNT)
    if not (columns := {feature: index for index, feature in enumerate(common)}):
        return {}
    cells = [(i, columns[f]) for i, (m, _) in enumerate(rows) for f in m.features if f in columns]
    design = csr_array((np.ones(len(cells)), np.transpose(cells)), (len(rows), len(columns)))
    rules, targets = np.transpose([(mark.log_odds({}), target) for mark, target in rows])

    def loss(weights: Floats) -> tuple[float, Floats]:
        odds = rules + design @ weights
        value = np.sum(np.logaddexp(0, odds) - targets * odds) + prior * weights @ weights / 2
        return value, design.T @ (expit(odds) - targets) + prior * weights

    limits = {"ftol": 0.0, "gtol": 1e-7}
    found = minimize(loss, np.zeros(len(columns)), jac=True, method="L-BFGS-B", options=limits)
    return dict(zip(common, found.x.tolist(), strict=True))


def fit_weights(found: Iterable[tuple[Mark, float]], prior: float) -> dict[str, dict[str, float]]:
    """Fit MAP weights to marks, each given with the probability that it is yes.

    Each weight has the prior N(0, 1/`prior`), so with little speech the rules still decide.
    """
    by_kind = collections.defaultdict(list)
    for mark, target in found:
        by_kind[mark.kind].append((mark, target))
    return {kind: _regression(by_kind[kind], prior) for kind in sorted(by_kind)}
