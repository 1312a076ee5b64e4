"""What `adapt` will run on a voice, checked before any work starts.

The trainers that adapt or align come first. Then the other components follow the new speaker, and
then the trainers that refine the result. Optional parts are fitted last, and so is a part that
followed the speaker and was then left behind by a trainer. Any part that is not reached is stale.
"""

import contextlib
from collections.abc import Sequence

import attrs

from sonorant.base.errors import SonorantError
from sonorant.interfaces import ALIGNER, ALIGNMENT, Contract, Outline
from sonorant.model.config import SPEAKING, Choice, Config, Overrides, override_pairs
from sonorant.model.model import Model
from sonorant.model.part import Origin
from sonorant.plugging.assembly import Selected, assemble, parts_read, select, select_speaking
from sonorant.plugging.following import followed_parts, followers
from sonorant.plugging.registry import installed
from sonorant.plugging.swapping import check_options, check_settings
from sonorant.speaking.lexicon import with_overrides
from sonorant.speaking.loading import as_voice
from sonorant.training.lineage import after_stage, check_heard, unheard_stages
from sonorant.training.plan import parts_spoken
from sonorant.training.stages import Following, Stage

_OLD_SPEAKER = "it was made for the speaker that the voice was adapted from"


def _history(model: Model) -> list[Selected]:
    """The installed trainers that the voice has been through, each at its latest run."""
    found: dict[str, Selected] = {}
    for choice in model.config.trainers:
        with contextlib.suppress(SonorantError):
            found.pop(choice.name, None)
            found[choice.name] = select("trainer", choice)
    return list(found.values())


def _as_old_speaker(model: Model, history: Sequence[Selected]) -> Model:
    """With each part that was learnt from the old speaker's speech marked stale."""
    trained = {part for trainer in history for part in trainer.cls.provides}
    parts = {}
    for key, part in model.parts.items():
        kind = key.partition(".")[0]
        learnt = part.origin.steps or key in trained or kind in SPEAKING
        if learnt and key != ALIGNER and kind != "frontend":
            parts[key] = attrs.evolve(part, origin=attrs.evolve(part.origin, stale=_OLD_SPEAKER))
    return model.with_parts(parts)


def _following(model: Model, outline: Outline, earlier: Sequence[Stage | Following]) -> Following:
    adapted = (part for stage in earlier for part in stage.contract.provides)
    kept = {ALIGNER, *(part for part in adapted if not outline.parts[part].stale)}
    can = {part for selected in followers(outline) for part in followed_parts(selected.cls)}
    parts = tuple(sorted(can.intersection(outline.parts) - kept))
    return Following(Contract((*parts, ALIGNMENT), parts), frozenset(kept), model)


@attrs.frozen(eq=False)
class AdaptationPlan:
    """`model` is the voice to start from, and its config lists the trainers to run.

    `history` are those that it has been through. `outline` is what the stages will make of it.
    `original` is the voice as it was given.
    """

    model: Model
    history: tuple[Choice, ...]
    stages: list[Stage | Following]
    outline: Outline
    original: Model

    @classmethod
    def _chained(cls, model: Model, history: tuple[Choice, ...]) -> "AdaptationPlan":
        adapters = select_speaking(model.config)["acoustic"].cls.adapters
        trainers = [select("trainer", choice) for choice in model.config.trainers]
        adapting = [t.cls.name in adapters or ALIGNMENT in t.cls.provides for t in trainers]
        leading = max((index for index, own in enumerate(adapting, 1) if own), default=0)
        outline = Outline.of(model)
        outline = attrs.evolve(outline, parts={**outline.parts, ALIGNMENT: Origin()})
        stages: list[Stage | Following] = []
        for trainer in (*trainers[:leading], None, *trainers[leading:]):
            if trainer:
                trainer.check_chain(outline)
            stage = Stage.after(outline, trainer) if trainer else _following(model, outline, stages)
            stages.append(stage)
            outline = after_stage(outline, stage)
        return cls(model, history, stages, outline, model)

    @classmethod
    def _usual_trainers(cls, model: Model, history: Sequence[Selected]) -> tuple[Choice, ...]:
        """The acoustic model's adapters, and those of the voice's trainers that must run again."""
        speaking = select_speaking(model.config)
        chain = tuple(map(Choice, speaking["acoustic"].cls.adapters))
        needed = {part for selected in speaking.values() for part in parts_read(selected.cls)}
        spoken = parts_spoken(speaking.values())

        def planned(trainers: tuple[Choice, ...]) -> "AdaptationPlan":
            config = attrs.evolve(model.config, trainers=trainers)
            return cls._chained(attrs.evolve(model, config=config), ())

        for trainer in history if chain else ():
            # A trainer that does not suit the voice as it now speaks is passed over.
            with contextlib.suppress(SonorantError):
                parts, stages = (
                    planned(chain).outline.parts,
                    planned((*chain, trainer.choice)).stages,
                )
                contract = [stage for stage in stages if isinstance(stage, Stage)][-1].contract
                mends = any(parts[key].stale for key in needed.intersection(contract.provides))
                unheard = [stages[index] for index in unheard_stages(stages, spoken)]
                if (contract.repeats or mends) and not any(isinstance(s, Stage) for s in unheard):
                    chain = (*chain, trainer.choice)
        return chain

    @classmethod
    def of(cls, voice: Model, overrides: Overrides = ()) -> "AdaptationPlan":
        """Raise if the voice would speak with a stale part, or a setting would do nothing."""
        history = _history(voice)
        # The components decide the trainers, whose options the other overrides may then set.
        config = voice.config
        for key, value in override_pairs(overrides):
            if key.partition(".")[0].lower() in SPEAKING:
                config = config.overridden({key: value})
        model = _as_old_speaker(attrs.evolve(voice, config=config), history)
        assemble(model)
        usual = attrs.evolve(voice.config, trainers=cls._usual_trainers(model, history))
        model = with_overrides(attrs.evolve(model, config=usual), overrides)
        if not model.config.trainers:
            raise _no_adapter(model.config)
        plan = cls._chained(model, voice.config.trainers)._with_last_fits()
        plan._check(usual)
        return attrs.evolve(plan, original=voice)

    def _with_last_fits(self) -> "AdaptationPlan":
        stages, outline = list(self.stages), self.outline
        for selected in select_speaking(self.model.config).values():
            cls = selected.cls
            own = outline.parts.get(cls.key()) if cls.key() in followed_parts(cls) else None
            behind = own and own.stale and own.stale != _OLD_SPEAKER
            stage = Stage.after(outline, selected) if cls.optional_part or behind else None
            if stage and stage.contract.provides:
                stages.append(stage)
                outline = after_stage(outline, stage)
        return attrs.evolve(self, stages=stages, outline=outline)

    def _check(self, usual: Config) -> None:
        model, earlier = self.model, {choice.name: choice for choice in usual.trainers}
        check_settings(usual, model.config)
        outline, speaking = Outline.of(model), select_speaking(model.config)
        for stage in self.stages:
            if isinstance(stage, Stage) and stage.selected.cls.kind == "trainer":
                stage.selected.check(model.layout)
                check_options(stage.selected, outline, earlier.get(stage.selected.cls.name))
            outline = after_stage(outline, stage)
        for kind, selected in speaking.items():
            check_options(selected, outline, usual.choices[kind], trains=False, adapts=True)
            try:
                selected.check_chain(outline)
            except SonorantError as error:
                remedy = f"Choose another {kind}"
                if usual.trainers and usual.trainers != model.config.trainers:
                    remedy += f", or adapt with trainers = {','.join(earlier)}"
                raise SonorantError(f"after adapting, {str(error).rstrip('.')}. {remedy}") from None
        check_heard(self.stages, parts_spoken(speaking.values()), spares=False)

    @property
    def needs_aligner(self) -> bool:
        """Whether the voice's own aligner must run first."""
        first = self.stages[0].contract
        return ALIGNMENT in first.needs or ALIGNMENT not in first.provides

    def finished(self, model: Model) -> Model:
        """The model that the stages made, with its whole history in its config."""
        ran = [stage.selected for stage in self.stages if isinstance(stage, Stage)]
        trainers = [selected for selected in ran if selected.cls.kind == "trainer"]
        config = attrs.evolve(model.config, trainers=(*self.history, *(t.choice for t in trainers)))
        packages = {**model.packages, **{t.cls.key(): t.package for t in trainers}}
        return attrs.evolve(model, config=config, packages=packages)


def _no_adapter(config: Config) -> SonorantError:
    others = [name for name in installed().names("voice") if as_voice(name).acoustic.adapters]
    return SonorantError(
        f"no trainer adapts the acoustic model {config.choices['acoustic'].name!r}. "
        f"Bundled voices that can be adapted: {', '.join(others) or 'none'}"
    )
