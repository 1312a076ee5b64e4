"""Passes over a corpus on workers or a cluster, and the cache of their results."""
