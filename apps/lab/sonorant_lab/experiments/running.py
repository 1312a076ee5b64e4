"""A whole experiment: checks, then training, measuring and speaking, and then its reports."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from sonorant import Speech, Voice
from sonorant.api import (
    MEL_CEPSTRUM,
    CountsParameters,
    Floats,
    OutputFolder,
    SonorantError,
    StrPath,
    prefix_errors,
    unknown_name_error,
    write_bytes,
)
from sonorant.corpus import Recording, read_corpus, spread
from sonorant.measuring import (
    Pair,
    Results,
    TestSet,
    cast,
    csv_text,
    installed_measures,
    measure_examples,
    pairs_of,
    warn_of_unlike,
)
from sonorant_lab.experiments import mushra, showing
from sonorant_lab.experiments.cells import (
    Cell,
    cells_of,
    check_rows,
    stem_of,
    trained,
    utterances_for,
)
from sonorant_lab.experiments.plan import Plan
from sonorant_lab.experiments.scoring import SCORES, Scorer
from sonorant_lab.experiments.summary import SIZES, Summary
from sonorant_lab.scoring import hub
from sonorant_lab.scoring.languages import whisper_code

log = logging.getLogger("sonorant")

_RECORDED = "the recording"
_REPORTS = "results.csv", "each.csv", "table.md", "table.tex", "index.html", "mushra-key.csv"


@attrs.define(eq=False)
class _Run:
    """An experiment under way. `samples` and `pairs` are of each row's first seed, by its label."""

    plan: Plan
    output: Path
    force: bool
    inputs: Sequence[Path]
    sums: dict[str, dict[str, dict[str, Floats]]] = attrs.field(factory=dict)
    sizes: dict[str, dict[str, float | None]] = attrs.field(factory=dict)
    samples: dict[str, list[Speech]] = attrs.field(factory=dict)
    paths: dict[str, list[str]] = attrs.field(factory=dict)
    pairs: dict[str, list[Pair]] = attrs.field(factory=dict)

    def folder(self, names: Sequence[str]) -> OutputFolder:
        """Check that these files may be written."""
        return OutputFolder(self.output, "experiment", names, self.inputs, force=self.force)

    def write(self, files: Mapping[str, bytes | str]) -> None:
        folder = self.folder(list(files))
        for name, content in files.items():
            with folder.writing(name) as path:
                data = content.encode(errors="replace") if isinstance(content, str) else content
                write_bytes(path, data)

    def kept(self, cell: Cell, voice: Voice) -> Voice:
        """Write a voice, and note its size."""
        with self.folder([name := f"voices/{stem_of(cell.label)}.voice"]).writing(name) as path:
            voice.save(path, force=self.force)
        count, stream = None, voice.model.layout.find(MEL_CEPSTRUM)
        if stream and isinstance(voice.acoustic, CountsParameters):
            count = voice.acoustic.parameters(stream.name)
        figures = count, path.stat().st_size / 1e6, voice.model.provenance.get("minutes")
        self.sizes[cell.label] = dict(zip(SIZES, figures, strict=True))
        return voice

    def keep_samples(self, label: str, row: str, spoken: list[Speech]) -> list[Path]:
        names = [f"samples/{stem_of(label)}/{n}.wav" for n in range(1, len(spoken) + 1)]
        self.write({name: speech.encode() for name, speech in zip(names, spoken, strict=True)})
        self.samples.setdefault(row, spoken)
        self.paths.setdefault(row, names)
        return [self.output / name for name in names]

    def measure(self, cell: Cell, voice: Voice, test: TestSet) -> None:
        speaker = self.plan.settings.speaker
        with test.examples(voice) as (examples, workers):
            found = measure_examples(voice, speaker, examples, workers, installed_measures())
        self.sums[cell.label] = {name: dict(sums) for name, sums in found.items()}
        if len(self.pairs) < showing.MAX_LINES and cell.row.label() not in self.pairs:
            some = examples[: showing.MAX_PAIRS]
            self.pairs[cell.row.label()] = list(pairs_of(some, voice, speaker))

    def speak(self, cell: Cell, voice: Voice, recordings: Sequence[Recording]) -> None:
        settings = self.plan.settings
        each = settings.speaker == "own" and voice.speakers()
        spoken = [
            voice.say(r.text, speaker=r.speaker if each else None, **cell.row.say)
            for r in recordings
        ]
        files = self.keep_samples(cell.label, cell.row.label(), spoken)
        if settings.score:
            is_english = settings.language[:2] in ("", "en")
            language = None if is_english else whisper_code(settings.language)
            scores = Scorer(self.output / ".scores", language)(files, [r.text for r in recordings])
            for recording, sums in zip(recordings, scores, strict=True):
                self.sums[cell.label][recording.name] |= sums

    def listening_test(self, texts: Sequence[str]) -> mushra.ListeningTest:
        rows = [row.label() for row in self.plan.rows]
        if len(rows) > mushra.MAX_SYSTEMS:
            log.info("experiment: the listening test has the first %d rows", mushra.MAX_SYSTEMS)
        trials = slice(mushra.MAX_TRIALS)
        systems = {label: self.samples[label][trials] for label in rows[: mushra.MAX_SYSTEMS]}
        return mushra.ListeningTest(texts[trials], self.samples[_RECORDED][trials], systems)

    def report(self, summary: Summary, texts: Sequence[str], test: mushra.ListeningTest) -> None:
        table, pictures = summary.table(), {}
        shared = set.intersection(*({pair.name for pair in own} for own in self.pairs.values()))
        pairs = {k: [pair for pair in own if pair.name in shared] for k, own in self.pairs.items()}
        for name, plot in showing.figures(self.plan, table, pairs):
            pictures[name] = f"plots/{(stem := stem_of(name).rpartition('-')[0])}.png"
            self.write({f"plots/{stem}.{kind}": plot.encode(kind) for kind in ("png", "pdf")})
        self.write(dict(test.files()))
        reports = (
            csv_text(summary.records()),
            csv_text(summary.results.each()),
            table.markdown(),
            table.latex(),
            showing.page(self.plan.settings.title, table, pictures, texts, self.paths),
            csv_text([{"code": code, "system": label} for label, code in test.codes.items()]),
        )
        self.write(dict(zip(_REPORTS, reports, strict=True)))


def _check(plan: Plan) -> None:
    known = [*installed_measures(), *SIZES, *SCORES]
    for name in plan.settings.measures:
        if name not in known:
            raise unknown_name_error("measure", name, known)
        if name in SCORES and not plan.settings.score:
            raise SonorantError(f"the measure {name} needs `score = true`")
    if plan.settings.score:
        whisper_code(plan.settings.language or None)
        hub.check_extra()
    check_rows(plan)


def experiment(
    plan: StrPath,
    output: StrPath,
    *,
    data: StrPath | None = None,
    ratings: StrPath | None = None,
    jobs: int | None = None,
    work: StrPath | None = None,
    scheduler: str | None = None,
    force: bool = False,
) -> list[dict[str, Any]]:
    """Train and measure the systems of a plan, write the reports, and return a record of each.

    `data` is the folder from which the plan's paths start, by default its own. `ratings` is
    webMUSHRA's `mushra.csv`, for the table. Stages are shared through the cache in `work`, so a run
    that is killed, or a plan that has grown, does only what is new. A file in `output` that was
    edited is replaced only with `force`.
    """
    read = Plan.read(path := Path(plan), None if data is None else Path(data))
    settings, cells = read.settings, cells_of(read)
    with prefix_errors(path):
        _check(read)
    rated = None if ratings is None else mushra.read_ratings(Path(ratings))
    tested = read_corpus(read.paths(settings.test), part="test")
    learnt = read_corpus(read.paths(settings.train), part="train") if settings.train else tested
    amounts = {minutes: utterances_for(learnt, minutes) for minutes in settings.minutes}
    inputs = [path, *tested.files, *learnt.files, *([Path(ratings)] if ratings else [])]
    run = _Run(read, Path(output), force, inputs)
    run.folder(_REPORTS)

    running = {"jobs": jobs, "work": work, "scheduler": scheduler}
    made = {cell: run.kept(cell, voice) for cell, voice in trained(read, cells, amounts, running)}
    voices = {cell: cast(made[cell], settings.speaker) for cell in cells}
    warn_of_unlike(list(voices.values()))
    aligning = (voice for cell, voice in voices.items() if cell.row is read.aligning_row())
    aligner: Voice | str = next(aligning, settings.aligner)
    test = TestSet.of(list(voices.values()), tested, aligner, settings.include_trained, jobs, work)
    for number, (cell, voice) in enumerate(voices.items(), 1):
        log.info("experiment: measuring %d of %d: %s", number, len(cells), cell.label)
        with prefix_errors(cell.label):
            run.measure(cell, voice, test)
    results = Results(run.sums, installed_measures() | (SCORES if settings.score else {}))

    usable = [r for r in test.corpus.recordings if r.name in {*results.recordings}]
    chosen = spread(usable, settings.samples)
    run.keep_samples(_RECORDED, _RECORDED, [Speech(r.read().astype("f4"), r.rate) for r in chosen])
    for cell, voice in voices.items():
        with prefix_errors(cell.label):
            run.speak(cell, voice, chosen)
    listening = run.listening_test(texts := [recording.text for recording in chosen])
    sums = mushra.rating_sums(rated, listening.codes) if rated else {}
    run.report(summary := Summary(read, cells, results, run.sizes, sums), texts, listening)
    return summary.records()
