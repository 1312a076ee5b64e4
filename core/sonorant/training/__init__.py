"""The training pipeline, and the types that a trainer receives. Speaking imports none of it."""

from sonorant.interfaces.example import Example
from sonorant.interfaces.training_set import TrainingSet
from sonorant.running.stored import Stored, new_file
from sonorant.running.workers import local_workers
from sonorant.training.generating import generated_for
from sonorant.training.ordering import in_content_order, in_runs
from sonorant.training.shards import Shard
from sonorant.training.trees import TreeRule, grow_trees

__all__ = [
    "Example",
    "Shard",
    "Stored",
    "TrainingSet",
    "TreeRule",
    "generated_for",
    "grow_trees",
    "in_content_order",
    "in_runs",
    "local_workers",
    "new_file",
]
