"""Turns what a user writes after `--speaker` into a point of a speaker space."""

from collections.abc import Mapping, Sequence

import numpy as np

from sonorant.base.errors import SonorantError, unknown_name_error


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def factors_of(text: str, speakers: Mapping[str, Sequence[float]]) -> Sequence[float]:
    """Parse a name, factors such as `1,-0.5`, or weighted names such as `ann:0.3,bob:0.7`."""
    if not speakers:
        raise SonorantError(f"this voice has one speaker, so it cannot be {text!r}")
    if text in speakers:
        return speakers[text]
    items = [item.strip() for item in text.strip("[]").split(",")]
    numbers = [number for item in items if (number := _number(item)) is not None]
    if len(numbers) == len(items):
        return numbers
    points, weights = [], []
    for item in items:
        name, _, tail = item.rpartition(":")
        if (weight := _number(tail)) is None:
            name, weight = item, 1.0
        if name not in speakers:
            raise unknown_name_error("speaker", name, speakers)
        points.append(speakers[name])
        weights.append(weight)
    if not sum(weights) > 0:
        raise SonorantError("the speakers' weights must have a sum over 0")
    return np.average(points, axis=0, weights=weights).tolist()
