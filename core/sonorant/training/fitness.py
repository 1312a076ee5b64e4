"""How a recipe meets a corpus: the voice's rate, and whether it keeps the speakers apart."""

import contextlib
from collections.abc import Collection

import attrs

from sonorant.base.errors import SonorantError
from sonorant.corpus.rates import TrueRate
from sonorant.interfaces.abilities import HasSpeakers
from sonorant.plugging.assembly import read_config
from sonorant.plugging.registry import installed
from sonorant.training.plan import Plan

_NAMED = 4


def explain_rate(plan: Plan, true: TrueRate, rate: int) -> str:
    """Say why a voice of this plan has this rate."""
    vocoder, states = plan.speaking["vocoder"], plan.config.settings.states
    for name, usual in attrs.asdict(vocoder.cls.Options(), recurse=False).items():
        unset = attrs.evolve(vocoder, options=attrs.evolve(vocoder.options, **{name: usual}))
        if unset != vocoder and unset.layout(true.rate, states).rate != rate:
            return f"the voice's rate is {rate} Hz, as vocoder.{name} asks; {true}"
    if rate == true.rate:
        return f"the voice's rate is {rate} Hz: {true}"
    return f"the voice's rate is {rate} Hz, which is the vocoder's choice when {true}"


def _presets_with_speakers() -> list[str]:
    registry, names = installed(), []
    for name in registry.names("preset"):
        # A preset that cannot load here is no choice.
        with contextlib.suppress(SonorantError):
            acoustic = read_config(name).choices["acoustic"].name
            if isinstance(registry.component("acoustic", acoustic), HasSpeakers):
                names.append(name)
    return names


def name_speakers(speakers: Collection[str]) -> str:
    """Count and name speakers, as in "2 speakers (anna, ben)"."""
    names = [*sorted(speakers)[:_NAMED], *["..."] * (len(speakers) > _NAMED)]
    return f"{len(speakers)} speakers ({', '.join(names)})"


def averaged_speakers(plan: Plan, speakers: Collection[str]) -> str | None:
    """Word the warning for a plan that would make one voice of several speakers, if it would."""
    acoustic = plan.speaking["acoustic"].cls
    if len(speakers) < 2 or isinstance(acoustic, HasSpeakers):
        return None
    presets = " or ".join(f"`--config {name}`" for name in _presets_with_speakers())
    choices = [f"keep them apart with {presets}"] * bool(presets)
    choices += ["train on one speaker's recordings", "`adapt` this voice to each afterwards"]
    return (
        f"the corpus has {name_speakers(speakers)} and the acoustic model {acoustic.name!r} has "
        f"one, so the voice is their average. If they are different people, "
        f"{', or '.join(choices)}"
    )
