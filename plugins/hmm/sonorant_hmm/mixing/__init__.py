"""Interpolating voices, each with its own trees (Yoshimura and others; Tokuda's slides)."""

from sonorant_hmm.mixing.blend import mix

__all__ = ["mix"]
