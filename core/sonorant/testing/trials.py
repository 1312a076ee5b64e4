"""What a component may tell the conformance kit about how to try it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from sonorant.model.part import Part
from sonorant.model.streams import Layout


@runtime_checkable
class HasTrialOptions(Protocol):
    """A component that is tried with other options than its defaults, such as fewer passes."""

    def trial_options(self, folder: Path) -> Sequence[Mapping[str, Any]]:
        """List the sets of options to try. `folder` is for files. It is a class method."""


@runtime_checkable
class HasTrialParts(Protocol):
    """A component that needs a part which no trainer makes."""

    def trial_parts(self, layout: Layout) -> Mapping[str, Part]:
        """Make those parts for a tiny voice with this layout. It is a static method."""


def trial_options(cls: type, folder: Path) -> Sequence[Mapping[str, Any]]:
    return cls.trial_options(folder) if isinstance(cls, HasTrialOptions) else [{}]


def trial_parts(cls: type, layout: Layout) -> Mapping[str, Part]:
    return cls.trial_parts(layout) if isinstance(cls, HasTrialParts) else {}
