"""Progress bars, which show on a terminal and only where progress is being logged."""

import logging
from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

T = TypeVar("T")

log = logging.getLogger("sonorant")


def progress(items: Iterable[T], label: str, unit: str = "window") -> Iterable[T]:
    hidden = None if log.isEnabledFor(logging.INFO) else True
    return tqdm(items, label, leave=False, disable=hidden, unit=unit)
