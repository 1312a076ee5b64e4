"""A component under test, set up in each tiny voice that it accepts."""

import functools
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import attrs

from sonorant.base.errors import SonorantError
from sonorant.base.options import parse_options
from sonorant.corpus.features import build_analyzer
from sonorant.interfaces import ALIGNMENT, Component, Outline, Trained, Vocoder
from sonorant.interfaces.abilities import Fits
from sonorant.interfaces.training_set import TrainingSet
from sonorant.model.model import Model
from sonorant.model.part import Origin, Part
from sonorant.model.streams import Layout
from sonorant.plugging.assembly import Selected, parts_needed
from sonorant.testing.corpora import OTHER, USUAL, analysed
from sonorant.testing.tiny import (
    LAYOUTS,
    TinyCorpus,
    advance,
    blank_model,
    needs_of,
    new_folder,
    supplied,
    supply,
)
from sonorant.testing.trials import trial_options, trial_parts

T = TypeVar("T")

_shared_work = functools.cache(new_folder)


@attrs.frozen(eq=False, slots=False, repr=False)
class Setting:
    """One choice of options and layout. The model is trained when it is first needed."""

    selected: Selected
    given: Mapping[str, Any]
    layout: Layout
    _made: dict[Hashable, Any] = attrs.field(factory=dict, init=False)

    def __repr__(self) -> str:
        streams = ", ".join(f"{stream.name} ×{stream.dims}" for stream in self.layout.streams)
        shape = f"{self.layout.rate} Hz, {self.layout.states} states, streams {streams}"
        return f"options {dict(self.given)} in a voice of {shape}"

    @property
    def learns(self) -> bool:
        """Whether a part of the component is trained on the kit's corpus."""
        cls = self.selected.cls
        return isinstance(cls, Fits) or any(part not in self._trial_parts for part in needs_of(cls))

    @functools.cached_property
    def _trial_parts(self) -> Mapping[str, Part]:
        return trial_parts(self.selected.cls, self.layout)

    def supplied(self, needs: Iterable[str], corpus: TinyCorpus) -> tuple[Model, TrainingSet]:
        """Return a model with at least these parts, and the aligned corpus behind them."""
        wanted = [part for part in needs if part not in self._trial_parts]
        if self.selected.cls.kind == "vocoder":
            model, data = supplied((), self.layout, corpus)
            model, data = supply(wanted, model, self.as_analysed(data))
        else:
            model, data = supplied(wanted, self.layout, corpus)
        return model.with_parts(self._trial_parts), data

    def as_analysed(self, data: TrainingSet) -> TrainingSet:
        """For a vocoder, replace the features with its own analysis, as `train` would."""
        if self.selected.cls.kind != "vocoder":
            return data
        return analysed(data, build_analyzer(self.selected, blank_model(self.layout)))

    def only(self, needs: Collection[str], model: Model) -> Model:
        """Return a blank model with just these parts of `model`."""
        parts = {key: part for key, part in model.parts.items() if key in needs}
        return blank_model(self.layout).with_parts(parts)

    def fitted(self, model: Model, data: TrainingSet) -> Model:
        """Keep only the parts that the component declares, and fit its own if it has one."""
        model = self.only(needs_of(self.selected.cls), model)
        return (
            advance(self.selected, model, data)[0] if isinstance(self.selected.cls, Fits) else model
        )

    @property
    def corpus(self) -> TinyCorpus:
        """What `model` is trained on. A vocoder's is smaller, as analysis takes time."""
        return OTHER if self.selected.cls.kind == "vocoder" else USUAL

    @functools.cached_property
    def start(self) -> tuple[Model, TrainingSet]:
        """What `model` is fitted from: all that its needs were trained with, and the corpus."""
        return self.supplied(needs_of(self.selected.cls), self.corpus)

    @functools.cached_property
    def model(self) -> Model:
        """The model that a component that speaks is built from."""
        if self.learns:
            return self.fitted(*self.start)
        return blank_model(self.layout).with_parts(self._trial_parts)

    @functools.cached_property
    def component(self) -> Any:
        """One instance for all laws. A component does not change once it is built."""
        return self.selected.build(self.model)

    def once(self, key: Hashable, make: Callable[[], T]) -> T:
        """Return the result of `make`, which all laws that give the same key share."""
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]

    @functools.cached_property
    def needs(self) -> tuple[str, ...]:
        """What a trainer's contract needs, in a voice with the parts that its class names."""
        parts = dict.fromkeys(set(needs_of(self.selected.cls)) - {ALIGNMENT}, Origin())
        outline = attrs.evolve(Outline.of(blank_model(self.layout)), parts=parts)
        return tuple(parts_needed(self.selected.contract(outline).needs, outline.config))

    def prepared(self, corpus: TinyCorpus) -> tuple[Model, TrainingSet]:
        """Return a model and a corpus with exactly what a trainer declares that it needs."""

        def prepare() -> tuple[Model, TrainingSet]:
            model, data = self.supplied(self.needs, corpus)
            if ALIGNMENT not in self.needs:
                data = data.only([attrs.evolve(e, aligned=None) for e in data.examples])
            return self.only(self.needs, model), data

        return self.once(("prepared", corpus), prepare)

    def trained(self, corpus: TinyCorpus) -> Trained:
        """Return a trainer's result, which the laws share."""
        model, data = self.prepared(corpus)
        return self.once(("trained", corpus), lambda: self.selected.build(model).train(data))


@attrs.frozen(eq=False, slots=False)
class Subject:
    """A class under test. `options` replaces its own `trial_options`.

    `work` is the work folder of `train`. Subjects share it, and so share analyses and stages.
    """

    cls: type[Component]
    options: Mapping[str, Any] | None = None
    work: Path = attrs.field(factory=_shared_work)

    @functools.cached_property
    def settings(self) -> list[Setting]:
        cls = self.cls
        found: list[Setting] = []
        refusal = None
        for given in trial_options(cls, new_folder()) if self.options is None else [self.options]:
            selected = Selected(cls, parse_options(cls.Options, given, cls.key()), "")
            for layout in LAYOUTS:
                try:
                    if issubclass(cls, Vocoder):
                        layout = cls.layout(selected.options, layout.rate)
                    selected.check(layout)
                except SonorantError as error:
                    refusal = error
                    continue
                # A vocoder may give one layout for several rates.
                if not any((s.selected, s.layout) == (selected, layout) for s in found):
                    found.append(Setting(selected, given, layout))
        if not found:
            raise SonorantError(f"it accepts none of the kit's voices: {refusal}")
        return found
