"""The predicted scores of an experiment's samples. Each is kept, since it takes seconds."""

import contextlib
import hashlib
import json
from collections.abc import Sequence
from pathlib import Path

import attrs

from sonorant.api import Floats, prefix_errors, read_bytes, read_text, write_bytes
from sonorant.measuring import Measure
from sonorant_lab.scoring import models
from sonorant_lab.scoring.clips import file_clip
from sonorant_lab.scoring.differences import PREDICTED, sums_of
from sonorant_lab.scoring.scores import score_clips

SCORES = {name: Measure(lambda _: None) for name in ("wer_pct", "cer_pct", *PREDICTED)}
"""Their sums come from audio, and not from pairs."""


@attrs.frozen
class Scorer:
    """Scores files, and keeps the result in `folder` by their content. `language` is Whisper's."""

    folder: Path
    language: str | None

    def __call__(self, files: Sequence[Path], texts: Sequence[str]) -> list[dict[str, Floats]]:
        """Return the sums of each file's scores."""
        asked = texts, self.language, models.recogniser(self.language)
        key = hashlib.sha256(ascii(asked).encode())
        for file in files:
            key.update(read_bytes(file, 1 << 28))
        path, report = self.folder / f"{key.hexdigest()}.json", None
        if path.exists():
            with contextlib.suppress(ValueError):
                report = json.loads(read_text(path))
        if report is None:
            report = score_clips(list(map(file_clip, files, texts)), self.language)
            with prefix_errors(self.folder):
                self.folder.mkdir(exist_ok=True)
            write_bytes(path, json.dumps(report).encode())
        sums = sums_of(report)
        return [{name: rows[index] for name, rows in sums.items()} for index in range(len(files))]
