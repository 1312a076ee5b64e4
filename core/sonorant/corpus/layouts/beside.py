"""A text file or a TextGrid beside each recording."""

from pathlib import Path

from sonorant.audio.reading import SUFFIXES
from sonorant.base.errors import SonorantError
from sonorant.base.files import prefix_errors, read_bytes
from sonorant.corpus.folders import Tree, by_stem
from sonorant.corpus.layouts.reading import Entry, Reading
from sonorant.corpus.textgrids import parse_textgrid

MAX_TRANSCRIPT_BYTES = 4 << 20

_ENDINGS = (".txt", ".lab", ".textgrid")


def texts_in(folder: Path, tree: Tree) -> dict[str, Path]:
    """List the transcripts in a folder, by their recording's stem. `a.wav.txt` is one for `a`."""
    texts = {}
    for stem, path in sorted(by_stem(tree.files(folder), _ENDINGS).items(), reverse=True):
        texts[stem.rpartition(".")[0] if stem.endswith(SUFFIXES) else stem] = path
    return texts


def add_pair(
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


def describe_sources(sources: list[Path]) -> str:
    return " and ".join(sorted({source.suffix for source in sources})) + " files"


def read(folder: Path, tree: Tree) -> list[Reading]:
    audio = tree.audio(folder)
    texts = texts_in(folder, tree) if audio else {}
    if not (paired := [stem for stem in audio if stem in texts]):
        return []
    reading = Reading(folder, "text beside audio", describe_sources([texts[s] for s in paired]))
    tiers = {
        audio[stem]: add_pair(reading, audio[stem], texts[stem], None, tree) for stem in paired
    }
    reading.left_out += [f"{texts[s]}: it has no audio" for s in sorted(texts.keys() - audio)]
    # The Montreal Forced Aligner names a tier after its speaker.
    if 1 < len(set(tiers.values()) - {None}) <= max(len(tiers) // 2, 2):
        reading.set_speakers([tiers[entry.audio] for entry in reading.entries], "the tier's name")
    return [reading]
