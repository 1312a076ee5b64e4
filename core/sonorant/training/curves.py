"""A voice's record of how each trainer's objective went, pass by pass."""

import math

import attrs

from sonorant.interfaces import Trained
from sonorant.model.model import Model

CURVES = "curves"
"""In a voice's provenance, a list of each stage's name and its phases."""

Phases = list[tuple[str, list[float]]]

_DIGITS, _MOST_POINTS = 5, 1000


def phases_of(trained: Trained) -> Phases:
    """List a trainer's runs of passes in order, each with its name and its rounded values."""
    runs = {**trained.objective, **trained.losses}.items()
    return [
        (str(name), [float(f"{x:.{_DIGITS}g}") for x in values[:_MOST_POINTS] if math.isfinite(x)])
        for name, values in runs
    ]


def with_curves(model: Model, stage: str, trained: Trained) -> Model:
    """Add a stage's phases to the record, if it has any."""
    if not (phases := [list(phase) for phase in phases_of(trained)]):
        return model
    curves = [*model.provenance.get(CURVES, ()), [stage, phases]]
    return attrs.evolve(model, provenance={**model.provenance, CURVES: curves})
