"""The progress bar of long work."""

import logging
from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")

_DELAY_SECONDS = 0.5


def progress(
    items: Iterable[T], label: str, unit: str = "item", total: int | None = None
) -> Iterable[T]:
    """Show a bar over the items on a terminal, if there is a label and `sonorant` logs INFO."""
    from tqdm import tqdm

    hidden = None if label and logging.getLogger("sonorant").isEnabledFor(logging.INFO) else True
    return tqdm(items, label, total, leave=False, disable=hidden, unit=unit, delay=_DELAY_SECONDS)
