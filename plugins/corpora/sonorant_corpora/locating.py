"""From a name or a path in a listing to the recording that it means."""

import collections
import functools
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from sonorant.api import SonorantError
from sonorant.audio import SUFFIXES
from sonorant_corpora.folders import Tree, is_audio_folder, key, split_of

_ABSOLUTE = re.compile(r"[/\\~]|[A-Za-z]:[/\\]")
_LEVELS_UP = 3


def _split(written: str) -> tuple[list[str], str]:
    """Return the keys of the folders and of the stem in a path from any system."""
    *folders, name = re.split(r"[/\\]", key(written.strip()))
    stem, dot, suffix = name.rpartition(".")
    return [f for f in folders if f not in ("", ".")], stem if dot + suffix in SUFFIXES else name


def _telling(folders: Iterable[str]) -> list[str]:
    """Keep the folders that tell one recording from another, which `wavs` does not."""
    return [folder for folder in folders if not is_audio_folder(folder)]


def _shared_tail(first: Sequence[str], second: Sequence[str]) -> int:
    pairs = zip(reversed(first), reversed(second), strict=False)
    return next((i for i, (a, b) in enumerate(pairs) if a != b), min(len(first), len(second)))


def _unlike(paths: Sequence[Path]) -> bool:
    """Say whether one name is in folders of two kinds. `wav` and `wav22` are of one kind."""
    return len({(p.name, key(p.parent.name)[:3]) for p in paths}) > len({p.name for p in paths})


class Locator:
    """Finds the recordings of a listing in `folder`.

    A path that leads to a file is taken as it is. Any other is matched by its end, so that a
    corpus can move between machines. `day1/a.wav` never matches `day2/a.wav`. A name that
    fits several files means the one in the folder of the listing's `split`.
    """

    def __init__(self, folder: Path, tree: Tree, split: str = "") -> None:
        self._folder, self._split = folder, split
        # Only a listing with no audio of its own, as in Kaldi's data/train, looks elsewhere.
        self._apart = not tree.index(folder)
        self._base = tree.root if self._apart else folder
        self._index = tree.index(self._base)
        above = [Path(os.path.normpath(folder / ("../" * n))) for n in range(1, _LEVELS_UP + 1)]
        self._starts = [folder, *above] if self._apart else [folder]
        # Each of a thousand speakers may have a 001.wav, so work on a name is done once.
        self._place = functools.cache(self._folders_of)
        self._namesakes = functools.cache(self._by_last_folder)
        self._matches = functools.cache(self._best_fits)

    def knows(self, written: str) -> bool:
        """Say whether this cell of a table could be the name of a recording."""
        return _split(written)[1] in self._index or self._exact(written) is not None

    def candidates(self, written: str) -> list[Path]:
        """List the recordings that a name may mean."""
        return self._matches(written, anywhere=False) or self._matches(written, anywhere=True)

    def _exact(self, written: str) -> Path | None:
        written = written.strip().replace("\\", "/")
        if not written.lower().endswith(SUFFIXES):
            return None
        starts = self._starts if "/" in written else [self._folder]
        return next((start / written for start in starts if os.path.isfile(start / written)), None)

    def _folders_of(self, path: Path) -> list[str]:
        return [key(part) for part in path.parts[len(self._base.parts) : -1]]

    def _by_last_folder(self, stem: str) -> dict[str, list[Path]]:
        groups = collections.defaultdict(list)
        for path in self._index.get(stem, []):
            groups["".join(_telling(self._place(path))[-1:])].append(path)
        return groups

    def _fit(self, written: str, path: Path, anywhere: bool) -> tuple[int, ...] | None:
        """Score how well a file of the right stem fits, or return None if it is another.

        It fits if the written path ends with its whole place in the corpus, or is absolute and
        ends in its folder, or is the end of the file's own path.
        """
        given, actual = _split(written)[0], self._place(path)
        wanted, place = _telling(given), _telling(actual)
        shared = _shared_tail(wanted, place)
        whole = shared == len(place)
        moved = shared > 0 and bool(_ABSOLUTE.match(written))
        searched = not self._apart and (anywhere or any(map(is_audio_folder, actual[:1])))
        deeper = shared == len(wanted) and (shared > 0 or searched)
        if not (whole or moved or deeper):
            return None
        # Of copies in wav/ and wav22/, the one with the plainer name is the recording.
        plain = -sum(map(len, actual)) if whole else 0
        return shared, whole, _shared_tail(given, actual), plain

    def _twins(self, written: str, stem: str) -> list[Path]:
        """Find the files that a bare name fits, if they are in two of `.`, `wavs` and `audio`."""
        paths = [] if re.search(r"[/\\]", written) else self._namesakes(stem).get("", [])
        paths = [path for path in paths if key(path.name) == key(written)] or paths
        return paths if paths[1:] and (paths[0].parent == self._folder or _unlike(paths)) else []

    def _best_fits(self, written: str, anywhere: bool) -> list[Path]:
        folders, stem = _split(written)
        if twins := self._twins(written, stem):
            return twins
        if exact := self._exact(written):
            return [exact]
        paths, wanted = self._index.get(stem, []), _telling(folders)
        if wanted:
            paths = self._namesakes(stem)[wanted[-1]] + self._namesakes(stem)[""]
        fits = {path: fit for path in paths if (fit := self._fit(written, path, anywhere))}
        best = max(fits.values(), default=None)
        paths = [path for path, fit in fits.items() if fit == best]
        if self._split and paths[1:]:
            return [p for p in paths if self._split in map(split_of, self._place(p))] or paths
        return paths

    def find_all(self, names: Sequence[tuple[str, str | None]]) -> list[Path | SonorantError]:
        """Find the recording of each name and its speaker, or say why there is none.

        Folders of any name are searched only if the usual ones hold none of the recordings. So a
        lost take is never replaced from `old/`, or from Festvox's synthetic `prompt-wav/`.
        """
        matches = [self._matches(name, anywhere=False) for name, _ in names]
        if not any(matches):
            matches = [self._matches(name, anywhere=True) for name, _ in names]
        speakers = {key(speaker) for _, speaker in names if speaker}
        return [
            self._only(name, paths, key(speaker or ""), speakers)
            for (name, speaker), paths in zip(names, matches, strict=True)
        ]

    def _only(
        self, name: str, paths: list[Path], speaker: str, speakers: set[str]
    ) -> Path | SonorantError:
        if speaker and not _split(name)[0]:
            # Where speakers have folders, a bare name is never another speaker's file.
            theirs = [path for path in paths if speaker in self._place(path)]
            paths = theirs or [path for path in paths if speakers.isdisjoint(self._place(path))]
        places = {(path.parent == self._folder, *_telling(self._place(path))) for path in paths}
        if len(places) > 1 or _unlike(paths):
            return AmbiguousName(f"{name} could be {paths[0]} or {paths[1]}: give its path")
        if not paths:
            return SonorantError(f"there is no audio for {name}")
        return min(paths, key=lambda path: SUFFIXES.index(path.suffix.lower()))


class AmbiguousName(SonorantError):
    """Recordings in several folders have the name."""
