"""A text file or a TextGrid for each recording: beside it, or in a folder of texts as in VCTK."""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from sonorant.api import SonorantError, prefix_errors, read_bytes, read_text
from sonorant.audio import SUFFIXES
from sonorant.text import folded_tag
from sonorant_corpora.folders import Tree, by_stem, is_audio_folder, is_part, key
from sonorant_corpora.layouts.reading import BY_FOLDER, Entry, Reading
from sonorant_corpora.textgrids import parse_textgrid

MAX_TRANSCRIPT_BYTES = 4 << 20

_ENDINGS = (".txt", ".lab", ".textgrid")
_LIBRITTS_NAME = re.compile(r"(\d+)(_\d+){3}")
_TEXT_FOLDERS = (
    "txt", "txts", "text", "texts", "transcripts", "transcript", "transcriptions", "textgrid",
    "textgrids",
)  # fmt: skip
_MICROPHONE = re.compile(r"_mic[12]$")

_Texts = dict[tuple[str, str], Path]
"""Transcripts by their subfolder and stem."""


def _texts_in(folder: Path, tree: Tree) -> dict[str, Path]:
    """List the transcripts in a folder, by their recording's stem. `a.wav.txt` is one for `a`."""
    texts = {}
    for stem, path in sorted(by_stem(tree.files(folder), _ENDINGS).items(), reverse=True):
        texts[stem.rpartition(".")[0] if stem.endswith(SUFFIXES) else stem] = path
    return texts


def _add_pair(
    reading: Reading, audio: Path, source: Path, speaker: str | None, tree: Tree
) -> str | None:
    """Add a recording with the text in `source`. Return a tier's name that may be a speaker's."""
    data = text = tier = None
    try:
        text = tree.decode(source, data := read_bytes(source, MAX_TRANSCRIPT_BYTES))
        if source.suffix.lower() == ".textgrid":
            with prefix_errors(source):
                text, tier = parse_textgrid(text)
    except SonorantError as error:
        if data and text is None and not data.startswith(b"ooBinaryFile"):
            raise  # Leaving out the wrongly encoded would leave only the texts with no accents.
        reading.left_out.append(str(error))
        reading.unused.append(audio)
        return None
    reading.entries.append(Entry(audio, text.strip(), str(source), speaker, text_file=source))
    return tier


def _describe(sources: Iterable[Path]) -> str:
    return " and ".join(sorted({source.suffix for source in sources})) + " files"


def _recorded_language(folder: Path) -> str:
    """Return the language in which `record` prompted for a folder's takes, if it did."""
    if not (note := folder / ".record/prompts.json").is_file():
        return ""
    try:
        language = folded_tag(json.loads(read_text(note))["language"])
    except (ValueError, RecursionError, LookupError, TypeError, AttributeError):
        raise SonorantError(f"{note}: it is damaged. Remove it, and give --language") from None
    return "" if language == "und" else language


def read_beside(folder: Path, tree: Tree) -> list[Reading]:
    """Read the recordings in a folder by the texts beside them."""
    audio = tree.audio(folder)
    texts = _texts_in(folder, tree) if audio else {}
    if not (pairs := {path: texts[stem] for stem, path in audio.items() if stem in texts}):
        return []
    reading = Reading(folder, "text beside audio", _describe(pairs.values()))
    tiers = {path: _add_pair(reading, path, text, None, tree) for path, text in pairs.items()}
    reading.left_out += [f"{texts[s]}: it has no audio" for s in sorted(texts.keys() - audio)]
    language = _recorded_language(folder)
    for entry in reading.entries:
        entry.language = language
    # The Montreal Forced Aligner names a tier after its speaker.
    if 1 < len(set(tiers.values()) - {None}) <= max(len(tiers) // 2, 2):
        reading.set_speakers([tiers[entry.audio] for entry in reading.entries], "the tier's name")
    return [reading]


def read_libritts(folder: Path, tree: Tree) -> list[Reading]:
    """Read a chapter of LibriTTS by the normalised or original text beside each recording."""
    texts = by_stem(tree.files(folder), (".normalized.txt", ".original.txt"))
    reading = Reading(folder, "LibriTTS", ".normalized.txt, or else .original.txt", shared_ids=True)
    for stem, audio in tree.audio(folder).items():
        if stem in texts:
            if match := _LIBRITTS_NAME.fullmatch(stem):
                reading.speaker = "the start of the file's name"
            _add_pair(reading, audio, texts[stem], match[1] if match else None, tree)
    return [reading]


def _subfolders(top: Path, tree: Tree) -> Iterator[tuple[Path, str]]:
    for folder in tree.walk(top):
        yield folder, key("/".join(folder.relative_to(top).parts))


def _pair(
    source: Path, home: Path, places: list[tuple[Path, str]], texts: _Texts, tree: Tree
) -> Reading:
    reading, used = Reading(source, "text in a folder of its own"), {}
    for folder, place in places:
        names = [part for part in folder.relative_to(home).parts if not is_part(part)]
        beside, taken = _texts_in(folder, tree), set()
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
                _add_pair(reading, audio, chosen, names[0] if names else None, tree)
                used[text] = stem not in beside
                reading.speaker = BY_FOLDER if names else reading.speaker
                reading.layout = "VCTK, one microphone" if take != stem else reading.layout
    if not any(used.values()):
        return Reading(source, reading.layout)
    reading.text = f"{_describe(filter(None, used))}, for the audio in {home}"
    reading.left_out += [f"{path}: it has no audio" for path in texts.values() if path not in used]
    return reading


def read_parallel(folder: Path, tree: Tree) -> list[Reading]:
    """Read the first folders of text and of audio that match. Any others are taken for copies."""
    inner = {key(path.name): path for path in tree.folders(folder)}
    for source in filter(None, map(inner.get, _TEXT_FOLDERS)):
        texts = {
            (place, stem): path
            for subfolder, place in _subfolders(source, tree)
            for stem, path in sorted(_texts_in(subfolder, tree).items())
        }
        homes = [path for name, path in inner.items() if is_audio_folder(name)]
        for home in (*sorted(homes, key=lambda path: len(path.name)), folder):
            places = [(home, "")] if home == folder else list(_subfolders(home, tree))
            if (reading := _pair(source, home, places, texts, tree)).text:
                return [reading]
    return []
