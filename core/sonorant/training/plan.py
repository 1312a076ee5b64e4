"""What a config will train, checked before any work starts."""

import attrs

from sonorant.base.errors import SonorantError, unknown_name_error
from sonorant.interfaces import ALIGNMENT
from sonorant.model.config import SPEAKING, Choice, Config
from sonorant.model.model import Model
from sonorant.plugging.assembly import Selected, require, select, select_speaking
from sonorant.speaking.lexicon import with_lexicon


@attrs.frozen
class Plan:
    """`fitted` are the components that learn their own part after the trainers."""

    config: Config
    speaking: dict[str, Selected]
    trainers: list[Selected]
    fitted: list[Selected]

    @classmethod
    def of(cls, config: Config) -> "Plan":
        speaking = select_speaking(config)
        trainers = [select("trainer", choice) for choice in config.trainers]
        present: set[str] = set()
        for trainer in trainers:
            require(trainer.cls, trainer.cls.needs, present)
            present.update(trainer.cls.provides)
        fitted = []
        wanted = [*speaking.values(), *map(_spare, config.settings.also)]
        for selected in wanted:
            if selected.cls.fits_itself() and selected.cls.key() not in present:
                require(selected.cls, [*selected.cls.needs, ALIGNMENT], present)
                present.add(selected.cls.key())
                fitted.append(selected)
        for selected in wanted:
            require(selected.cls, selected.cls.needs, present)
        choices = {kind: selected.choice for kind, selected in speaking.items()}
        resolved = Config(choices, tuple(t.choice for t in trainers), config.settings)
        return cls(resolved, speaking, trainers, fitted)

    def blank_model(self, rate: int) -> Model:
        """The voice before training, for recordings at this sample rate."""
        vocoder = self.speaking["vocoder"]
        layout = vocoder.cls.layout(vocoder.options, rate)
        layout = attrs.evolve(layout, states=self.config.settings.states)
        everything = [*self.speaking.values(), *self.trainers, *self.fitted]
        for selected in everything:
            selected.check(layout)
        packages = {selected.cls.key(): selected.package for selected in everything}
        model = with_lexicon(Model(self.config, layout, packages=packages))
        return attrs.evolve(model, questions=self.speaking["frontend"].build(model).questions())


def _spare(key: str) -> Selected:
    kind, dot, name = key.partition(".")
    if not dot:
        raise SonorantError(f"`also` lists components as KIND.NAME, not {key!r}")
    if kind not in SPEAKING:
        raise unknown_name_error("kind in `also`:", kind, SPEAKING)
    return select(kind, Choice(name))
