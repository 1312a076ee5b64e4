"""The first steps of `train`, for a tool that prepares a training or does its own."""

from sonorant.base.options import parse_options
from sonorant.model.config import Config
from sonorant.plugging.assembly import ConfigSource, read_config, read_toml, select_speaking
from sonorant.training.alignment import aligned_examples
from sonorant.training.choosing import Chooser
from sonorant.training.languages import for_language, frontend_of
from sonorant.training.plan import Plan

__all__ = [
    "ConfigSource",
    "aligned_examples",
    "check_trainable",
    "for_language",
    "frontend_of",
    "is_chosen_later",
    "parse_options",
    "read_config",
    "read_toml",
    "select_speaking",
]


def check_trainable(config: Config) -> None:
    """Raise if the config's components and trainers do not fit together."""
    Plan.of(config)


def is_chosen_later(source: ConfigSource) -> bool:
    """Tell whether a config's recipe depends on the corpus, so that it cannot be checked yet."""
    return Chooser.of(source) is not None
