"""What a chain of stages does to a voice's parts, worked out from their contracts alone.

A stage either refines a part, which keeps the work that is in it, or makes it anew. In the chain
`hsmm, trajectory, fa-daem`, `hsmm` makes the tied states and `trajectory` refines them. `fa-daem`
needs some tied states to start from, and makes them anew. So `hsmm` is of use, and the work of
`trajectory` is thrown away.
"""

from collections.abc import Collection, Sequence
from typing import Protocol

import attrs

from sonorant.base.errors import SonorantError
from sonorant.interfaces import ALIGNER, ALIGNMENT, Contract, Outline
from sonorant.model.config import MODELS
from sonorant.model.part import Origin


class Contracted(Protocol):
    """A stage, by its KIND.NAME and what it reads and writes."""

    @property
    def key(self) -> str: ...

    @property
    def contract(self) -> Contract: ...


def after_stage(outline: Outline, stage: Contracted) -> Outline:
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


def is_spare(stage: Contracted, spoken: Collection[str]) -> bool:
    """Tell whether a stage neither aligns, nor provides any of the parts in `spoken`."""
    return not {*stage.contract.provides} & {*spoken, ALIGNER, ALIGNMENT}


def _discarder(part: str, stage: Contracted, later: Sequence[Contracted]) -> Contracted | None:
    """Find the later stage that makes a part anew before any has used `stage`'s work on it."""
    for other in later:
        needed, provided = part in other.contract.needs, part in other.contract.provides
        if provided and other.contract.refines(part):
            continue
        # One that needs the part only to start from would do as well without a refinement.
        if needed and not (provided and stage.contract.refines(part)):
            return None
        if provided:
            return other
    return None


def check_nothing_discarded(stages: Sequence[Contracted]) -> None:
    """Refuse a trainer if later stages would throw away all of its work."""
    for index, stage in enumerate(stages):
        kind, _, name = stage.key.partition(".")
        parts = stage.contract.provides
        discarders = [_discarder(part, stage, stages[index + 1 :]) for part in parts]
        if kind == "trainer" and parts and all(discarders) and (first := discarders[0]):
            raise SonorantError(
                f"the trainer {name!r} would have no effect on the speech: {first.key} comes "
                f"after it, and makes {parts[0]!r} anew. Leave it out, or put it later"
            )
