"""The training pipeline, and the types that a trainer receives. Speaking imports none of it."""

from sonorant.interfaces.example import Example
from sonorant.interfaces.training_set import TrainingSet

__all__ = ["Example", "TrainingSet"]
