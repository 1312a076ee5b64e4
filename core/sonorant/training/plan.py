"""What a config will train, checked before any work starts."""

import logging
from collections.abc import Collection, Iterable

import attrs

from sonorant.base.errors import SonorantError, unknown_name_error
from sonorant.interfaces import Outline
from sonorant.model.config import SPEAKING, Choice, Config
from sonorant.model.model import Model
from sonorant.plugging.assembly import Selected, read_config, require, select, select_speaking
from sonorant.plugging.faults import blaming_plugins
from sonorant.plugging.swapping import check_options
from sonorant.plugging.untrained import build_untrained
from sonorant.speaking.lexicon import with_lexicon
from sonorant.training.lineage import after_stage, check_heard, unheard_stages
from sonorant.training.stages import Stage

log = logging.getLogger("sonorant")


def parts_spoken(components: Iterable[Selected]) -> set[str]:
    """The parts that these components may read: those that they need, and their own."""
    return {part for selected in components for part in (*selected.cls.needs, selected.cls.key())}


@attrs.frozen
class Plan:
    """`stages` are the trainers, and then the components that fit their own part."""

    config: Config
    speaking: dict[str, Selected]
    stages: list[Stage]

    @classmethod
    def of(cls, config: Config) -> "Plan":
        """Raise if a part would be missing or stale, or a trainer or an option would do nothing."""
        speaking = select_speaking(config)
        trainers = [select("trainer", choice) for choice in config.trainers]
        choices = {kind: selected.choice for kind, selected in speaking.items()}
        outline = Outline(Config(choices, tuple(t.choice for t in trainers), config.settings))
        wanted, stages = [*speaking.values(), *map(_spare, config.settings.also)], []
        for selected in (*trainers, *wanted):
            is_trainer = selected.cls.kind == "trainer"
            if is_trainer or (
                selected.cls.fits_itself() and selected.cls.key() not in outline.parts
            ):
                stage = Stage.after(outline, selected)
                if is_trainer:
                    selected.check_chain(outline)
                    check_options(selected, outline)
                if is_trainer or stage.contract.provides:
                    stages.append(stage)
                    outline = after_stage(outline, stage)
        for selected in wanted:
            require(selected.cls, selected.cls.needs, outline.parts)
        for selected in wanted:
            selected.check_chain(outline)
            check_options(selected, outline)
        spoken = parts_spoken(wanted)
        if unasked := _unasked(config, unheard_stages(stages, spoken)):
            names = " and ".join(choice.name for choice in unasked)
            log.info("%s: left out of the default recipe, as this voice would not use it", names)
            kept = tuple(choice for choice in config.trainers if choice not in unasked)
            return cls.of(attrs.evolve(config, trainers=kept))
        check_heard(stages, spoken, spares=True)
        return cls(outline.config, speaking, stages)

    def blank_model(self, rate: int) -> Model:
        """The voice before training, for recordings at this sample rate."""
        vocoder = self.speaking["vocoder"]
        with blaming_plugins(vocoder.cls):
            layout = vocoder.cls.layout(vocoder.options, rate)
            layout = attrs.evolve(layout, states=self.config.settings.states)
        everything = [*self.speaking.values(), *(stage.selected for stage in self.stages)]
        for selected in everything:
            selected.check(layout)
        packages = {selected.cls.key(): selected.package for selected in everything}
        model = with_lexicon(Model(self.config, layout, packages=packages))
        frontend = build_untrained(self.speaking["frontend"], model)
        with blaming_plugins(type(frontend)):
            return attrs.evolve(model, questions=frontend.questions())


def _unasked(config: Config, positions: Collection[int]) -> list[Choice]:
    """Of the trainers at these positions, those that are there only by the default recipe.

    They are dropped and not refused, so that one line of config can swap the acoustic model.
    """
    usual = read_config().trainers
    if [choice.name for choice in config.trainers] != [choice.name for choice in usual]:
        return []
    return [c for i, c in enumerate(config.trainers) if i in positions and c == usual[i]]


def _spare(key: str) -> Selected:
    kind, dot, name = key.partition(".")
    if not dot:
        raise SonorantError(f"`also` lists components as KIND.NAME, not {key!r}")
    if kind not in SPEAKING:
        raise unknown_name_error("kind in `also`:", kind, SPEAKING)
    return select(kind, Choice(name))
