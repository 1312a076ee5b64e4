"""The first steps of `train`, for a tool that prepares a training or does its own."""

from sonorant.model.config import Config
from sonorant.plugging.assembly import ConfigSource, read_config, read_toml
from sonorant.training.alignment import aligned_examples
from sonorant.training.languages import for_language, frontend_of
from sonorant.training.plan import Plan

__all__ = [
    "ConfigSource",
    "aligned_examples",
    "check_trainable",
    "for_language",
    "frontend_of",
    "read_config",
    "read_toml",
]


def check_trainable(config: Config) -> None:
    """Raise if the config's components and trainers do not fit together."""
    Plan.of(config)
