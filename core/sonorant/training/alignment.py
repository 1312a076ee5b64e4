"""Aligning recordings with a voice's own aligner."""

import contextlib
from collections.abc import Iterator, Sequence

import attrs

from sonorant.base.errors import PluginError, SonorantError
from sonorant.base.files import StrPath
from sonorant.base.folders import OutputFolder
from sonorant.corpus.features import LEVEL_KEY, prepare_examples
from sonorant.corpus.readers import Corpus, read_corpus
from sonorant.corpus.takes import listen
from sonorant.interfaces import ALIGNER, Aligner, Aligns, Frontend
from sonorant.interfaces.example import Example
from sonorant.model.config import Choice, Overrides, override_pairs
from sonorant.model.model import Model
from sonorant.model.voicefile import reporting_damage
from sonorant.plugging.assembly import select
from sonorant.plugging.faults import blaming, blaming_plugins, wrong_result
from sonorant.running import cache
from sonorant.running.workers import Workers, batches, local_workers
from sonorant.speaking.loading import as_voice, source_files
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
def analysed_examples(
    voice: Voice, corpus: Corpus, jobs: int | None, work: StrPath | None
) -> Iterator[tuple[list[Example], Workers]]:
    """Analyse a corpus for a voice. Yield its examples, whole, and the workers that did it."""
    folder = cache.work_folder(work)
    with cache.scratch_folder(folder) as scratch, local_workers(jobs, scratch) as workers:
        takes, unusable = listen(corpus, voice.frontend, voice.model.layout, workers, varied=False)
        # The voice hears the takes at the level at which it learnt its own.
        level = voice.model.provenance.get(LEVEL_KEY)
        examples, unanalysed = prepare_examples(
            takes, voice.model, workers, folder, level, trim=False
        )
        if not examples:
            raise corpus.nothing_usable([*unusable, *unanalysed])
        report_left_out([*corpus.left_out, *unusable, *unanalysed])
        yield examples, workers


def aligned_by(
    voice: Voice, examples: Sequence[Example], corpus: Corpus, workers: Workers
) -> list[Example]:
    """Align a corpus's examples with the voice's aligner, and warn of those that do not align."""
    aligned, unaligned = align_all(examples, aligner_of(voice.model), voice.frontend, workers)
    if not aligned:
        raise corpus.nothing_usable(unaligned)
    report_left_out(unaligned)
    return aligned


@contextlib.contextmanager
def aligned_examples(
    voice: Voice,
    corpora: StrPath | Sequence[StrPath] | Corpus,
    jobs: int | None,
    work: StrPath | None,
) -> Iterator[tuple[list[Example], Workers]]:
    """As `analysed_examples`, and align them."""
    # A voice with no aligner is refused before any work.
    aligner_of(voice.model)
    corpus = corpora if isinstance(corpora, Corpus) else read_corpus(corpora)
    with analysed_examples(voice, corpus, jobs, work) as (examples, workers):
        yield aligned_by(voice, examples, corpus, workers), workers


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
    force: bool = False,
) -> dict[str, Timings]:
    """Align recordings with their texts, and return the timings of each by name.

    The folder `output` gets a `NAME.lab` and a `NAME.TextGrid` for each. A file there that was
    edited, or that `align` did not write, is replaced only with `force`. The times of a recording
    that is part of a file are from the start of that part.
    """
    overrides = override_pairs(overrides)
    given, voice = voice, as_voice(voice, overrides).as_speaker(speaker)
    corpus = read_corpus(corpora, columns=columns, speakers=speakers, encoding=encoding)
    if output is not None:
        names = [r.name + end for r in corpus.recordings for end in (".lab", ".TextGrid")]
        inputs = [*source_files(given, overrides), *corpus.files]
        folder = OutputFolder(output, "align", names, inputs, force=force)
    with aligned_examples(voice, corpus, jobs, work) as (examples, _):
        layout = voice.model.layout
        timings = {
            e.name: Timings.of([(e.utterance, e.durations.sum(axis=1))], layout) for e in examples
        }
    if output is not None:
        for name, timing in timings.items():
            with folder.writing(f"{name}.lab") as path:
                timing.save_labels(path, force=force)
            with folder.writing(f"{name}.TextGrid") as path:
                timing.save_textgrid(path, force=force)
    return timings
