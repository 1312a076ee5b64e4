"""What `adapt` will run on a voice, checked before any work starts.

All that was learnt from the old speaker starts out stale. Four steps then bring it up to date. For
a network with a learned vocoder they are:

1. The trainers that adapt or align: `mllr` adapts the HMM and its aligner.
2. Each component follows the new speaker: the network takes their pace, and the GV their variance.
3. The voice's trainers that must run again: `mlp` goes on training the network.
4. The last fits: the vocoder's optional part, and any part that step 3 has left stale.

A part that no step reaches stays stale, and speaking with it is refused.
"""

import contextlib
from collections.abc import Sequence

import attrs

from sonorant.base.errors import SonorantError
from sonorant.interfaces import ALIGNER, ALIGNMENT, Contract, Outline
from sonorant.interfaces.abilities import Adapts
from sonorant.model.config import SPEAKING, Choice, Config, Overrides, override_pairs
from sonorant.model.model import Model
from sonorant.model.part import Origin
from sonorant.plugging.assembly import (
    Selected,
    assemble,
    has_optional_part,
    parts_read,
    select,
    select_speaking,
)
from sonorant.plugging.following import followed_parts, followers
from sonorant.plugging.handover import ready_for
from sonorant.plugging.registry import installed
from sonorant.plugging.swapping import check_options, check_settings
from sonorant.speaking.lexicon import with_overrides
from sonorant.speaking.loading import as_voice
from sonorant.training.lineage import check_nothing_discarded, is_spare
from sonorant.training.plan import parts_spoken
from sonorant.training.stages import AnyStage, Following, Stage, after_stage

_OLD_SPEAKER = "it was made for the speaker that the voice was adapted from"


def _history(model: Model) -> list[Selected]:
    """List the installed trainers that the voice has been through, each at its latest run."""
    found: dict[str, Selected] = {}
    for choice in model.config.trainers:
        with contextlib.suppress(SonorantError):
            found.pop(choice.name, None)
            found[choice.name] = select("trainer", choice)
    return list(found.values())


def _as_old_speaker(model: Model, history: Sequence[Selected]) -> Model:
    """Mark each part that was learnt from the old speaker's speech as stale."""
    trained = {part for trainer in history for part in trainer.cls.provides}
    parts = {}
    for key, part in model.parts.items():
        kind = key.partition(".")[0]
        learnt = part.origin.steps or key in trained or kind in SPEAKING
        if learnt and key != ALIGNER and kind != "frontend":
            parts[key] = attrs.evolve(part, origin=attrs.evolve(part.origin, stale=_OLD_SPEAKER))
    return model.with_parts(parts)


def _adapters(config: Config) -> tuple[str, ...]:
    """Name the trainers that adapt a config's acoustic model."""
    acoustic = select("acoustic", config.choices["acoustic"]).cls
    return acoustic.adapters if isinstance(acoustic, Adapts) else ()


def _following(model: Model, outline: Outline, earlier: Sequence[AnyStage]) -> Following:
    """Make step 2, for the parts that the `earlier` stages have not adapted."""
    adapted = (part for stage in earlier for part in stage.contract.provides)
    kept = {ALIGNER, *(part for part in adapted if not outline.parts[part].stale)}
    followed = {part for selected in followers(outline) for part in followed_parts(selected.cls)}
    parts = tuple(sorted(followed.intersection(outline.parts) - kept))
    return Following(Contract((*parts, ALIGNMENT), parts), frozenset(kept), model)


def _chain(model: Model, choices: Sequence[Choice]) -> tuple[list[AnyStage], Outline]:
    """Lay out steps 1 to 3 for these trainers. Return the stages, and what they leave."""
    trainers, adapters = [select("trainer", choice) for choice in choices], _adapters(model.config)
    adapting = [t.cls.name in adapters or ALIGNMENT in t.cls.provides for t in trainers]
    leading = max((number for number, adapts in enumerate(adapting, 1) if adapts), default=0)
    outline = Outline.of(model)
    outline = attrs.evolve(outline, parts={**outline.parts, ALIGNMENT: Origin()})
    stages: list[AnyStage] = []
    for trainer in (*trainers[:leading], None, *trainers[leading:]):
        if trainer:
            trainer.check_chain(outline)
        stage = Stage.after(outline, trainer) if trainer else _following(model, outline, stages)
        stages.append(stage)
        outline = after_stage(outline, stage)
    check_nothing_discarded(stages)
    return stages, outline


def _usual_trainers(model: Model, history: Sequence[Selected]) -> tuple[Choice, ...]:
    """List the acoustic model's adapters, and those of the voice's trainers that must run again."""
    speaking = select_speaking(model.config).values()
    needed = {part for selected in speaking for part in parts_read(selected.cls)}
    chain = tuple(map(Choice, _adapters(model.config)))
    for trainer in history if chain else ():
        # A trainer that does not suit the voice as it now speaks is passed over.
        with contextlib.suppress(SonorantError):
            _, before = _chain(model, chain)
            stages, _ = _chain(model, (*chain, trainer.choice))
            *_, stage = (stage for stage in stages if isinstance(stage, Stage))
            mends = any(before.parts[key].stale for key in needed & {*stage.contract.provides})
            if mends or (stage.contract.repeats and not is_spare(stage, parts_spoken(speaking))):
                chain = (*chain, trainer.choice)
    return chain


def _last_fits(outline: Outline) -> list[Stage]:
    """Make step 4, after the stages that made `outline`."""
    stages = []
    for selected in select_speaking(outline.config).values():
        key = selected.cls.key()
        origin = outline.parts.get(key) if key in followed_parts(selected.cls) else None
        left_behind = origin and origin.stale not in ("", _OLD_SPEAKER)
        if has_optional_part(selected.cls) or left_behind:
            stage = Stage.after(outline, selected)
            if stage.contract.provides:
                stages.append(stage)
                outline = after_stage(outline, stage)
    return stages


@attrs.frozen(eq=False)
class AdaptationPlan:
    """The checked stages of an adaptation.

    `original` is the voice as it was given. `model` is that voice with the user's settings and with
    its parts marked stale. Its config lists the trainers to run.
    """

    original: Model
    model: Model
    stages: list[AnyStage]

    @classmethod
    def of(cls, voice: Model, overrides: Overrides = ()) -> "AdaptationPlan":
        """Plan an adaptation. Raise if a stale part would speak, or a setting would do nothing."""
        overrides = override_pairs(overrides)
        history = _history(voice := ready_for(voice, overrides))
        # The components decide the trainers, whose options the other overrides may then set.
        config = voice.config
        for key, value in overrides:
            if key.partition(".")[0].lower() in SPEAKING:
                config = config.overridden({key: value})
        model = _as_old_speaker(attrs.evolve(voice, config=config), history)
        assemble(model)
        usual = attrs.evolve(voice.config, trainers=_usual_trainers(model, history))
        model = with_overrides(attrs.evolve(model, config=usual), overrides)
        if not model.config.trainers:
            raise _no_adapter(model.config)
        stages, outline = _chain(model, model.config.trainers)
        plan = cls(voice, model, [*stages, *_last_fits(outline)])
        plan._check(usual)
        return plan

    def _check(self, usual: Config) -> None:
        """Refuse a setting that differs from `usual` to no effect, and a part that ends stale."""
        model, earlier = self.model, {choice.name: choice for choice in usual.trainers}
        check_settings(usual, model.config)
        outline = Outline.of(model)
        for stage in self.stages:
            if isinstance(stage, Stage) and stage.selected.cls.kind == "trainer":
                stage.selected.check(model.layout)
                check_options(stage.selected, outline, earlier.get(stage.selected.cls.name))
            outline = after_stage(outline, stage)
        for kind, selected in select_speaking(model.config).items():
            check_options(selected, outline, usual.choices[kind], trains=False, adapts=True)
            try:
                selected.check_chain(outline)
            except SonorantError as error:
                remedy = f"Choose another {kind}"
                if usual.trainers and usual.trainers != model.config.trainers:
                    remedy += f", or adapt with trainers = {','.join(earlier)}"
                raise SonorantError(f"after adapting, {str(error).rstrip('.')}. {remedy}") from None

    @property
    def needs_aligner(self) -> bool:
        """Whether the voice's own aligner must run first."""
        first = self.stages[0].contract
        return ALIGNMENT in first.needs or ALIGNMENT not in first.provides

    def finished(self, model: Model) -> Model:
        """Put the voice's whole history of trainers in the config of the adapted model."""
        ran = [stage.selected for stage in self.stages if isinstance(stage, Stage)]
        trainers = [selected for selected in ran if selected.cls.kind == "trainer"]
        history = (*self.original.config.trainers, *(trainer.choice for trainer in trainers))
        packages = {**model.packages, **{t.cls.key(): t.package for t in trainers}}
        config = attrs.evolve(model.config, trainers=history)
        return attrs.evolve(model, config=config, packages=packages)


def _no_adapter(config: Config) -> SonorantError:
    others = [name for name in installed().names("voice") if _adapters(as_voice(name).model.config)]
    return SonorantError(
        f"no trainer adapts the acoustic model {config.choices['acoustic'].name!r}. "
        f"Bundled voices that can be adapted: {', '.join(others) or 'none'}"
    )
