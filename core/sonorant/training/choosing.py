"""A preset that picks its recipe once it has seen the corpus."""

import logging
import pkgutil
from collections.abc import Mapping
from typing import Any

import attrs

from sonorant.corpus.readers import Corpus
from sonorant.model.config import Config, Overrides, override_pairs
from sonorant.plugging.assembly import CHOOSER, ConfigSource, read_config, split_source
from sonorant.plugging.faults import blaming
from sonorant.plugging.hooks import Recipe, Survey
from sonorant.plugging.registry import installed

log = logging.getLogger("sonorant")


@attrs.frozen
class Chooser:
    """A preset with a chooser. `table` is what the user's own config lays over the preset."""

    preset: str
    table: Mapping[str, Any]

    @classmethod
    def of(cls, source: ConfigSource) -> "Chooser | None":
        """Find a config's chooser. Return None if it starts from an ordinary preset."""
        preset, table = split_source(source)
        return cls(preset, table) if CHOOSER in installed().preset(preset) else None

    def settings(self, overrides: Overrides) -> list[tuple[str, Any]]:
        """List all that the user has set, in order."""
        return [*self.table.items(), *override_pairs(overrides)]

    def reading(self, overrides: Overrides) -> Config:
        """Give the preset the user's front end. Their other settings may suit only its recipe."""
        settings = self.settings(overrides)
        reading = [pair for pair in settings if pair[0].partition(".")[0].lower() == "frontend"]
        return read_config(self.preset, reading)

    def recipe(self, config: Config, corpus: Corpus, rate: int, jobs: int | None) -> Recipe:
        """Ask the preset's plugin, and log its answer."""
        import loky

        minutes = sum(recording.seconds for recording in corpus.recordings) / 60
        speakers = len({recording.speaker for recording in corpus.recordings})
        survey = Survey(config, minutes, speakers, rate, max(jobs or loky.cpu_count(), 1))
        supplied = installed().find("preset", self.preset)
        target = supplied.value[CHOOSER]
        with blaming(f"the preset {self.preset!r} of the package {supplied.package}", target):
            recipe: Recipe = pkgutil.resolve_name(target)(survey)
        command = f"adapt {recipe.voice}" if recipe.voice else f"train --config {recipe.preset}"
        settings = "".join(f" --set {key}={value}" for key, value in recipe.settings.items())
        log.info("%s: chose `%s%s`, as %s", self.preset, command, settings, recipe.reason)
        log.info("%s: that should take about %d min", self.preset, max(round(recipe.minutes), 1))
        return recipe
