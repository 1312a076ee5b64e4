"""A component under test, set up in each tiny voice that it accepts."""

import functools
from collections.abc import Mapping
from typing import Any

import attrs

from sonorant.base.errors import SonorantError
from sonorant.base.options import parse_options
from sonorant.interfaces import ALIGNMENT, Component, Trained, Vocoder
from sonorant.interfaces.training_set import TrainingSet
from sonorant.model.model import Model
from sonorant.model.streams import Layout
from sonorant.plugging.assembly import Selected
from sonorant.running.workers import Workers
from sonorant.testing.tiny import LAYOUTS, TinyCorpus, advance, blank_model, new_folder, supplied


@attrs.frozen(eq=False, slots=False, repr=False)
class Setting:
    """One choice of options and layout. The model is trained when it is first needed."""

    selected: Selected
    given: Mapping[str, Any]
    layout: Layout

    def __repr__(self) -> str:
        streams = ", ".join(f"{stream.name} ×{stream.dims}" for stream in self.layout.streams)
        shape = f"{self.layout.rate} Hz, {self.layout.states} states, streams {streams}"
        return f"options {dict(self.given)} in a voice of {shape}"

    @functools.cached_property
    def model(self) -> Model:
        """With the parts that the component declares, and its own if it fits one."""
        cls, model = self.selected.cls, blank_model(self.layout)
        if not (cls.needs or cls.fits_itself()):
            return model
        model = model.with_parts(cls.trial_parts(self.layout))
        wanted = (part for part in cls.needs if part not in model.parts)
        trained, data = supplied(wanted, self.layout, TinyCorpus(speakers=2))
        model = model.with_parts({k: part for k, part in trained.parts.items() if k in cls.needs})
        return advance(self.selected, model, data)[0] if cls.fits_itself() else model

    def build(self) -> Any:
        return self.selected.build(self.model)

    @functools.cached_property
    def _prepared(self) -> dict[TinyCorpus, tuple[Model, TrainingSet]]:
        return {}

    def prepared(self, corpus: TinyCorpus) -> tuple[Model, TrainingSet]:
        """What a trainer starts from: exactly what it declares that it needs."""
        if corpus not in self._prepared:
            needs, blank = self.selected.cls.needs, blank_model(self.layout)
            model, data = supplied(needs, self.layout, corpus)
            if ALIGNMENT not in needs:
                data = data.only([attrs.evolve(e, aligned=None) for e in data.examples])
            parts = {key: part for key, part in model.parts.items() if key in needs}
            self._prepared[corpus] = blank.with_parts(parts), data
        return self._prepared[corpus]

    def train(self, corpus: TinyCorpus, workers: Workers | None = None) -> Trained:
        model, data = self.prepared(corpus)
        return self.selected.build(model).train(attrs.evolve(data, workers=workers or Workers()))


@attrs.frozen(eq=False, slots=False)
class Subject:
    """`options` replaces the component's own `trial_options`."""

    cls: type[Component]
    options: Mapping[str, Any] | None = None

    @functools.cached_property
    def settings(self) -> list[Setting]:
        cls = self.cls
        found, refusal = [], None
        for given in cls.trial_options(new_folder()) if self.options is None else [self.options]:
            selected = Selected(cls, parse_options(cls.Options, given, cls.key()), "")
            for layout in LAYOUTS:
                try:
                    if issubclass(cls, Vocoder):
                        layout = cls.layout(selected.options, layout.rate)
                    selected.check(layout)
                except SonorantError as error:
                    refusal = error
                else:
                    found.append(Setting(selected, given, layout))
        if not found:
            raise SonorantError(f"it accepts none of the kit's voices: {refusal}")
        return found
