"""A voice to listen to while the last, optional stages of training still run."""

import contextlib
import itertools
import logging
import os
from collections.abc import Callable, Iterator
from pathlib import Path

from sonorant.base.files import StrPath
from sonorant.model import voicefile
from sonorant.model.model import Model

log = logging.getLogger("sonorant")


def _names(output: Path) -> Iterator[Path]:
    yield output.with_name(f"{output.stem}.preview.voice")
    for number in itertools.count(2):
        yield output.with_name(f"{output.stem}.preview-{number}.voice")


def _holds(path: Path, model: Model) -> bool:
    with contextlib.suppress(OSError):
        return path.is_file() and path.read_bytes() == voicefile.encode(model)
    return False


@contextlib.contextmanager
def previewing(output: StrPath | None) -> Iterator[Callable[[Model], None]]:
    """Yield a function that writes NAME.preview.voice beside `output`, the first time it is called.

    The preview has a name of its own, so that it cannot be taken for the finished voice. It is
    removed if the block ends well, and otherwise stays. A file that was there before is left alone,
    and the preview is then NAME.preview-2.voice, or the next free name.
    """
    shown: Path | None = None
    written: os.stat_result | None = None

    def write(model: Model) -> None:
        nonlocal shown, written
        if output is None or shown:
            return
        # A killed run may have left this very preview, which then serves again.
        shown = next(p for p in _names(Path(output)) if not os.path.lexists(p) or _holds(p, model))
        if not shown.exists():
            voicefile.write_model(model, shown)
            written = shown.stat()
        log.info("wrote %s, which you can listen to while training goes on", shown)

    yield write
    with contextlib.suppress(FileNotFoundError):
        # The user may have saved another voice under that name meanwhile.
        if shown and written and shown.stat().st_mtime_ns == written.st_mtime_ns:
            shown.unlink()
