"""From folders of recordings to a voice."""

import collections
import importlib.metadata
import logging
import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path

import attrs

from sonorant import cache
from sonorant.assembly import ConfigSource, read_config
from sonorant.config import Overrides
from sonorant.corpus.features import prepare_examples
from sonorant.corpus.readers import as_paths, nothing_usable, read_corpus
from sonorant.errors import SonorantWarning
from sonorant.files import StrPath, check_writable, naming
from sonorant.training.data import TrainingSet
from sonorant.training.plan import Plan
from sonorant.training.stages import run_stages
from sonorant.voice import Voice
from sonorant.workers import local_workers

log = logging.getLogger("sonorant")

_LITTLE_MINUTES = 3


def report_left_out(lines: Sequence[str]) -> None:
    for line in lines:
        warnings.warn(f"left out: {line}", SonorantWarning, stacklevel=3)


def train(
    corpora: StrPath | Sequence[StrPath],
    output: StrPath | None = None,
    *,
    config: ConfigSource = None,
    overrides: Overrides = (),
    jobs: int | None = None,
    work: StrPath | None = None,
    licence: str = "",
) -> Voice:
    """Train a voice, and write it to `output` if that is given.

    `config` is a preset, a TOML file or a table. `work` is the folder for cached features and
    stages. `licence` is stored in the voice. Progress goes to the `sonorant` logger.
    """
    plan = Plan.of(read_config(config, overrides))
    if output is not None:
        check_writable(output)
    corpus = read_corpus(corpora)
    rates = collections.Counter(recording.rate for recording in corpus.recordings)
    model = plan.blank_model(max(rates, key=lambda rate: (rates[rate], rate)))
    frontend, vocoder = (plan.speaking[kind].build(model) for kind in ("frontend", "vocoder"))
    folder = cache.work_folder(work)
    with naming(folder):
        temporary = tempfile.TemporaryDirectory(prefix="scratch-", dir=folder)
    report_left_out(corpus.left_out)

    with temporary as scratch, local_workers(jobs) as workers:
        minutes = sum(recording.seconds for recording in corpus.recordings) / 60
        log.info("analysing %d recordings, %.1f minutes", len(corpus.recordings), minutes)
        examples, left_out = prepare_examples(
            corpus.recordings, frontend, vocoder, workers, folder, trim=True
        )
        if not examples:
            raise nothing_usable(", ".join(map(str, as_paths(corpora))), left_out)
        report_left_out(left_out)
        data = TrainingSet(examples, frontend, Path(scratch), workers)
        model, data = run_stages(plan, model, data, folder)

    used = {example.name for example in data.examples}
    audio = {recording.name: recording.audio for recording in corpus.recordings}
    unaligned = [audio[example.name] for example in examples if example.name not in used]
    report_left_out([f"{path}: its text cannot be aligned with it" for path in unaligned])
    minutes = model.layout.seconds(sum(example.frames for example in data.examples)) / 60
    if minutes < _LITTLE_MINUTES:
        message = f"only {minutes:.1f} minutes of speech: the voice will speak, but not clearly"
        warnings.warn(message, SonorantWarning, stacklevel=2)
    provenance = {
        "sonorant": importlib.metadata.version("sonorant"),
        "speakers": sorted({example.speaker for example in data.examples}),
        "utterances": len(used),
        "minutes": round(minutes, 1),
    }
    voice = Voice(attrs.evolve(model, licence=licence, provenance=provenance))
    if output is not None:
        voice.save(output)
    return voice
