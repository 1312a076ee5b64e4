"""A voice to listen to while the last, optional stages of training still run."""

import contextlib
import logging
from collections.abc import Callable, Iterator
from pathlib import Path

from sonorant.base.files import StrPath
from sonorant.model import voicefile
from sonorant.model.model import Model

log = logging.getLogger("sonorant")


@contextlib.contextmanager
def previewing(output: StrPath | None) -> Iterator[Callable[[Model], None]]:
    """Gives a function that writes NAME.preview.voice beside `output`.

    The preview has a name of its own, so that it cannot be taken for the finished voice. It is
    removed if the block ends well, and otherwise stays.
    """
    written: list[Path] = []

    def write(model: Model) -> None:
        if output is not None and not written:
            written.append(Path(output).with_name(f"{Path(output).stem}.preview.voice"))
            voicefile.write_model(model, written[0])
            log.info("wrote %s, which you can listen to while training goes on", written[0])

    yield write
    for path in written:
        path.unlink(missing_ok=True)
