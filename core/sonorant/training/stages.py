"""The stages of training and adapting, and how a voice takes in what each has made."""

from typing import Any

import attrs
import numpy as np

from sonorant.interfaces import ALIGNER, ALIGNMENT, Change, Contract, Outline, Trained
from sonorant.interfaces.component import fit_parts
from sonorant.interfaces.training_set import TrainingSet
from sonorant.model.config import Config
from sonorant.model.model import Model
from sonorant.model.part import Origin, Part
from sonorant.plugging.assembly import Selected, require, select
from sonorant.plugging.faults import blaming_plugins, wrong_result
from sonorant.plugging.following import ask_to_follow, followers
from sonorant.running import cache
from sonorant.training.lineage import after_stage


@attrs.frozen(eq=False)
class Stage:
    """A trainer, or the `fit` of any other component, at its place in a chain."""

    selected: Selected
    contract: Contract

    @classmethod
    def after(cls, outline: Outline, selected: Selected) -> "Stage":
        """Raise unless the stages that made `outline` leave it all that it needs."""
        contract = selected.contract(outline)
        require(selected.cls, contract.needs, outline.parts)
        return cls(selected, contract)

    @property
    def key(self) -> str:
        return self.selected.cls.key()

    def identity(self, config: Config) -> list[Any]:
        """All that decides its result, besides the corpus and the earlier stages."""
        cls = self.selected.cls
        # A trainer may run the code of the component that owns a part, and a vocoder may learn
        # from what the other components generate.
        choices = {f"{kind}.{c.name}": (kind, c) for kind, c in config.choices.items()}
        used = [
            [choice, cache.code_digest(select(kind, choice).cls)]
            for key, (kind, choice) in choices.items()
            if cls.kind == "vocoder" or (key in self.contract.needs and key not in cls.needs)
        ]
        return [cls.kind, self.selected.choice, cache.code_digest(cls), self.contract, used]

    def run(self, model: Model, data: TrainingSet) -> Trained:
        """What the trainer or the `fit` made, once that is held to its contract."""
        selected = self.selected
        with blaming_plugins(selected.cls):
            if selected.cls.kind == "trainer":
                trained: Trained = selected.build(model).train(data)
            else:
                trained = Trained(fit_parts(selected.cls, selected.options, model, data))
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
            if own := alignments.get(example.name):
                shape = len(example.transcript.phones(own.choices)), states
                if np.shape(own.durations) != shape or np.sum(own.durations) != example.frames:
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

    def identity(self, config: Config) -> list[Any]:
        code = [cache.code_digest(s.cls) for s in followers(Outline.of(self.before))]
        return [self.key, self.contract, code]

    def run(self, model: Model, data: TrainingSet) -> Trained:
        return Trained(ask_to_follow(model, Change(self.before, data=data), self.kept))


def absorb(
    stage: Stage | Following, trained: Trained, model: Model, data: TrainingSet
) -> tuple[Model, TrainingSet]:
    """The model and the examples with what a stage made. Each part gets its origin."""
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
