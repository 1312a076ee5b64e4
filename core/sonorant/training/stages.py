"""The stages of training and adapting, and how a voice takes in what each has made."""

import attrs
import numpy as np

from sonorant.interfaces import ALIGNER, ALIGNMENT, Change, Contract, Outline, Trained
from sonorant.interfaces.training_set import TrainingSet
from sonorant.model.config import MODELS, Config
from sonorant.model.model import Model
from sonorant.model.part import Origin, Part
from sonorant.plugging.assembly import Selected, parts_needed, require, select
from sonorant.plugging.faults import blaming_plugins, wrong_result
from sonorant.plugging.following import ask_to_follow, fit_parts, followers


@attrs.frozen(eq=False)
class Stage:
    """A trainer, or the `fit` of any other component, at its place in a chain."""

    selected: Selected
    contract: Contract

    @classmethod
    def after(cls, outline: Outline, selected: Selected) -> "Stage":
        """Place a component after the stages that made `outline`, if they leave all it needs."""
        contract = selected.contract(outline)
        require(selected.cls, parts_needed(contract.needs, outline.config), outline.parts)
        return cls(selected, contract)

    @property
    def key(self) -> str:
        return self.selected.cls.key()

    def components(self, config: Config) -> list[Selected]:
        """List the components whose code and options decide its result."""
        cls, needs = self.selected.cls, self.contract.needs
        # A vocoder may learn from what all the other components generate.
        kinds = config.choices if cls.kind == "vocoder" else (n for n in needs if n in MODELS)
        return [self.selected, *(select(kind, config.choices[kind]) for kind in kinds)]

    def run(self, model: Model, data: TrainingSet) -> Trained:
        """Run the trainer or the `fit`, and hold what it made to its contract."""
        selected = self.selected
        with blaming_plugins(selected.cls):
            if selected.cls.kind == "trainer":
                trained: Trained = selected.build(model).train(data)
            else:
                trained = Trained(fit_parts(selected, model, data))
            self._check(trained, model.layout.states, data)
        return trained

    def _check(self, trained: object, states: int, data: TrainingSet) -> None:
        cls = self.selected.cls
        if not isinstance(trained, Trained):
            raise wrong_result(cls, f"a {type(trained).__name__}, where `Trained` is needed")
        for key, part in trained.parts.items():
            if not isinstance(part, Part):
                raise wrong_result(cls, f"a {type(part).__name__} for {key!r}, and not a `Part`")
        alignments = trained.alignments or {}
        given = {*trained.parts, *([ALIGNMENT] if alignments else [])}
        if missing := sorted(set(self.contract.provides) - given):
            raise wrong_result(cls, f"no {missing[0]!r}, though it declares that it provides it")
        for example in data.examples:
            if found := alignments.get(example.name):
                shape = len(example.transcript.phones(found.choices)), states
                if np.shape(found.durations) != shape or np.sum(found.durations) != example.frames:
                    raise wrong_result(cls, f"an alignment that does not fit {example.name}")


@attrs.frozen(eq=False)
class Following:
    """The stage of `adapt` at which the other components follow the new speaker.

    `kept` are the parts that the stages before it have adapted already.
    """

    contract: Contract
    kept: frozenset[str]
    before: Model
    key: str = "adapt"

    def components(self, config: Config) -> list[Selected]:
        """List the components whose code and options decide its result."""
        return followers(Outline.of(self.before))

    def run(self, model: Model, data: TrainingSet) -> Trained:
        return Trained(ask_to_follow(model, Change(self.before, data=data), self.kept))


AnyStage = Stage | Following


def after_stage(outline: Outline, stage: AnyStage) -> Outline:
    """Give each part that a stage provides its origin, and mark what that leaves stale."""
    contract, parts = stage.contract, dict(outline.parts)
    for name, origin in outline.parts.items():
        changed = [source for source in origin.sources if source in contract.provides]
        # An aligner holds all that it uses, so it stays usable.
        if changed and name != ALIGNER and not (origin.stale or contract.keeps_speech):
            reason = f"it was derived from {changed[0]!r}, which {stage.key} changed afterwards"
            parts[name] = attrs.evolve(origin, stale=reason)
    for name in contract.provides:
        if contract.refines(name):
            old = outline.parts.get(name, Origin())
            stale = old.stale if contract.keeps_speech else ""
            parts[name] = attrs.evolve(old, steps=(*old.steps, stage.key), stale=stale)
        else:
            sources = contract.sources_of(name)
            parts[name] = Origin(
                steps=[stage.key],
                sources=[source for source in sources if source not in MODELS],
                models=[outline.config.key(source) for source in sources if source in MODELS],
            )
    return attrs.evolve(outline, parts=parts)


def absorb(
    stage: AnyStage, trained: Trained, model: Model, data: TrainingSet
) -> tuple[Model, TrainingSet]:
    """Add what a stage made to the model and the examples. Each part gets its origin."""
    parts = dict(trained.parts)
    if ALIGNER in parts and isinstance(stage, Stage):
        meta = {"trainer": stage.selected.choice.to_json(), **parts[ALIGNER].meta}
        parts[ALIGNER] = attrs.evolve(parts[ALIGNER], meta=meta)
    origins = after_stage(Outline.of(model), stage).parts
    stamped = {
        key: attrs.evolve(part, origin=origins.get(key, Origin((stage.key,))))
        for key, part in {**model.parts, **parts}.items()
    }
    model = attrs.evolve(model, parts=stamped)
    if data.frontend.key() in parts:
        # Later stages must label the examples as the finished voice will.
        frontend = select("frontend", model.config.choices["frontend"]).build(model)
        data = attrs.evolve(data, frontend=frontend)
    return model, data.aligned(trained.alignments) if trained.alignments else data
