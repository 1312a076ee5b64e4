"""Opens or trains each system, and has it speak and be measured."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sonorant import Voice, train
from sonorant.api import (
    MEL_CEPSTRUM,
    SonorantError,
    StrPath,
    check_outputs,
    installed_names,
    prefix_errors,
    source_files,
    write_bytes,
)
from sonorant.configs import check_trainable, read_config, read_toml
from sonorant.corpus import read_corpus
from sonorant.measuring import (
    Measures,
    Results,
    SystemSums,
    TestSet,
    csv_text,
    installed_measures,
    measure_examples,
    named_systems,
    pairs_of,
    split_system,
    warn_of_unlike,
)
from sonorant.speaking import as_voice
from sonorant_lab.comparison.page import System, render
from sonorant_lab.scoring import hub, scores
from sonorant_lab.scoring.differences import PREDICTED, differences
from sonorant_lab.scoring.languages import whisper_code
from sonorant_lab.tables import Figure, Table

MAX_SYSTEMS = 12
MAX_SENTENCES = 100
MAX_SENTENCE_LENGTH = 1000

_DEFAULT_SENTENCES = 3

Corpora = StrPath | Sequence[StrPath]


def _parse(system: Voice | StrPath) -> tuple[Voice | str, list[str], bool]:
    """Split a system into its voice or config, its overrides, and whether it is a config."""
    if isinstance(system, Voice):
        return system, [], False
    named, overrides = split_system(str(system))
    source = str(named)
    is_preset = source in installed_names("preset") and source not in installed_names("voice")
    return (
        source,
        overrides,
        source.lower().endswith(".toml") or (is_preset and not Path(source).is_file()),
    )


def _open(system: Voice | StrPath, base: Voice | StrPath | None, trains: bool) -> Voice | None:
    """Open a system's voice, or return None for a config that is sound and must be trained."""
    source, overrides, is_config = _parse(system)
    if not is_config or isinstance(source, Voice):
        return as_voice(source, overrides)
    if trains:
        check_trainable(read_config(source, overrides))
        return None
    table = read_toml(source) if source.lower().endswith(".toml") else {"preset": source}
    if {"preset", "trainers", "states"} & table.keys():
        raise SonorantError(f"{source} is a recipe: give a corpus to train it on, with --train")
    with prefix_errors(source):
        return as_voice(base, table).configured(overrides)


def _gather(
    name: str, voice: Voice, test: TestSet, sentences: Sequence[str]
) -> tuple[System, SystemSums]:
    speech = [voice.say(sentence) for sentence in sentences]
    for sentence, spoken in zip(sentences, speech, strict=True):
        if not len(spoken.samples):
            raise SonorantError(f"there is nothing to say in {sentence!r}")
    stream = voice.model.layout.find(MEL_CEPSTRUM)
    if stream is None or stream.dims < 2:
        raise SonorantError("the voice has no mel-cepstrum to compare")
    with test.examples(voice) as (examples, workers):
        sums = measure_examples(voice, None, examples, workers, installed_measures())
    first, dim = next(pairs_of(examples, voice, None)), min(2, stream.dims - 1)
    tracks = first.generated[stream.name][:, dim], first.natural[stream.name][:, dim]
    ours, theirs = np.mean([own["gv_ratio"] for own in sums.values() if "gv_ratio" in own], axis=0)
    step = voice.model.layout.seconds(1)
    return System(name, speech, (ours, theirs), tracks, step, first.name), sums


def _table(results: Results, scored: Mapping[str, Mapping[str, Any]]) -> Table:
    """Put each system's measures and any scores beside their differences from the first's."""
    first, rows = next(iter(results.systems)), {}
    for name in results.systems:
        means, gaps = results.means(name), results.differences(name, first)
        if scored:
            means |= {key: scored[name][key] for key in ("wer_pct", "cer_pct", *PREDICTED)}
            gaps |= differences(scored[name], scored[first])
        rows[name] = {
            k: Figure(v, None if name == first else gaps.get(k)) for k, v in means.items()
        }
    caption = "In brackets is the difference from the first system, with its 95% interval."
    if scored:
        caption += f" The last five columns are of the sentences below. {scores.NOTE}"
    return Table(list(rows[first]), rows, caption)


def compare(
    systems: Sequence[Voice | StrPath] | Mapping[str, Voice | StrPath],
    corpus: Corpora,
    output: StrPath,
    sentences: Sequence[str] = (),
    *,
    voice: Voice | StrPath | None = None,
    train_on: Corpora = (),
    jobs: int | None = None,
    work: StrPath | None = None,
    score: bool = False,
    language: str | None = None,
    aligner: Voice | StrPath | None = None,
    each: StrPath | None = None,
    include_trained: bool = False,
) -> dict[str, Measures]:
    """Write one self-contained page, and return each system's measures on `corpus`.

    A system is a voice or a config, perhaps with settings, as in `slt:generator=ml`. A config is
    trained on `train_on`, or without that is laid over `voice`. A mapping gives them names. With no
    `sentences`, the corpus's first few are spoken. With `score`, the measures also have the error
    rates and predicted quality of those sentences, as `sonorant.score` gives them for `language`.
    The last three arguments are as in `sonorant.measure`.
    """
    systems = {name: system or "default" for name, system in named_systems(systems).items()}
    if not 0 < len(systems) <= MAX_SYSTEMS or len(sentences) > MAX_SENTENCES:
        raise SonorantError(
            f"give 1 to {MAX_SYSTEMS} systems and at most {MAX_SENTENCES} sentences"
        )
    if any(len(sentence) > MAX_SENTENCE_LENGTH for sentence in sentences):
        raise SonorantError(f"a sentence is over the limit of {MAX_SENTENCE_LENGTH} characters")
    if whisper_code(language) and not score:
        raise SonorantError("--language chooses the recogniser of --score, which is not given")
    if score:
        hub.check_extra()
    inputs: list[StrPath] = [*source_files(voice)]
    for source, overrides, _ in map(_parse, systems.values()):
        inputs += [*source_files(None, overrides), *([source] if isinstance(source, str) else [])]
    check_outputs(outputs := [(output, "a page"), (each, "text")], inputs)
    tested = read_corpus(corpus, encoding="utf-8", part="test")
    check_outputs(outputs, tested.files)
    opened = {name: _open(system, voice, bool(train_on)) for name, system in systems.items()}
    voices = {}
    for name, ready in opened.items():
        source, overrides, _ = _parse(systems[name])
        with prefix_errors(name):
            running: dict[str, Any] = {"overrides": overrides, "jobs": jobs, "work": work}
            voices[name] = ready or train(train_on, config=str(source), **running)
    warn_of_unlike(list(voices.values()))
    test = TestSet.of(list(voices.values()), tested, aligner, include_trained, jobs, work)
    sentences = sentences or [r.text for r in test.corpus.recordings[:_DEFAULT_SENTENCES]]
    shown, sums, scored = {}, {}, {}
    for name, own in voices.items():
        with prefix_errors(name):
            shown[name], sums[name] = _gather(name, own, test, sentences)
            if score:
                scored[name] = scores.score(own, sentences, language=language)
    table = _table(results := Results(sums, installed_measures()), scored)
    write_bytes(output, render(table, list(shown.values()), sentences).encode(errors="replace"))
    if each is not None:
        write_bytes(each, csv_text(results.each()).encode(errors="replace"))
    return {
        name: {k: figure.value for k, figure in row.items()} for name, row in table.rows.items()
    }
