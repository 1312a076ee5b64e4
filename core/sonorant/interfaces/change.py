"""A change of speaker, in terms that every component can follow."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import attrs

from sonorant.base.arrays import Floats
from sonorant.model.model import Model

if TYPE_CHECKING:
    from sonorant.interfaces.training_set import TrainingSet


@attrs.frozen(eq=False)
class Change:
    """What is known of the speaker that the voice `before` is changing to.

    `adapt` gives `data`, the speaker's aligned recordings. A move in a speaker space and a mix have
    none, and give what they know: `variances` is the mean global variance `(dims,)` by stream name,
    and `pace` `(states,)` is the factor on each state's duration.
    """

    before: Model
    data: "TrainingSet | None" = attrs.field(default=None, kw_only=True)
    variances: Mapping[str, Floats] = attrs.field(factory=dict, kw_only=True)
    pace: Floats | None = attrs.field(default=None, kw_only=True)
