"""Opens or trains each system, and has it speak and be measured."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant import Voice, train
from sonorant.api import (
    MEL_CEPSTRUM,
    Phones,
    SonorantError,
    StrPath,
    check_outputs,
    installed_names,
    prefix_errors,
    source_files,
    write_bytes,
)
from sonorant.configs import check_trainable, read_config, read_toml
from sonorant.corpus import Corpus, read_corpus
from sonorant.measuring import Measures, measure_utterances, summarise
from sonorant.speaking import as_voice
from sonorant_lab.comparison.page import System, render
from sonorant_lab.scoring import hub, scores
from sonorant_lab.scoring.languages import whisper_code

MAX_SYSTEMS = 12
MAX_SENTENCES = 100
MAX_SENTENCE_LENGTH = 1000

_DEFAULT_SENTENCES = 3
_SETTING = re.compile(r":(?=[\w.-]+=)")

Corpora = StrPath | Sequence[StrPath]


def _parse(system: Voice | StrPath) -> tuple[Voice | str, list[str], bool]:
    """Split a system into its voice or config, its overrides, and whether it is a config."""
    if isinstance(system, Voice):
        return system, [], False
    source, *overrides = [str(system)] if Path(system).is_file() else _SETTING.split(str(system))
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
    name: str,
    voice: Voice,
    corpus: Corpus,
    sentences: Sequence[str],
    jobs: int | None,
    work: StrPath | None,
) -> System:
    speech = [voice.say(sentence) for sentence in sentences]
    for sentence, spoken in zip(sentences, speech, strict=True):
        if not len(spoken.samples):
            raise SonorantError(f"there is nothing to say in {sentence!r}")
    stream = voice.model.layout.find(MEL_CEPSTRUM)
    if stream is None or stream.dims < 2:
        raise SonorantError("the voice has no mel-cepstrum to compare")
    examples, rows = measure_utterances(voice, corpus, jobs, work)
    first = examples[0]
    generated = voice.generate(Phones.ask(voice.model.questions, first.utterance), first.durations)
    dim = min(2, stream.dims - 1)
    tracks = generated[stream.name][:, dim], first.features()[stream.name][:, dim]
    gv = [np.mean([row[key] for row in rows], axis=0) for key in ("our variance", "their variance")]
    step = voice.model.layout.seconds(1)
    return System(name, speech, summarise(voice, rows), (gv[0], gv[1]), tracks, step, first.name)


def _scored(system: System, voice: Voice, sentences: Sequence[str], language: str | None) -> System:
    """Add the scores of the sentences on the page to the system's measures."""
    found = scores.score(voice, sentences, language=language)
    more = {key: found[key] for key in ("wer_pct", "cer_pct", *scores.PREDICTED)}
    return attrs.evolve(system, measures=system.measures | more)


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
) -> dict[str, Measures]:
    """Write one self-contained page, and return each system's measures on `corpus`.

    A system is a voice or a config, perhaps with settings, as in `slt:generator=ml`. A config is
    trained on `train_on`, or without that is laid over `voice`. A mapping gives them names. With no
    `sentences`, the corpus's first few are spoken. With `score`, the measures also have the error
    rates and predicted quality of those sentences, as `sonorant.score` gives them for `language`.
    """
    if not isinstance(systems, Mapping):
        names = [f"voice {i}" if isinstance(s, Voice) else str(s) for i, s in enumerate(systems, 1)]
        systems = dict(zip(names, systems, strict=True))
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
    check_outputs([(output, "a page")], inputs)
    tested = read_corpus(corpus, encoding="utf-8", part="test")
    check_outputs([(output, "a page")], tested.files)
    sentences = sentences or [r.text for r in tested.recordings[:_DEFAULT_SENTENCES]]
    opened = {name: _open(system, voice, bool(train_on)) for name, system in systems.items()}
    gathered = []
    for name, system_voice in opened.items():
        with prefix_errors(name):
            if system_voice is None:
                source, overrides, _ = _parse(systems[name])
                system_voice = train(
                    train_on, config=str(source), overrides=overrides, jobs=jobs, work=work
                )
            system = _gather(name, system_voice, tested, sentences, jobs, work)
            gathered.append(_scored(system, system_voice, sentences, language) if score else system)
    write_bytes(output, render(gathered, sentences).encode(errors="replace"))
    return {system.name: system.measures for system in gathered}
