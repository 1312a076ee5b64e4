"""`distil`: from a teacher and a text to a corpus."""

import collections
import contextlib
import hashlib
import json
import logging
import math
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

import attrs
import numpy as np

from sonorant.api import (
    Floats,
    Overrides,
    SonorantError,
    SonorantWarning,
    StrPath,
    progress,
    write_bytes,
)
from sonorant.audio import probe, read_audio
from sonorant.configs import ConfigSource
from sonorant.corpus import NOTICE_FILE
from sonorant_studio.distilling.judging import Judge
from sonorant_studio.distilling.teachers import MOST_BYTES, Teacher, teacher_of
from sonorant_studio.folder import Folder, flac
from sonorant_studio.levels import measure
from sonorant_studio.matching import TAKES_ON_RESUMING
from sonorant_studio.material import Material
from sonorant_studio.prompts import Prompt, greedy_order
from sonorant_studio.sentences import tidy

log = logging.getLogger("sonorant")

# So many in a row mean that the teacher is gone, or is not reading what it is given.
_MOST_FAILURES, _MOST_FAULTS = 3, 10
_PEAK = 0.98


@attrs.frozen
class Distilled:
    """What a corpus holds: its `takes`, their `minutes`, and why each sentence was `left_out`."""

    takes: int
    minutes: float
    left_out: dict[str, str]


def _spoken(teacher: Teacher, text: str) -> tuple[Floats, int]:
    """Have the teacher read a text. Return the samples `(samples,)` and their rate."""
    with tempfile.TemporaryDirectory() as folder:
        teacher.read(text, path := Path(folder, "take.wav"))
        if path.stat().st_size > MOST_BYTES:
            raise SonorantError(f"its audio is over the limit of {MOST_BYTES >> 20} MB")
        samples = read_audio(path, rate := probe(path)[0])
    return samples * min(_PEAK / np.abs(samples).max(), 1), rate


class _Lesson:
    """A corpus that a teacher is reading into."""

    def __init__(self, folder: Folder, teacher: Teacher, material: Material) -> None:
        self._folder, self._teacher, self._judge = folder, teacher, Judge(material.prompts)
        self.left_out: dict[str, str] = dict(folder.note("left-out"))
        recordings = folder.recordings()
        self.takes, self.seconds = len(recordings), sum(r.seconds for r in recordings)
        self._kept = {recording.audio for recording in recordings}
        for recording in recordings[-TAKES_ON_RESUMING:]:
            prompt, samples = Prompt.of(tidy(recording.text), material.frontend), recording.read()
            if prompt and (levels := measure(samples, recording.rate)):
                self._judge.learn(prompt, samples, recording.rate, levels)

    def is_done(self, prompt: Prompt) -> bool:
        return prompt.text in self.left_out or self._folder.audio(prompt.key) in self._kept

    def _take(self, prompt: Prompt, samples: Floats, rate: int) -> str | None:
        """Keep a take, or else set it aside and return its fault."""
        levels = measure(samples, rate)
        fault = self._judge.fault(prompt, samples, rate, levels) if levels else "it has no speech"
        if fault or not levels:
            self._folder.set_aside(prompt.key, prompt.text, flac(samples, rate))
            return fault
        self._judge.learn(prompt, samples, rate, levels)
        self._folder.keep(prompt.key, prompt.text, flac(samples[levels.kept], rate))
        self.takes += 1
        self.seconds += len(samples[levels.kept]) / rate
        return None

    def read(self, prompts: Iterable[Prompt]) -> Iterator[None]:
        """Have each prompt read, and yield after each.

        A fault is noted only once a good take follows it, so the sentences that a broken teacher
        spoilt are read again.
        """
        failures, faults = 0, dict[str, str]()
        for prompt in prompts:
            try:
                samples, rate = _spoken(self._teacher, prompt.text)
            except SonorantError as error:
                failed = f"the teacher could not read {prompt.text!r}: {error}"
                if not self.takes or (failures := failures + 1) == _MOST_FAILURES:
                    raise SonorantError(failed) from None
                warnings.warn(failed, SonorantWarning, stacklevel=2)
                continue
            failures = 0
            if fault := self._take(prompt, samples, rate):
                faults[prompt.text] = fault
            elif faults:
                self._folder.write_note("left-out", {**self.left_out, **faults})
                self.left_out, faults = {**self.left_out, **faults}, {}
            if len(faults) == _MOST_FAULTS:
                break
            yield
        self.left_out |= faults
        if len(faults) == _MOST_FAULTS or (faults and not self.takes):
            raise SonorantError(
                f"the teacher's last {len(faults)} takes do not say their sentences. Listen to "
                f"them in {self._folder.spares}, and check the teacher and --language"
            )


def _check_teacher(folder: Folder, identity: str) -> None:
    """Refuse a folder with anyone else's speech, which would be trained on as the teacher's."""
    if folder.recordings() and folder.note("teacher").get("identity") != identity:
        whose = "another teacher's speech" if folder.note("teacher") else "other recordings"
        raise SonorantError(f"{folder.path}: it holds {whose}. Distil into another folder")
    folder.check_layout()


def distil(
    teacher: str,
    text: StrPath,
    corpus: StrPath,
    *,
    minutes: float = 120.0,
    teacher_voice: str | None = None,
    teacher_model: str | None = None,
    licence: str = "",
    language: str | None = None,
    encoding: str | None = None,
    config: ConfigSource = None,
    overrides: Overrides = (),
) -> Distilled:
    """Have a teacher read sentences of the file `text` into the folder `corpus`, for `train`.

    `teacher` is the URL of a server with OpenAI's speech API, or a command line. Sentences are
    chosen to cover phones and tunes, until the corpus has `minutes` of speech. A second call goes
    on from the first. A voice that is trained on the corpus names the teacher in its notice,
    followed by `licence`.
    """
    if not 0 < minutes < math.inf:
        raise SonorantError(f"the goal must be a positive number of minutes, not {minutes:g}")
    reader, folder = teacher_of(teacher, teacher_voice, teacher_model), Folder(corpus)
    identity = hashlib.sha256(json.dumps(reader.identity).encode()).hexdigest()
    # These come first, so that a mistake leaves nothing on disk.
    _check_teacher(folder, identity)
    last = {**folder.note("prompts"), "texts": ()}
    material = Material.of(last, text, language, config, overrides, encoding)
    with folder.opened():
        folder.write_note("teacher", {"identity": identity})
        folder.write_note("prompts", {**material.note(), "texts": ()})
        if licence or not folder.recordings() or not (folder.path / NOTICE_FILE).exists():
            notice = f"Distilled from synthetic speech. The teacher was {reader.name}.\n\n{licence}"
            write_bytes(folder.path / NOTICE_FILE, f"{notice.strip()}\n".encode(errors="replace"))
        lesson = _Lesson(folder, reader, material)
        order = greedy_order(material.prompts, Prompt.wide_units)
        reading = lesson.read(prompt for prompt in order if not lesson.is_done(prompt))
        with contextlib.suppress(StopIteration):
            for second in progress(range(math.ceil(60 * minutes)), "distilling", "s of speech"):
                while lesson.seconds < min(second + 1, 60 * minutes):
                    next(reading)
    for fault, count in collections.Counter(lesson.left_out.values()).most_common():
        log.info("takes left out because %s: %d", fault, count)
    log.info("%s: %d takes, %.1f minutes", corpus, lesson.takes, lesson.seconds / 60)
    if lesson.seconds < 60 * minutes:
        log.info("the text ran out before %g minutes. Run again with more text", minutes)
    return Distilled(lesson.takes, lesson.seconds / 60, lesson.left_out)
