"""A folder of texts beside a folder of audio: `txt/` and `wavs/`, and both releases of VCTK."""

import re
from collections.abc import Iterator
from pathlib import Path

from sonorant.corpus.folders import Tree, is_audio_folder, is_part, key
from sonorant.corpus.layouts.beside import add_pair, describe_sources, texts_in
from sonorant.corpus.layouts.reading import Reading

_TEXT_FOLDERS = (
    "txt", "txts", "text", "texts", "transcripts", "transcript", "transcriptions", "textgrid",
    "textgrids",
)  # fmt: skip
_MICROPHONE = re.compile(r"_mic[12]$")

_Texts = dict[tuple[str, str], Path]
"""Transcripts by their subfolder and stem."""


def _subfolders(top: Path, tree: Tree) -> Iterator[tuple[Path, str]]:
    for folder in tree.walk(top):
        yield folder, key("/".join(folder.relative_to(top).parts))


def _pair(
    source: Path, home: Path, places: list[tuple[Path, str]], texts: _Texts, tree: Tree
) -> Reading:
    reading, used = Reading(source, "text in a folder of its own"), {}
    for folder, place in places:
        names = [part for part in folder.relative_to(home).parts if not is_part(part)]
        beside, taken = texts_in(folder, tree), set()
        # In this order mic1 comes before mic2, which is the same take.
        for stem, audio in tree.audio(folder).items():
            take = stem if (place, stem) in texts else _MICROPHONE.sub("", stem)
            # Texts may lie flat beside audio in subfolders, if no two recordings share a name.
            flat = texts.get(("", take)) if len(tree.index(home)[stem]) == 1 else None
            text = texts.get((place, take), flat)
            if take in taken:
                reading.unused.append(audio)
            elif chosen := beside.get(stem, text):
                taken.add(take)
                add_pair(reading, audio, chosen, names[0] if names else None, tree)
                used[text] = stem not in beside
                reading.speaker = "the recording's folder" if names else reading.speaker
                reading.layout = "VCTK, one microphone" if take != stem else reading.layout
    if not any(used.values()):
        return Reading(source, reading.layout)
    reading.text = f"{describe_sources([text for text in used if text])}, for the audio in {home}"
    reading.left_out += [f"{path}: it has no audio" for path in texts.values() if path not in used]
    return reading


def read(folder: Path, tree: Tree) -> list[Reading]:
    """Read the first folders of text and of audio that match. Any others are taken for copies."""
    inner = {key(path.name): path for path in tree.folders(folder)}
    for source in filter(None, map(inner.get, _TEXT_FOLDERS)):
        texts = {
            (place, stem): path
            for subfolder, place in _subfolders(source, tree)
            for stem, path in sorted(texts_in(subfolder, tree).items())
        }
        homes = [path for name, path in inner.items() if is_audio_folder(name)]
        for home in (*sorted(homes, key=lambda path: len(path.name)), folder):
            places = [(home, "")] if home == folder else list(_subfolders(home, tree))
            if (reading := _pair(source, home, places, texts, tree)).text:
                return [reading]
    return []
