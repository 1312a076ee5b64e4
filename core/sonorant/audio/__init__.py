"""Samples in and out: reading, encoding, resampling and playing."""
