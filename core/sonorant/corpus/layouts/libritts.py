"""LibriTTS: `READER_CHAPTER_PARAGRAPH_SENTENCE.wav`, with its normalised and original texts."""

import re
from pathlib import Path

from sonorant.corpus.folders import Tree, by_stem
from sonorant.corpus.layouts.beside import add_pair
from sonorant.corpus.layouts.reading import Reading

_READER = re.compile(r"(\d+)(_\d+){3}")


def read(folder: Path, tree: Tree) -> list[Reading]:
    texts = by_stem(tree.files(folder), (".normalized.txt", ".original.txt"))
    text = ".normalized.txt, or else .original.txt"
    reading = Reading(folder, "LibriTTS", text, shared_ids=True)
    for stem, audio in tree.audio(folder).items():
        if stem in texts:
            if match := _READER.fullmatch(stem):
                reading.speaker = "the start of the file's name"
            add_pair(reading, audio, texts[stem], match[1] if match else None)
    return [reading]
