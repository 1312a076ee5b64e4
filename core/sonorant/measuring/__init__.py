"""Judging voices and corpora."""
