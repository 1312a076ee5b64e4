"""What is scored: audio files or a voice's speech, each with the text that it should say."""

import contextlib
import functools
import re
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path, PureWindowsPath

import attrs
import numpy as np

from sonorant import Voice
from sonorant.api import Floats, SonorantError, SonorantWarning
from sonorant.audio import MAX_SECONDS, MIN_SECONDS, SUFFIXES, probe, read_audio
from sonorant.corpus import Recording, read_corpus
from sonorant_lab.folders import audio_files, name_order
from sonorant_lab.scoring.words import plain_words

_TRANSCRIPT_SUFFIXES = (".txt", ".lab", ".csv", ".tsv", ".data")


@attrs.frozen
class Clip:
    """One utterance. `load` gives its samples `(samples,)` and their rate, and keeps nothing."""

    name: str
    text: str | None
    load: Callable[[], tuple[Floats, int]]


def _read(path: Path) -> tuple[Floats, int]:
    rate, _ = probe(path)
    return read_audio(path, rate), rate


def file_clip(path: Path, text: str | None) -> Clip:
    return Clip(str(path), text, functools.partial(_read, path))


def _speak(voice: Voice, sentence: str) -> tuple[Floats, int]:
    """Speak a sentence in 16 bits, so that a voice scores just as the files that it writes do."""
    pieces, seconds = [], 0.0
    for speech in voice.stream(sentence):
        pieces.append(speech.pcm())
        if (seconds := seconds + speech.seconds) > MAX_SECONDS:
            raise SonorantError(f"it takes over {MAX_SECONDS} s to say: give one sentence a line")
    samples = np.frombuffer(b"".join(pieces), "<i2") / 32768
    if seconds < MIN_SECONDS or not samples.any():
        raise SonorantError("the voice says nothing for it")
    return samples, voice.rate


def voice_clips(voice: Voice, sentences: Sequence[str]) -> list[Clip]:
    return [
        Clip(f"sentence {number}", sentence, functools.partial(_speak, voice, sentence))
        for number, sentence in enumerate(sentences, 1)
    ]


def _files(source: Path) -> list[Path]:
    return audio_files(source) if source.is_dir() else [source]


def _untold_clips(source: Path) -> list[Clip]:
    return [file_clip(path, None) for path in _files(source)]


def _recording_clips(recordings: Sequence[Recording], with_text: bool) -> list[Clip]:
    def load(recording: Recording) -> tuple[Floats, int]:
        return recording.read(), recording.rate

    return [
        Clip(r.where, r.text if with_text else None, functools.partial(load, r))
        for r in sorted(recordings, key=lambda recording: name_order(recording.name))
    ]


def sound_clips(source: Path) -> list[Clip]:
    """List an audio file, those of a folder, or a data set's test list or parts, with no text."""
    with contextlib.suppress(SonorantError):
        corpus = read_corpus(source, encoding="utf-8", part="test")
        if corpus.set_aside or any(recording.span for recording in corpus.recordings):
            return _recording_clips(corpus.recordings, with_text=False)
    return _untold_clips(source)


def corpus_clips(source: Path) -> list[Clip]:
    """List a corpus's recordings with their transcripts. Any other audio comes with no text."""
    if not source.is_dir():
        return _untold_clips(source)
    try:
        corpus = read_corpus(source, encoding="utf-8", part="test")
    except SonorantError as error:
        clips = _untold_clips(source)
        if any(path.suffix.lower() in _TRANSCRIPT_SUFFIXES for path in source.rglob("*")):
            warnings.warn(f"only the sound is scored. As a corpus, {error}", SonorantWarning, 2)
        return clips
    wordless = [r for r in corpus.recordings if not plain_words(r.text)]
    left_out = [*corpus.left_out, *(f"{r.where}: its text has no words" for r in wordless)]
    if len(wordless) == len(corpus.recordings):
        raise corpus.nothing_usable(left_out)
    for line in left_out:
        warnings.warn(f"left out {line}", SonorantWarning, stacklevel=2)
    return _recording_clips([r for r in corpus.recordings if plain_words(r.text)], with_text=True)


def _name_and_text(line: str) -> tuple[str, str]:
    """Split a line into the stem of the file that it may name, and the text after that."""
    cells = re.split(r"[|\t]", line)
    if len(cells) == 1:
        cells = re.split(r"[\s,;]+", line.lstrip("( "), maxsplit=1)
        # The first word of "hello world" is not a name, even beside a file hello.wav.
        if len(cells) == 1 or cells[0].isalpha():
            return "", line
    name = PureWindowsPath(cells[0].strip('" '))
    return name.stem if name.suffix.lower() in SUFFIXES else name.name, cells[-1].strip()


def _listed_texts(files: Sequence[Path], lines: Sequence[str]) -> list[str] | None:
    """Return each file's text if the lines name the files, as a corpus's listing does."""
    texts = dict(map(_name_and_text, lines))
    unlisted = [path for path in files if not texts.get(path.stem)]
    if 2 * len(unlisted) > len(files):
        return None
    if unlisted:
        raise SonorantError(f"{unlisted[0]}: the text names the other files, and not this one")
    if len({path.stem for path in files}) < len(files):
        raise SonorantError("the text names its files, and two folders have a file of one name")
    return [texts[path.stem] for path in files]


def _count_up(files: Sequence[Path]) -> bool:
    """Tell whether the names count from 0 or 1 with no gap, as `say --each-line` writes them."""
    found = (re.fullmatch(r"\D*([0-9]+)", path.stem) for path in files)
    numbers = [int(match[1]) if match else -1 for match in found]
    return numbers[0] in (0, 1) and numbers == list(range(numbers[0], numbers[0] + len(files)))


def paired_clips(source: Path, lines: Sequence[str], first: int | None) -> list[Clip]:
    """Pair audio files with lines: by name if the lines give names, or else in name order.

    A missing file would put every later one against the wrong line. So the counts may differ only
    if the files' own numbers show that none is missing.
    """
    files = _files(source)
    if listed := _listed_texts(files, lines):
        return list(map(file_clip, files, listed))
    wanted = files[:first]
    if len(files) != len(lines):
        counts = f"{source}: the audio files number {len(files)} and the sentences {len(lines)}"
        if len(wanted) > len(lines) or not _count_up(wanted):
            raise SonorantError(f"{counts}. Give one line for each file, in name order")
        if len(wanted) != first:
            warnings.warn(f"{counts}, so the last sentences are not used", SonorantWarning, 2)
    return list(map(file_clip, wanted, lines))
