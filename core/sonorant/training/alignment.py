"""Aligning recordings with a voice's own aligner."""

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs

from sonorant.base.errors import PluginError, SonorantError
from sonorant.base.files import StrPath, prefix_errors
from sonorant.corpus.features import prepare_examples
from sonorant.corpus.readers import Corpus, read_corpus
from sonorant.corpus.screening import check_texts
from sonorant.interfaces import ALIGNER, Aligner, Aligns, Frontend
from sonorant.interfaces.example import Example
from sonorant.model.config import Choice, Overrides
from sonorant.model.model import Model
from sonorant.model.voicefile import reporting_damage
from sonorant.plugging.assembly import select
from sonorant.plugging.faults import blaming, blaming_plugins, wrong_result
from sonorant.running import cache
from sonorant.running.workers import Workers, batches, local_workers
from sonorant.speaking.loading import as_voice
from sonorant.speaking.speech import Timings
from sonorant.speaking.voice import Speaker, Voice
from sonorant.training.session import report_left_out


def aligner_of(model: Model) -> Aligner:
    """Build the aligner that a voice holds."""
    if ALIGNER not in model.parts:
        raise SonorantError("this voice holds no aligner: only one that was trained here does")
    with reporting_damage(), blaming_plugins():
        choice = Choice.parse(model.parts[ALIGNER].meta["trainer"], "the aligner")
        trainer = select("trainer", choice, model.packages).build(model)
        if not isinstance(trainer, Aligns):
            raise wrong_result(trainer, "an aligner's part, and has no method `aligner`")
        return trainer.aligner()


def _align(
    examples: Sequence[Example], aligner: Aligner, frontend: Frontend
) -> list[Example | str]:
    results: list[Example | str] = []
    module = aligner.__module__
    for example in examples:
        try:
            with blaming_plugins(), blaming(f"the aligner in {module}", module):
                alignment = aligner(frontend, example.transcript, example.features())
                utterance = alignment.utterance(frontend, example.transcript)
        except PluginError:
            raise
        except SonorantError as error:
            results.append(f"{example.name}: {error}")
        else:
            results.append(attrs.evolve(example, aligned=(utterance, alignment)))
    return results


def align_all(
    examples: Sequence[Example], aligner: Aligner, frontend: Frontend, workers: Workers
) -> tuple[list[Example], list[str]]:
    """Align examples. Return those that align, and a line for each of the others."""
    done = workers.map(_align, batches(examples), aligner, frontend, label="aligning")
    results = [result for batch in done for result in batch]
    aligned = [result for result in results if isinstance(result, Example)]
    return aligned, [result for result in results if isinstance(result, str)]


@contextlib.contextmanager
def aligned_examples(
    voice: Voice,
    corpora: StrPath | Sequence[StrPath] | Corpus,
    jobs: int | None,
    work: StrPath | None,
) -> Iterator[tuple[list[Example], Workers]]:
    """Analyse and align a corpus. Yield its examples, whole, and the workers that did it."""
    aligner = aligner_of(voice.model)
    corpus = corpora if isinstance(corpora, Corpus) else read_corpus(corpora)
    folder = cache.work_folder(work)
    with cache.scratch_folder(folder) as scratch, local_workers(jobs, scratch) as workers:
        check_texts(corpus, voice.frontend, workers, varied=False)
        examples, left_out = prepare_examples(
            corpus.recordings, voice.frontend, voice.model, workers, folder, trim=False
        )
        aligned, unaligned = align_all(examples, aligner, voice.frontend, workers)
        if not aligned:
            raise corpus.nothing_usable([*left_out, *unaligned])
        report_left_out([*corpus.left_out, *left_out, *unaligned])
        yield aligned, workers


def align(
    voice: Voice | StrPath | None,
    corpora: StrPath | Sequence[StrPath],
    output: StrPath | None = None,
    *,
    overrides: Overrides = (),
    speaker: Speaker = None,
    jobs: int | None = None,
    work: StrPath | None = None,
    columns: str | Sequence[str] | None = None,
    speakers: str | None = None,
    encoding: str | None = None,
) -> dict[str, Timings]:
    """Align recordings with their texts, and return the timings of each by name.

    The folder `output` gets a `NAME.lab` and a `NAME.TextGrid` for each.
    """
    voice = as_voice(voice, overrides).as_speaker(speaker)
    corpus = read_corpus(corpora, columns=columns, speakers=speakers, encoding=encoding)
    if output is not None:
        _check_output(Path(output), corpus)
    with aligned_examples(voice, corpus, jobs, work) as (examples, _):
        layout = voice.model.layout
        timings = {
            e.name: Timings.of([(e.utterance, e.durations.sum(axis=1))], layout) for e in examples
        }
    if output is not None:
        for name, timing in timings.items():
            path = Path(output, f"{name}.lab")
            with prefix_errors(path.parent):
                path.parent.mkdir(parents=True, exist_ok=True)
            timing.save_labels(path)
            timing.save_textgrid(Path(output, f"{name}.TextGrid"))
    return timings


def _check_output(output: Path, corpus: Corpus) -> None:
    if output.exists() and not output.is_dir():
        raise SonorantError(f"{output}: this is a file, and a folder is needed")
    for recording in corpus.recordings:
        for target in (Path(output, recording.name + end) for end in (".lab", ".TextGrid")):
            inputs = recording.audio, recording.text_file or recording.audio
            if target.exists() and any(target.parent.samefile(path.parent) for path in inputs):
                raise SonorantError(f"{target} is part of the corpus: choose another output folder")
