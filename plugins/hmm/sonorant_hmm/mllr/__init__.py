"""Adaptation by maximum-likelihood linear regression."""

from sonorant_hmm.mllr.outputs import Affine, fit_transforms

__all__ = ["Affine", "fit_transforms"]
