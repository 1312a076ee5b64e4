"""What the six interfaces share."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from sonorant.base.options import NoOptions
from sonorant.interfaces.change import Change
from sonorant.interfaces.outline import Outline
from sonorant.model.model import Model
from sonorant.model.part import Part
from sonorant.model.streams import Layout

if TYPE_CHECKING:
    from sonorant.interfaces.training_set import TrainingSet


class Component:
    """What the six interfaces share. The first line of a subclass's docstring is its summary."""

    kind: ClassVar[str]
    name: ClassVar[str]
    Options: ClassVar[type] = NoOptions
    needs: ClassVar[tuple[str, ...]] = ()
    """The parts that the voice must hold already."""
    capabilities: ClassVar[frozenset[str]] = frozenset()
    """Claims beyond the interface. The conformance kit checks each."""
    follows: ClassVar[tuple[str, ...] | None] = None
    """The parts that `follow` keeps up to date, if they are other than the component's own."""
    optional_part: ClassVar[bool] = False
    """Whether it works without the part that it fits, so that any voice can swap to it.

    It must then pass over a part that is stale. `adapt` fits the part anew, as its last stage.
    """

    def __init__(self, options: Any, model: Model) -> None:
        self.options = options
        self.model = model

    @classmethod
    def key(cls) -> str:
        """The component's full name, which is also the name of its own part."""
        return f"{cls.kind}.{cls.name}"

    @property
    def part(self) -> Part:
        """The component's own trained parameters."""
        return self.model.parts[self.key()]

    @classmethod
    def check(cls, options: Any, layout: Layout) -> None:
        """Raise `SonorantError` if these options cannot work with this layout."""

    @classmethod
    def check_chain(cls, options: Any, outline: Outline) -> None:
        """Raise `SonorantError` if the component could not do what it claims in this voice.

        It is asked before training and before a swap. A stored voice opens without it.
        """

    @classmethod
    def unused_options(cls, options: Any, outline: Outline) -> Mapping[str, str]:
        """The options that would not be read, each with the reason. Setting one is refused."""
        return {}

    @classmethod
    def fit(cls, options: Any, model: Model, data: "TrainingSet") -> Part | Mapping[str, Part]:
        """Override to learn `part` from aligned examples, once the trainers have run.

        If `fitted_parts` names others too, return them all by name.
        """
        raise NotImplementedError

    @classmethod
    def fitted_parts(cls, options: Any, outline: Outline) -> tuple[str, ...]:
        """What `fit` will give: the component's own part, and any of the voice's that it refines.

        With `optional_part` this may be empty, and then `fit` is not called.
        """
        return (cls.key(),) if cls.fits_itself() else ()

    @classmethod
    def follow(cls, options: Any, model: Model, change: Change) -> Mapping[str, Part]:
        """The component's parts for a new speaker. `model` holds those that have changed already.

        By default a component with `fit` is fitted again if there are recordings. A part that
        cannot follow is stale after `adapt`, and speaking with it is refused.
        """
        if change.data is None or not cls.fits_itself():
            return {}
        return fit_parts(cls, options, model, change.data)

    @classmethod
    def trial_options(cls, folder: Path) -> Sequence[Mapping[str, Any]]:
        """The sets of options that the conformance kit tries. `folder` is for files they name."""
        return [{}]

    @staticmethod
    def trial_parts(layout: Layout) -> Mapping[str, Part]:
        """For the conformance kit: those of `needs` that no trainer makes."""
        return {}

    @classmethod
    def fits_itself(cls) -> bool:
        """Whether the class defines `fit`."""
        return any("fit" in vars(base) for base in cls.__mro__ if base is not Component)


def fit_parts(
    cls: type[Component], options: Any, model: Model, data: "TrainingSet"
) -> Mapping[str, Part]:
    """What a component's `fit` gives, by name."""
    fitted = cls.fit(options, model, data)
    return fitted if isinstance(fitted, Mapping) else {cls.key(): fitted}
