"""The laws of each interface."""

from sonorant.interfaces import Component
from sonorant.testing.law import Law
from sonorant.testing.laws import acoustic, duration, frontend, generator, trainer, vocoder

LAWS: tuple[Law, ...] = tuple(
    law
    for module in (frontend, duration, acoustic, generator, vocoder, trainer)
    for law in module.LAWS
)


def laws_for(cls: type[Component]) -> list[Law]:
    """Return the laws of the class's interface that its capabilities choose."""
    return [
        law for law in LAWS if law.kind == cls.kind and law.capability in (None, *cls.capabilities)
    ]
