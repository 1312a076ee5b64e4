"""Long recordings and their text, cut into a corpus of sentences."""

from typing import TYPE_CHECKING, Any

from sonorant.api import hookimpl

if TYPE_CHECKING:
    from sonorant_split.pipeline import split

__all__ = ["split"]


@hookimpl
def sonorant_commands() -> dict[str, str]:
    return {"split": "sonorant_split.command:command"}


def __getattr__(name: str) -> Any:
    """`split` loads on first use, since every command imports this package."""
    if name != "split":
        raise AttributeError(f"module 'sonorant_split' has no attribute {name!r}")
    from sonorant_split.pipeline import split

    return split
