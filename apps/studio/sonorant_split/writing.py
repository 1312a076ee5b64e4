"""Writing the corpus, whole or not at all."""

import contextlib
import io
import os
import re
import shutil
import tempfile
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import filelock
import numpy as np
import soundfile

from sonorant.api import Floats, SonorantError, prefix_errors, write_bytes
from sonorant.audio import open_audio
from sonorant_split.cutting import Stretch
from sonorant_split.features import FRAME_RATE

_HIDDEN = ".sonorant-split-"
_LONGEST_STEM = 40
_FIT_16_BITS = ("PCM_16", "PCM_S8", "PCM_U8", "ULAW", "ALAW")


def _remove_abandoned(home: Path, shared: bool) -> None:
    """Remove the hidden folders that killed runs left. A live run locks its own, and then fills it.

    So one with no draft may be of a run that is starting, if other outputs share `home`.
    """
    for hidden in home.glob(f"{_HIDDEN}*.part"):
        if not shared or (hidden / "corpus").exists():
            with contextlib.suppress(OSError):
                with filelock.FileLock(hidden / "lock", timeout=0):
                    shutil.rmtree(hidden / "corpus", ignore_errors=True)
                shutil.rmtree(hidden)


@contextlib.contextmanager
def new_folder(output: Path) -> Iterator[Path]:
    """Make a hidden folder whose content becomes that of `output`, unless there is an error."""
    with prefix_errors(output):
        # An empty folder may be a mount point or someone's current folder, so it is filled.
        home = output if (existed := output.is_dir()) else output.parent
        if not home.is_dir():
            raise SonorantError(f"the folder {home} does not exist")
        _remove_abandoned(home, shared=not existed)
        if any(output.iterdir()) if existed else os.path.lexists(output):
            advice = "Name a new or empty folder"
            raise SonorantError(f"this exists, and nothing is overwritten. {advice}")
        hidden = Path(tempfile.mkdtemp(".part", _HIDDEN, home))
    lock = filelock.FileLock(hidden / "lock")
    try:
        with prefix_errors(output):
            lock.acquire()
            (draft := hidden / "corpus").mkdir()
        yield draft
        with prefix_errors(output):
            entries = sorted(draft.iterdir(), reverse=True)
            moves = [(e, output / e.name) for e in entries] if existed else [(draft, output)]
            if any(os.path.lexists(target) for _, target in moves):
                raise SonorantError("another program has written there meanwhile")
            for source, target in moves:
                source.rename(target)
    finally:
        lock.release()
        shutil.rmtree(hidden, ignore_errors=True)


def stems(paths: Iterable[Path]) -> dict[Path, str]:
    """Give each recording a plain and unique start for its pieces' names."""
    found: dict[Path, str] = {}
    taken = set()
    for path in paths:
        plain = re.sub(r"\W+", "-", unicodedata.normalize("NFC", path.stem))[:_LONGEST_STEM]
        stem = base = plain.strip("-") or "audio"
        copies = 1
        while stem.casefold() in taken:
            stem = f"{base}-{(copies := copies + 1)}"
        taken.add(stem.casefold())
        found[path] = stem
    return found


def _excerpts(blocks: Iterator[Floats], spans: Iterable[tuple[int, int]]) -> Iterator[Floats]:
    """Yield the samples of each span. The spans are in order and do not overlap."""
    block, offset = np.zeros((0, 1), np.float32), 0
    for start, stop in spans:
        parts = []
        while True:
            if len(part := block[max(start - offset, 0) : stop - offset]):
                parts.append(part)
            if offset + len(block) >= stop or (following := next(blocks, None)) is None:
                break
            block, offset = following, offset + len(block)
        if not parts:
            raise SonorantError("it changed while it was being read")
        yield np.vstack(parts)


def write_pieces(
    source: Path, pieces: Iterable[Stretch], names: Sequence[str], folder: Path
) -> None:
    """Write the pieces as WAV files, at the source's rate and with its channels."""
    with prefix_errors(source), open_audio(source) as stream:
        bits = 16 if stream.codec in _FIT_16_BITS else 24
        rate, full = stream.rate, 1 << (bits - 1)
        spans = ((p.start * rate // FRAME_RATE, p.stop * rate // FRAME_RATE) for p in pieces)
        for name, samples in zip(names, _excerpts(stream.blocks, spans), strict=True):
            # A lossy file may decode to over full scale, and is turned down and not clipped.
            scaled = np.rint(samples * (full / max(np.abs(samples).max(), 1)))
            whole = scaled.clip(-full, full - 1).astype(np.int32) << (32 - bits)
            content = io.BytesIO()
            soundfile.write(content, whole, rate, f"PCM_{bits}", format="WAV")
            write_bytes(folder / f"{name}.wav", content.getvalue())
