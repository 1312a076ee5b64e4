"""What the six interfaces share."""

from typing import Any, ClassVar

from sonorant.base.errors import SonorantError
from sonorant.base.options import NoOptions
from sonorant.model.model import Model
from sonorant.model.part import Part
from sonorant.model.streams import Layout


class Component:
    """The base of the six interfaces. The first line of a subclass's docstring is its summary.

    Whatever only some components can do is a protocol in `abilities`.
    """

    kind: ClassVar[str]
    name: ClassVar[str]
    Options: ClassVar[type] = NoOptions
    needs: ClassVar[tuple[str, ...]] = ()
    """The parts that the voice must hold already.

    `acoustic` and `duration` stand for the parts of whichever such model the voice speaks with.
    What is learnt from that model is stale once it is swapped for another.
    """
    capabilities: ClassVar[frozenset[str]] = frozenset()
    """Claims about its results. The conformance kit checks each."""

    def __init__(self, options: Any, model: Model) -> None:
        self.options = options
        self.model = model

    @classmethod
    def key(cls) -> str:
        """Return the component's full name, KIND.NAME, which is also the name of its own part."""
        return f"{cls.kind}.{cls.name}"

    @property
    def part(self) -> Part:
        """The component's own trained parameters."""
        if self.key() not in self.model.parts:
            raise SonorantError(
                f"the part {self.key()!r} is read before it is trained. A front end and a "
                "vocoder's analysis must work without it"
            )
        return self.model.parts[self.key()]

    @classmethod
    def check(cls, options: Any, layout: Layout) -> None:
        """Raise `SonorantError` if these options cannot work with this layout."""
