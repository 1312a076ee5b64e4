"""Whether each stage of a chain is of use, worked out from their contracts alone.

A stage either refines a part, which keeps the work that is in it, or makes it anew. In the chain
`hsmm, trajectory, fa-daem`, `hsmm` makes the tied states and `trajectory` refines them. `fa-daem`
needs some tied states to start from, and makes them anew. So `hsmm` is of use, and the work of
`trajectory` is thrown away.
"""

from collections.abc import Collection, Sequence

from sonorant.base.errors import SonorantError
from sonorant.interfaces import ALIGNER, ALIGNMENT
from sonorant.training.stages import AnyStage


def is_spare(stage: AnyStage, spoken: Collection[str]) -> bool:
    """Tell whether a stage neither aligns, nor provides any of the parts in `spoken`."""
    return not {*stage.contract.provides} & {*spoken, ALIGNER, ALIGNMENT}


def _discarder(part: str, stage: AnyStage, later: Sequence[AnyStage]) -> AnyStage | None:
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


def check_nothing_discarded(stages: Sequence[AnyStage]) -> None:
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
