"""Finding a config that `train` accepts, and in which a given component is heard."""

from collections.abc import Iterable, Iterator

import attrs

from sonorant.base.errors import PluginError, SonorantError
from sonorant.interfaces import Component
from sonorant.model.config import SPEAKING, Config
from sonorant.model.streams import Layout
from sonorant.plugging.assembly import Selected, loadable, read_config
from sonorant.testing.corpora import RATE
from sonorant.testing.tiny import extended, needs_of, trial
from sonorant.training.lineage import is_spare
from sonorant.training.plan import Plan, parts_spoken


def _chains(subject: Selected, speakers: Iterable[Selected]) -> Iterator[list[Selected]]:
    """Yield chains with a trainer last, so that nothing replaces its work, and then early."""
    needs = [part for selected in speakers for part in needs_of(selected.cls)]
    if subject.cls.kind != "trainer":
        yield extended([], needs)
        return
    before = extended([], needs_of(subject.cls))
    yield [*extended(before, (p for p in needs if p not in subject.cls.provides)), subject]
    yield extended([*before, subject], needs)


def readers(kind: str, parts: Iterable[str]) -> list[type[Component]]:
    """List the components of a kind that need one of the parts, the simplest first."""
    wanted = set(parts)
    found = [cls for cls in loadable(kind) if wanted & set(cls.needs)]
    return sorted(found, key=lambda cls: (cls.key() not in wanted, len(cls.needs)))


def _swaps(subject: Selected) -> Iterator[list[Selected]]:
    """Yield replacements for the default preset's components, from the least change to more."""
    own = [] if subject.cls.kind == "trainer" else [subject]
    yield own
    others = [c for kind in SPEAKING for c in readers(kind, getattr(subject.cls, "provides", ()))]
    for cls in (*others, *loadable("generator")):
        if cls.kind != subject.cls.kind:
            yield [*own, trial(cls.kind, cls.name)]


def default_layout(states: int) -> Layout:
    """Return the layout that the default vocoder gives to the kit's recordings."""
    vocoder = trial("vocoder", read_config().choices["vocoder"].name)
    return vocoder.layout(RATE, states)


def config_for(subject: Selected, states: int) -> Config:
    """Find a config that trains a registered component, and if possible speaks with it."""
    default, refusals, unheard = read_config(), [], []
    usual = {kind: trial(kind, choice.name) for kind, choice in default.choices.items()}
    for swap in _swaps(subject):
        speaking = usual | {selected.cls.kind: selected for selected in swap}
        for chain in _chains(subject, speaking.values()):
            trainers = tuple(s.choice for s in chain if s.cls.kind == "trainer")
            also = tuple(s.cls.key() for s in chain if s.cls.kind != "trainer")
            choices = {kind: selected.choice for kind, selected in speaking.items()}
            settings = attrs.evolve(default.settings, states=states, also=also)
            try:
                plan = Plan.of(Config(choices, trainers, settings))
            except PluginError:
                raise
            except SonorantError as error:
                refusals.append(error)
                continue
            spoken = parts_spoken(speaking.values())
            if not any(is_spare(s, spoken) for s in plan.stages if s.key == subject.cls.key()):
                return plan.config
            unheard.append(plan.config)
    if not unheard:
        raise refusals[0]
    return unheard[0]
