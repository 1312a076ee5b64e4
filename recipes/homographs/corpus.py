"""Labelled sentences: the Wikipedia homograph data, and the project's own."""

import csv
import random
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from sonorant_english.recipe import rows

EVERYDAY = Path(__file__).with_name("sentences.txt")
FRAMES = Path(__file__).with_name("frames.txt")
_FILLINGS = 20
# As nouns these can take either reading. As verbs they take the second.
_ONLY_AS_VERBS = ("bow", "lead", "nestle", "polish", "ravel", "row", "tear", "upset")
_SLOT = re.compile(r"\{(noun|verb|plural|third)\}")
_MARK = re.compile(r"([A-Za-z]+)/([12])")


class Example(NamedTuple):
    """A sentence in which the `nth` occurrence of `word`, from 0, has the reading `label`."""

    sentence: str
    word: str
    nth: int
    label: str


def _count(word: str, text: str) -> int:
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return len(re.findall(rf"(?<![a-z]){word}(?![a-z])", plain.lower()))


def locate(example: Example, words: Sequence[str]) -> int | None:
    """Find the labelled word among the sentence's spoken words, if it is still there."""
    bare = (word.removesuffix("'s").rpartition("-")[2] for word in words)
    places = [i for i, word in enumerate(bare) if word == example.word]
    return places[min(example.nth, len(places) - 1)] if places else None


def read_rows(path: Path) -> list[dict[str, str]]:
    """Read one file of the Wikipedia data."""
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def wikipedia(folder: Path, split: str) -> Iterator[Example]:
    """Read the examples of `folder/data/split`. A label is the data's id for the reading."""
    for path in sorted((folder / "data" / split).glob("*.tsv")):
        for row in read_rows(path):
            word, sentence = row["homograph"], row["sentence"]
            ahead = sentence.encode()[: int(row["start"])].decode(errors="ignore")
            yield Example(sentence, word, _count(word, ahead), row["wordid"])


def numbered(examples: Iterator[Example]) -> Iterator[Example]:
    """Relabel Wikipedia's examples as `1` and `2`, and drop those of a third reading."""
    numbers = {name: str(n) for row in rows() for n, name in enumerate(row[4:], 1)}
    return (e._replace(label=numbers[e.label]) for e in examples if e.label in numbers)


def marked(path: Path) -> Iterator[Example]:
    """Read the examples in lines such as `Record/2 a record/1.`, which number the readings."""
    for line in path.read_text(encoding="utf-8").splitlines():
        for mark in () if line.startswith("#") else _MARK.finditer(line):
            word = mark[1].lower()
            yield Example(_MARK.sub(r"\1", line), word, _count(word, line[: mark.start()]), mark[2])


def framed(seed: int = 0) -> Iterator[Example]:
    """Fill each frame, such as `Please {verb} it.`, with some of the noun and verb pairs.

    An encyclopaedia has few commands or questions. These show that such a frame outweighs a word's
    usual reading.
    """
    pairs = {word for word, contrast, *_ in rows() if contrast == "noun/verb"}
    nouns, verbs = sorted(pairs.difference(_ONLY_AS_VERBS)), sorted(pairs.union(_ONLY_AS_VERBS))
    generator = random.Random(seed)
    for line in FRAMES.read_text(encoding="utf-8").splitlines():
        if slot := _SLOT.search(line):
            label = "1" if slot[1] in ("noun", "plural") else "2"
            for word in generator.sample(verbs if slot[1] == "verb" else nouns, _FILLINGS):
                if slot[1] in ("plural", "third"):
                    word += "es" if word.endswith(("s", "sh")) else "s"
                sentence = line.replace(slot[0], word if slot.start() else word.title())
                yield Example(sentence, word, 0, label)
