"""Variational Bayesian training and clustering (Hashimoto and others, 2009)."""
