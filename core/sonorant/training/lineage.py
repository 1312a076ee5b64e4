"""What a chain of stages does to a voice's parts, worked out from their contracts alone."""

import warnings
from collections.abc import Collection, Iterable, Sequence
from typing import Protocol

import attrs

from sonorant.base.errors import SonorantError, SonorantWarning
from sonorant.interfaces import ALIGNER, ALIGNMENT, Contract, Outline
from sonorant.model.config import SPEAKING
from sonorant.model.part import Origin
from sonorant.plugging.assembly import loadable, parts_read


class Contracted(Protocol):
    """A stage, by its KIND.NAME and what it reads and writes."""

    @property
    def key(self) -> str: ...

    @property
    def contract(self) -> Contract: ...


def after_stage(outline: Outline, stage: Contracted) -> Outline:
    """With the origins of what a stage makes, and with what was derived from the old ones stale."""
    contract, parts = stage.contract, dict(outline.parts)
    for name, origin in outline.parts.items():
        changed = [source for source in origin.sources if source in contract.provides]
        # An aligner holds all that it uses, so it stays usable.
        if changed and name != ALIGNER and not (origin.stale or contract.keeps_speech):
            reason = f"it was derived from {changed[0]!r}, which {stage.key} changed afterwards"
            parts[name] = attrs.evolve(origin, stale=reason)
    for name in contract.provides:
        sources, old = contract.sources_of(name), outline.parts.get(name, Origin())
        if name in sources:
            stale = old.stale if contract.keeps_speech else ""
            parts[name] = Origin((*old.steps, stage.key), old.sources, stale)
        else:
            parts[name] = Origin((stage.key,), sources)
    return attrs.evolve(outline, parts=parts)


def _only_aligns(contract: Contract) -> bool:
    return bool(contract.provides) and {ALIGNER, ALIGNMENT}.issuperset(contract.provides)


def unheard_stages(stages: Sequence[Contracted], spoken: Collection[str]) -> list[int]:
    """The positions of the stages whose work reaches none of the parts in `spoken`.

    A stage's work stays in a part as long as later stages only refine it. A stage that makes the
    part anew keeps a debt to whichever stage first made what it needs, and to no refinement of it.
    """
    work: dict[str, set[int]] = {}
    makers: dict[str, set[int]] = {}

    def union(table: dict[str, set[int]], names: Iterable[str]) -> set[int]:
        return set().union(*(table.get(name, ()) for name in names))

    for index, stage in enumerate(stages):
        contract = stage.contract
        debts = {index} | union(makers, contract.needs)
        # A trainer learns from the latest alignment. A `fit` would do as well with any.
        if ALIGNMENT in contract.needs and stage.key.partition(".")[0] not in SPEAKING:
            debts |= work.get(ALIGNMENT, set())
        for name in contract.provides:
            sources = contract.sources_of(name)
            kept = (s for s in sources if s == name or s not in contract.provides)
            work[name] = debts | union(work, kept)
            realigns = name == ALIGNMENT and contract.needs and name in makers
            if name not in sources and not (realigns and not _only_aligns(contract)):
                makers[name] = debts
    heard = union(work, spoken)
    return [
        index
        for index, stage in enumerate(stages)
        if index not in heard and not (stage.contract.keeps_speech or _only_aligns(stage.contract))
    ]


def check_heard(stages: Sequence[Contracted], spoken: Collection[str], spares: bool) -> None:
    """Refuse a trainer that would not change the speech. `spares` says that `also` can be set."""
    for index in unheard_stages(stages, spoken):
        kind, _, name = stages[index].key.partition(".")
        if kind != "trainer":
            continue
        made = [
            part for part in stages[index].contract.provides if part not in (ALIGNER, ALIGNMENT)
        ]
        subject = f"the trainer {name!r} would have no effect on the speech"
        for later in stages[index + 1 :]:
            for part in made:
                if part in later.contract.provides and part not in later.contract.sources_of(part):
                    raise SonorantError(
                        f"{subject}: {later.key} comes after it, and makes {part!r} anew. "
                        "Leave it out, or put it later"
                    )
        readers = [
            cls for kind in SPEAKING for cls in loadable(kind) if {*made} & {*parts_read(cls)}
        ]
        if not readers:
            # A plugin may read a part that it does not declare, so this cannot be refused.
            message = f"no installed component declares that it needs what {name!r} trains"
            warnings.warn(f"{message}, so that may have no effect", SonorantWarning, stacklevel=4)
            continue
        reader = min(readers, key=lambda cls: (cls.key() not in made, len(cls.needs)))
        keep = f", or keep it with also = [{reader.key()!r}]" * spares
        raise SonorantError(
            f"{subject}: it trains {made[0]!r}, which this voice does not speak with. "
            f"Leave it out, or set {reader.kind} = {reader.name!r}{keep}"
        )
