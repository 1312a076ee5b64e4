"""Long recordings and their text, cut into a corpus of sentences."""

from typing import TYPE_CHECKING

import lazy_loader

from sonorant.api import hookimpl

if TYPE_CHECKING:
    from sonorant_split.pipeline import split

__all__ = ["split"]

# Every command imports this package, so `split` loads on first use.
__getattr__, _, _ = lazy_loader.attach(__name__, submod_attrs={"pipeline": __all__})


@hookimpl
def sonorant_commands() -> dict[str, str]:
    return {"split": "sonorant_split.command:command"}
