"""The training pipeline, and the types that a trainer receives. Speaking imports none of it."""

from sonorant.corpus.features import Example
from sonorant.training.data import TrainingSet

__all__ = ["Example", "TrainingSet"]
