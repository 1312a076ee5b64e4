"""What the experiments share: cached training, measuring and scoring."""

import shutil
import subprocess
from pathlib import Path

import attrs
from training import measured

import sonorant
from sonorant.corpus.readers import read_corpus
from sonorant.training.alignment import aligned_examples


def show(title: str, **figures: object) -> None:
    cells = (f"{k} {v:.4g}" if isinstance(v, float) else f"{k} {v}" for k, v in figures.items())
    print(f"{title}: {', '.join(cells)}", flush=True)


@attrs.frozen
class Bench:
    data: Path
    output: Path
    speaker: str
    sentences: list[str]
    scoring: bool
    done: set[Path] = attrs.field(factory=set)
    """What this run has made. Experiments that use one name mean the same voice or speech."""

    @property
    def text(self) -> str:
        return "".join(f"{sentence}\n" for sentence in self.sentences)

    def corpus(self, split: str, speaker: str | None = None) -> Path:
        return self.data / "corpora" / split / (self.speaker if speaker is None else speaker)

    def part_of(self, split: str, span: slice) -> Path:
        """A corpus of some of a split's recordings."""
        name = "-".join(map(str, (split, span.start, span.stop, span.step)))
        (folder := self.output / name / self.speaker).mkdir(parents=True, exist_ok=True)
        for recording in read_corpus(self.corpus(split)).recordings[span]:
            shutil.copyfile(recording.audio, folder / recording.audio.name)
            (folder / f"{recording.audio.stem}.txt").write_text(recording.text)
        return folder

    def make(self, name: str, *arguments: object) -> sonorant.Voice:
        """The voice that a command writes. Its time leaves out the stages that were cached."""
        path = self.output / f"{name}.voice"
        if path not in self.done:
            seconds, gigabytes = measured(*arguments, "-o", path)
            show(f"{name} made", seconds=seconds, GB=gigabytes, MB=path.stat().st_size / 1e6)
            self.done.add(path)
        return sonorant.load(path)

    def train(self, name: str, *flags: object, preset: str = "hmm") -> sonorant.Voice:
        command = "train", self.corpus("train"), "--config", preset, *flags
        return self.make(f"{self.speaker}-{name}", *command)

    def dev_examples(self, voice: sonorant.Voice, corpus: Path | None = None) -> list:
        with aligned_examples(voice, corpus or self.corpus("dev"), None, None) as (examples, _):
            return examples

    def errors(self, voice: sonorant.Voice, *names: str) -> dict[str, float]:
        """These measures of `sonorant eval` on dev speech, with the generator `ml`."""
        found = sonorant.evaluate(voice, self.corpus("dev"), overrides={"generator": "ml"})
        return {name: found[name] for name in names}

    def folder(self, name: str) -> Path:
        """A folder for numbered speech, cleared of an earlier run's, which would be scored too."""
        (folder := self.output / name).mkdir(exist_ok=True)
        for stale in folder.glob("[0-9][0-9][0-9][0-9].*"):
            stale.unlink()
        return folder

    def score(
        self, folder: Path, sentences: list[str] | None = None, language: str | None = None
    ) -> None:
        if self.scoring and folder not in self.done:
            scores = sonorant.score(folder, sentences or self.sentences, language=language)
            keys = "utterances", "wer_pct", "predicted_mos", "predicted_pq", "predicted_ce"
            show(folder.name, **{key: scores[key] for key in keys})
            self.done.add(folder)

    def listen(self, name: str, voice: sonorant.Voice, **controls: object) -> None:
        """Speak the test sentences into a folder, and score it."""
        folder = self.folder(f"{self.speaker}-{name}")
        for number, line in enumerate(self.sentences, 1):
            voice.say(line, **controls).save(folder / f"{number:04}.wav")
        self.score(folder)

    def hts_engine(self, name: str, path: Path, reader: sonorant.Voice, *flags: str) -> None:
        """As `listen`, but the real hts_engine speaks the labels that `reader` writes."""
        folder, labels = self.folder(name), self.output / "peer.lab"
        for number, line in enumerate(self.sentences, 1):
            labels.write_text(
                "\n".join(x for u in reader.frontend.utterances(line) for x in u.labels)
            )
            output = "-ow", folder / f"{number:04}.wav"
            subprocess.run(["hts_engine", "-m", path, *flags, *output, labels], check=True)
        self.score(folder)
