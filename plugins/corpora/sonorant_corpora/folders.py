"""The files under a corpus's folder, and what the names of folders say."""

import collections
import contextlib
import gzip
import io
import os
import re
import unicodedata
import warnings
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from sonorant.api import (
    MAX_TEXT_BYTES,
    SonorantError,
    SonorantWarning,
    decode,
    prefix_errors,
    read_bytes,
)
from sonorant.audio import SUFFIXES

_AUDIO_FOLDER = re.compile(r"wavs?(\d.*|[_-](\d.*|files))?|flac|mp3|audios?|audio_files|clips")
_MONTH = (
    "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?"
    "|oct(ober)?|nov(ember)?|dec(ember)?"
)
_TIME_OF_DAY = "morning|afternoon|evening|night"
_SITTING = re.compile(
    r"(day|week|session|sitting|takes?|part|batch|book|chapter|disc|cd|rec|recordings?|round|run"
    r"|tag|dag|jour|d[ií]a|sitzung|sessie|kapitel|teil|день)"
    r"([ _-]?\d+[a-z]?|[ _-]([a-z]|one|two|three|four|five|six|seven|eight|nine|ten))"
    rf"|(mon|tues|wednes|thurs|fri|satur|sun)day([ _-]?(\d+|{_TIME_OF_DAY}))?|{_TIME_OF_DAY}"
    r"|retakes?|pickups?"
    # Dates.
    r"|\d{4}[_.-]\d\d[_.-]\d\d([ _t-][\d_.:-]+)?|\d\d?[_.-]\d\d?[_.-]20\d\d|20[12]\d[01]\d[0-3]\d"
    rf"|({_MONTH})[ _-]\d+|\d+[ _-]?({_MONTH})([ _-]?\d+)?"
    # Piper Recording Studio's groups of prompts, and the subsets of JSUT and JVS.
    r"|\d{10}_\d{10}_.+|basic5000|utparaphrase512|onomatopoeia300|countersuffix26|loanword128"
    r"|voiceactress100|travel1000|precedent130|repeat500|parallel100|nonpara30"
)
_SPLIT_WORDS = {
    "train": "train|training",
    "test": "test|testing|eval|evaluation|heldout|holdout",
    "dev": "dev|devel|development|val|valid|validation",
}
_SPLITS = {
    split: re.compile(rf"(?i)(?<![^\W\d_])(?:{words})(?:set|data|list)?(?![^\W\d_])")
    for split, words in _SPLIT_WORDS.items()
}
_FILLER = re.compile(r"(?i)(?:set|data|split|clean|other|audio|wavs?|files|[\d _.-])*")


def key(name: str) -> str:
    """Fold a file's name for comparison, since listings cross systems that differ in case."""
    return unicodedata.normalize("NFC", name).casefold()


def is_audio_folder(name: str) -> bool:
    """Say whether this is a usual name for the folder of a corpus's audio."""
    return bool(_AUDIO_FOLDER.fullmatch(key(name)))


def identity(audio: Path) -> tuple[str, str]:
    """Return what the copies of one recording in several formats share."""
    return os.path.abspath(audio.parent), key(audio.stem)


def split_of(name: str) -> str:
    """Return `train`, `test` or `dev` if a name such as `ann_val.txt` says so, or else nothing."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", name)
    splits = [split for split, pattern in _SPLITS.items() if pattern.search(spaced)]
    # A name such as `train_val` is the two together.
    return "" if "train" in splits and splits[1:] else "".join(splits[:1])


def without_split(name: str) -> str:
    """Return `ann` for `ann_train`, and nothing for `train-clean-100`."""
    rest = name
    for pattern in _SPLITS.values():
        rest = pattern.sub("", rest)
    return name if rest == name else "" if _FILLER.fullmatch(rest) else rest.strip(" _.-")


def names_no_speaker(name: str) -> bool:
    """Say whether a folder of this name is a part of a corpus, and not a speaker."""
    usual = key(name) in ("data", "manifests", "filelists")
    return usual or is_audio_folder(name) or without_split(name) == "" != name


def is_part(name: str) -> bool:
    """Say whether a folder inside a corpus is a part of it or a sitting, and not a speaker."""
    return names_no_speaker(name) or bool(_SITTING.fullmatch(key(name)))


def by_stem(paths: Iterable[Path], suffixes: Sequence[str]) -> dict[str, Path]:
    """Map the `key` of each stem to the file that has the first of these endings."""
    names = [(key(path.name), path) for path in paths]
    return {
        name.removesuffix(suffix): path
        for suffix in reversed(suffixes)
        for name, path in names
        if name.endswith(suffix)
    }


class Tree:
    """The folders under `root`, each listed once and in order. Hidden ones are passed over.

    `encoding` and `columns` are what the user says of the text files and the tables in them.
    """

    def __init__(self, root: Path, encoding: str | None, columns: Sequence[str]) -> None:
        self.root, self.encoding, self.columns = root, encoding, columns
        self.unreadable: list[str] = []
        self._listed: dict[Path, tuple[list[Path], list[Path]]] = {}
        self._audio: dict[Path, dict[str, Path]] = {}
        self._indexes: dict[Path, dict[str, list[Path]]] = {}

    def _list(self, folder: Path) -> tuple[list[Path], list[Path]]:
        if folder not in self._listed:
            files, folders = self._listed[folder] = [], []
            try:
                with os.scandir(folder) as scan:
                    found = sorted(scan, key=lambda item: item.name)
            except OSError as error:
                self.unreadable.append(f"{folder}: {error.strerror}")
                found = []
            for item in found:
                if item.name.startswith((".", "__MACOSX")):
                    continue
                if os.path.isdir(item):
                    folders.append(folder / item.name)
                # A broken link is kept, to be reported. A pipe would never end.
                elif os.path.isfile(item) or not os.path.exists(item):
                    files.append(folder / item.name)
        return self._listed[folder]

    def files(self, folder: Path) -> list[Path]:
        return self._list(folder)[0]

    def folders(self, folder: Path) -> list[Path]:
        return self._list(folder)[1]

    def file(self, folder: Path, name: str) -> Path | None:
        """Find the file of this lower-case name, in any case."""
        return next((path for path in self.files(folder) if path.name.lower() == name), None)

    def audio(self, folder: Path) -> dict[str, Path]:
        """List the recordings in a folder by the `key` of their stem, each in its best format."""
        if folder not in self._audio:
            self._audio[folder] = dict(sorted(by_stem(self.files(folder), SUFFIXES).items()))
        return self._audio[folder]

    def unpaired(self, folder: Path) -> list[Path]:
        """List a folder's files, without the recordings and those that are named after one."""
        return [path for path in self.files(folder) if key(path.stem) not in self.audio(folder)]

    def decode(self, path: Path, data: bytes) -> str:
        """Decode a file's content. One flag covers all files, so warn of one that it may garble."""
        with prefix_errors(path):
            text = decode(data, self.encoding)
        if self.encoding and not data.isascii():
            with contextlib.suppress(SonorantError):
                if decode(data) != text:
                    cause = f"{path} is valid UTF-8, and --encoding reads it as {self.encoding}"
                    advice = "If the files are in two encodings, save them all as UTF-8"
                    warnings.warn(f"{cause}. {advice}", SonorantWarning, stacklevel=2)
        return text

    def text(self, path: Path) -> str:
        """Read a text file, which may be gzipped."""
        data = read_bytes(path, MAX_TEXT_BYTES)
        if path.suffix.lower() == ".gz":
            try:
                data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_TEXT_BYTES + 1)
            except (OSError, EOFError, zlib.error) as error:
                raise SonorantError(f"{path}: it cannot be unpacked: {error}") from error
            if len(data) > MAX_TEXT_BYTES:
                raise SonorantError(f"{path}: it unpacks to over {MAX_TEXT_BYTES >> 20} MB")
        return self.decode(path, data)

    def walk(self, folder: Path) -> Iterator[Path]:
        """Yield a folder and all those under it. One that links lead to again comes only once."""
        seen, waiting = set(), [folder]
        while waiting:
            if (real := os.path.realpath(current := waiting.pop())) not in seen:
                seen.add(real)
                yield current
                # A link to a folder above would bring in the folders beside this one.
                inner = [f for f in self.folders(current) if not leads_up(f)]
                waiting += reversed(inner)

    def index(self, folder: Path) -> dict[str, list[Path]]:
        """List the recordings at any depth under a folder, by the `key` of their stem."""
        if folder not in self._indexes:
            index = collections.defaultdict(list)
            for inner in self.walk(folder):
                for stem, path in self.audio(inner).items():
                    index[stem].append(path)
            self._indexes[folder] = dict(index)
        return self._indexes[folder]


def leads_up(folder: Path) -> bool:
    """Say whether this is a link to a folder that holds it."""
    real = os.path.realpath
    return folder.is_symlink() and Path(real(folder.parent)).is_relative_to(real(folder))
