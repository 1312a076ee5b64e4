"""Adaptation by maximum-likelihood linear regression."""
