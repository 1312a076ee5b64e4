"""Objective measures of voices, on recordings that they were not trained on."""

import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from sonorant.base.arrays import Floats
from sonorant.base.errors import SonorantError, SonorantWarning
from sonorant.base.files import StrPath, write_bytes
from sonorant.base.outputs import check_outputs
from sonorant.corpus.readers import read_corpus
from sonorant.interfaces.example import Example
from sonorant.measuring.measures import Measure, installed_measures
from sonorant.measuring.pairs import TestSet, cast, pairs_of
from sonorant.measuring.results import Measures, Results, SystemSums, csv_text
from sonorant.model.config import Overrides, override_pairs
from sonorant.model.streams import MEL_CEPSTRUM
from sonorant.plugging.faults import blaming_plugins
from sonorant.running.workers import Workers, batches
from sonorant.speaking.loading import as_voice, source_files
from sonorant.speaking.voice import Speaker, Voice

_SETTING = re.compile(r":(?=[\w.-]+=)")

System = Voice | StrPath | None


def split_system(system: System) -> tuple[System, list[str]]:
    """Split text such as `slt:generator=ml` into what it names and its settings."""
    if not isinstance(system, str) or Path(system).is_file():
        return system, []
    source, *settings = _SETTING.split(system)
    return source, settings


def named_systems(systems: Sequence[System] | Mapping[str, System]) -> dict[str, System]:
    """Name each system as it was written, or by its number if it is an open voice."""
    if isinstance(systems, Mapping):
        return dict(systems)
    numbered = enumerate(systems, 1)
    return {f"voice {i}" if s is None or isinstance(s, Voice) else str(s): s for i, s in numbered}


def _measure_batch(
    examples: Sequence[Example], voice: Voice, speaker: Speaker, measures: Mapping[str, Measure]
) -> dict[str, dict[str, Floats]]:
    found = {}
    with blaming_plugins():
        for pair in pairs_of(examples, voice, speaker):
            sums = ((name, measure.sums(pair)) for name, measure in measures.items())
            found[pair.name] = {name: np.array(x, float) for name, x in sums if x is not None}
    return found


def measure_examples(
    voice: Voice,
    speaker: Speaker,
    examples: Sequence[Example],
    workers: Workers,
    measures: Mapping[str, Measure],
) -> SystemSums:
    """Take the sums of each aligned example."""
    shared = voice, speaker, measures
    done = workers.map(_measure_batch, batches(examples), *shared, label="measuring")
    return {name: sums for batch in done for name, sums in batch.items()}


def warn_of_unlike(voices: Sequence[Voice]) -> None:
    """Warn if the voices' spectra are in different units."""
    layouts = [voice.model.layout for voice in voices]
    if len({(layout.rate, layout.find(MEL_CEPSTRUM)) for layout in layouts}) > 1:
        message = "the voices differ in rate or in their mel-cepstrum, so its measures do too"
        warnings.warn(message, SonorantWarning, stacklevel=3)


def measure(
    systems: Sequence[System] | Mapping[str, System],
    corpora: StrPath | Sequence[StrPath],
    *,
    aligner: Voice | StrPath | None = None,
    each: StrPath | None = None,
    include_trained: bool = False,
    measures: Mapping[str, Measure] | None = None,
    overrides: Overrides = (),
    speaker: Speaker = None,
    jobs: int | None = None,
    work: StrPath | None = None,
    columns: str | Sequence[str] | None = None,
    speakers: str | None = None,
    encoding: str | None = None,
) -> Results:
    """Measure voices on the same sentences and the same alignment.

    A system is a voice, perhaps with settings as in `slt:generator=ml`. `overrides` are for all.
    `aligner` is by default the first system, and with `own` each aligns for itself. `each` is a CSV
    file to write, with a row for each sentence. Sentences that any system was trained on are left
    out, unless `include_trained`. `measures` are added to the installed ones. Of a data set with a
    test list, only that is used.
    """
    if not (named := named_systems(systems)):
        raise SonorantError("give at least one system")
    parsed = {
        name: (source, [*override_pairs(overrides), *override_pairs(settings)])
        for name, (source, settings) in zip(named, map(split_system, named.values()), strict=True)
    }
    voices = {name: cast(as_voice(*given), speaker) for name, given in parsed.items()}
    corpus = read_corpus(
        corpora, columns=columns, speakers=speakers, encoding=encoding, part="test"
    )
    inputs = [path for given in parsed.values() for path in source_files(*given)]
    check_outputs([(each, "text")], [*inputs, *corpus.files])
    warn_of_unlike(list(voices.values()))
    test = TestSet.of(list(voices.values()), corpus, aligner, include_trained, jobs, work)
    wanted, sums = installed_measures() | dict(measures or {}), {}
    for name, voice in voices.items():
        with test.examples(voice) as (examples, workers):
            sums[name] = measure_examples(voice, speaker, examples, workers, wanted)
    results = Results(sums, wanted)
    if each is not None:
        write_bytes(each, csv_text(results.each()).encode(errors="replace"))
    return results


def evaluate(
    voice: System,
    corpora: StrPath | Sequence[StrPath],
    *,
    overrides: Overrides = (),
    speaker: Speaker = None,
    jobs: int | None = None,
    work: StrPath | None = None,
    columns: str | Sequence[str] | None = None,
    speakers: str | None = None,
    encoding: str | None = None,
    aligner: Voice | StrPath | None = None,
    each: StrPath | None = None,
    include_trained: bool = False,
    measures: Mapping[str, Measure] | None = None,
) -> Measures:
    """Return the measures of one voice. The arguments are those of `measure`.

    A measure that the voice has no stream or no likelihood for is None.
    """
    results = measure(
        [voice], corpora, overrides=overrides, speaker=speaker, jobs=jobs, work=work,
        columns=columns, speakers=speakers, encoding=encoding, aligner=aligner, each=each,
        include_trained=include_trained, measures=measures,
    )  # fmt: skip
    return results.means(next(iter(results.systems)))
