"""How a recipe meets a corpus: the voice's rate, and whether it keeps the speakers apart."""

import contextlib
from collections.abc import Collection

from sonorant.base.errors import SonorantError
from sonorant.corpus.rates import TrueRate
from sonorant.interfaces import AcousticModel
from sonorant.plugging.assembly import read_config
from sonorant.plugging.registry import installed
from sonorant.training.plan import Plan

_NAMED = 4


def explain_rate(plan: Plan, true: TrueRate, rate: int) -> str:
    """Why a voice of this plan has this rate."""
    if getattr(plan.speaking["vocoder"].options, "rate", None) == rate:
        return f"the voice's rate is {rate} Hz, as vocoder.rate asks; {true}"
    if rate == true.rate:
        return f"the voice's rate is {rate} Hz: {true}"
    return f"the voice's rate is {rate} Hz, which is the vocoder's choice when {true}"


def _has_speakers(cls: type) -> bool:
    return getattr(cls, "speakers", None) is not AcousticModel.speakers


def _presets_with_speakers() -> list[str]:
    registry, names = installed(), []
    for name in registry.names("preset"):
        # A preset that cannot load here is no choice.
        with contextlib.suppress(SonorantError):
            acoustic = read_config(name).choices["acoustic"].name
            if _has_speakers(registry.component("acoustic", acoustic)):
                names.append(name)
    return names


def name_speakers(speakers: Collection[str]) -> str:
    """Such as "2 speakers (anna, ben)"."""
    names = [*sorted(speakers)[:_NAMED], *["..."] * (len(speakers) > _NAMED)]
    return f"{len(speakers)} speakers ({', '.join(names)})"


def averaged_speakers(plan: Plan, speakers: Collection[str]) -> str | None:
    """What to tell a user whose speakers this plan would make into one voice."""
    acoustic = plan.speaking["acoustic"].cls
    if len(speakers) < 2 or _has_speakers(acoustic):
        return None
    presets = " or ".join(f"`--config {name}`" for name in _presets_with_speakers())
    choices = [f"keep them apart with {presets}"] * bool(presets)
    choices += ["train on one speaker's recordings", "`adapt` this voice to each afterwards"]
    return (
        f"the corpus has {name_speakers(speakers)} and the acoustic model {acoustic.name!r} has "
        f"one, so the voice is their average. If they are different people, "
        f"{', or '.join(choices)}"
    )
