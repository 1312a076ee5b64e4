"""Adaptation by maximum-likelihood linear regression."""

from sonorant_hmm.mllr.outputs import Affine, fit_pace, fit_transforms
from sonorant_hmm.mllr.widening import stream_maps, widened_parts

__all__ = ["Affine", "fit_pace", "fit_transforms", "stream_maps", "widened_parts"]
