"""What a config will train, checked before any work starts."""

import logging
from collections.abc import Collection, Iterable, Sequence

import attrs

from sonorant.base.errors import SonorantError, unknown_name_error
from sonorant.interfaces import Outline
from sonorant.interfaces.abilities import Fits
from sonorant.model.config import SPEAKING, Choice, Config
from sonorant.model.model import Model
from sonorant.plugging.assembly import (
    Selected,
    parts_needed,
    read_config,
    require,
    select,
    select_speaking,
)
from sonorant.plugging.faults import blaming_plugins
from sonorant.plugging.swapping import check_options
from sonorant.speaking.lexicon import with_lexicon
from sonorant.training.lineage import check_nothing_discarded, is_spare
from sonorant.training.stages import AnyStage, Stage, after_stage

log = logging.getLogger("sonorant")


def parts_spoken(components: Iterable[Selected]) -> set[str]:
    """Name the parts that these components may read: those that they need, and their own."""
    return {part for selected in components for part in (*selected.cls.needs, selected.cls.key())}


def report_spares(stages: Sequence[AnyStage], config: Config) -> None:
    """Log each trainer whose work is heard only once another component is swapped in."""
    spoken = parts_spoken(select_speaking(config).values())
    for stage in stages:
        if stage.key.startswith("trainer.") and is_spare(stage, spoken):
            parts = ", ".join(stage.contract.provides)
            log.info("%s: the voice keeps %s for a swap, and speaks without", stage.key, parts)


def _fitted_too(key: str) -> Selected:
    """Find the component that an entry of `also` names."""
    kind, dot, name = key.partition(".")
    if not dot:
        raise SonorantError(f"`also` lists components as KIND.NAME, not {key!r}")
    if kind not in SPEAKING:
        raise unknown_name_error("kind in `also`:", kind, SPEAKING)
    return select(kind, Choice(name))


def _unasked_trainers(config: Config) -> list[Choice]:
    """List the trainers that are in a config only because the default recipe has them."""
    usual = read_config().trainers
    if [choice.name for choice in config.trainers] != [choice.name for choice in usual]:
        return []
    return [choice for choice in config.trainers if choice in usual]


def _trainer_stage(
    trainer: Selected, outline: Outline, spoken: Collection[str], asked: bool
) -> Stage | None:
    """Place a trainer after the stages that made `outline`.

    One that was not `asked` for is left out if it is of no use to this voice, and is not refused.
    That is what lets one line of config swap the acoustic model.
    """
    try:
        stage = Stage.after(outline, trainer)
    except SonorantError:
        if asked:
            raise
        return None
    trainer.check_chain(outline)
    check_options(trainer, outline)
    return stage if asked or not is_spare(stage, spoken) else None


@attrs.frozen
class Plan:
    """The checked stages of a config: its trainers, and then the components that fit a part."""

    config: Config
    speaking: dict[str, Selected]
    stages: list[Stage]

    @classmethod
    def of(cls, config: Config) -> "Plan":
        """Plan a config. Raise if a part would be missing or stale, or work would be wasted."""
        speaking = select_speaking(config)
        trainers = [select("trainer", choice) for choice in config.trainers]
        choices = {kind: selected.choice for kind, selected in speaking.items()}
        outline = Outline(Config(choices, tuple(t.choice for t in trainers), config.settings))
        components = [*speaking.values(), *map(_fitted_too, config.settings.also)]
        spoken, unasked = parts_spoken(components), _unasked_trainers(config)
        stages = []
        for choice, trainer in zip(config.trainers, trainers, strict=True):
            if stage := _trainer_stage(trainer, outline, spoken, choice not in unasked):
                stages.append(stage)
                outline = after_stage(outline, stage)
            else:
                log.info("%s: left out of the default recipe, as it would not be used", choice.name)
        kept = attrs.evolve(outline.config, trainers=tuple(s.selected.choice for s in stages))
        outline = attrs.evolve(outline, config=kept)
        for selected in components:
            if selected.cls.key() not in outline.parts and isinstance(selected.cls, Fits):
                stage = Stage.after(outline, selected)
                if stage.contract.provides:
                    stages.append(stage)
                    outline = after_stage(outline, stage)
        for selected in components:
            require(selected.cls, parts_needed(selected.cls.needs, kept), outline.parts)
        for selected in components:
            selected.check_chain(outline)
            check_options(selected, outline)
        check_nothing_discarded(stages)
        return cls(kept, speaking, stages)

    def blank_model(self, rate: int) -> Model:
        """Make the voice as it is before training, for recordings at this sample rate."""
        layout = self.speaking["vocoder"].layout(rate, self.config.settings.states)
        everything = [*self.speaking.values(), *(stage.selected for stage in self.stages)]
        for selected in everything:
            selected.check(layout)
        packages = {selected.cls.key(): selected.package for selected in everything}
        model = with_lexicon(Model(self.config, layout, packages=packages))
        frontend = self.speaking["frontend"].build(model)
        with blaming_plugins(type(frontend)):
            return attrs.evolve(model, questions=frontend.questions())
