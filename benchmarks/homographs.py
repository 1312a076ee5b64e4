"""How often a homograph is read rightly, from the text to the phones.

    python -m benchmarks.homographs FOLDER [SPLIT]

FOLDER is a copy of github.com/google-research-datasets/WikipediaHomographData. SPLIT is `eval`
unless it is given. The data's transcriptions differ in detail from the dictionary's, so the phones
are right if they are strictly nearer to the labelled reading than to each of the word's others.
"""

import collections
import re
import sys
import warnings
from pathlib import Path

import sonorant
from recipes.homographs import corpus
from sonorant_english.homographs.table import find
from sonorant_english.ipa import arpabet

EVERYDAY = Path(__file__).with_name("homograph_sentences.txt")
WEAK = ("AH", "IH", "AX", "UW")


def phones(pronunciation: str) -> list[tuple[str, bool]]:
    """Each phone and whether it has the main stress. The weak vowels count as one."""
    # The data and the dictionary write the vowel of "ear" differently.
    pronunciation = pronunciation.replace("IY1 R", "IH1 R")
    pairs = ((phone.rstrip("012"), phone.endswith("1")) for phone in pronunciation.split())
    return [("AX" if name in WEAK and not main else name, main) for name, main in pairs]


def distance(said: str, wanted: str) -> int:
    """The edit distance, in which a wrong phone and a wrong stress each cost one."""
    target = phones(wanted)
    row = list(range(len(target) + 1))
    for i, (name, main) in enumerate(phones(said), 1):
        above, row = row, [i]
        for j, (other, stressed) in enumerate(target):
            change = (name != other) + (main != stressed)
            row.append(min(above[j] + change, above[j + 1] + 1, row[j] + 1))
    return row[-1]


def transcriptions(folder: Path) -> dict[str, dict[str, str]]:
    """For each word, the phones of each reading by its id."""
    words: dict[str, dict[str, str]] = collections.defaultdict(dict)
    for row in corpus.read_rows(folder / "data" / "wordids.tsv"):
        # A few transcriptions have a stray digit.
        words[row["homograph"]][row["wordid"]] = arpabet(re.sub(r"\d", "", row["pronunciation"]))
    return words


def nearest(said: str, readings: dict[str, str]) -> str | None:
    """The label of the nearest reading, or None if two are as near."""
    ranked = sorted((distance(said, wanted), label) for label, wanted in readings.items())
    return ranked[0][1] if ranked[0][0] < ranked[1][0] else None


def spoken(example: corpus.Example, voice: sonorant.Voice) -> str:
    """The phones of the labelled word. Empty if the front end does not say it as a word."""
    pairs = sonorant.pronounce(example.sentence, voice)
    place = corpus.locate(example, [word for word, _ in pairs])
    return "" if place is None else pairs[place][1]


def report(name: str, marks: list[bool]) -> None:
    print(f"{name}: {sum(marks)} of {len(marks)}, {sum(marks) / len(marks):.1%}")


def main(folder: Path, split: str) -> None:
    warnings.simplefilter("ignore", sonorant.SonorantWarning)
    voice, readings = sonorant.load(), transcriptions(folder)
    counts = collections.Counter(example.label for example in corpus.wikipedia(folder, "train"))
    examples = list(corpus.wikipedia(folder, split))
    commonest = {word: max(ids, key=counts.__getitem__) for word, ids in readings.items()}
    report(f"{split}, the commonest reading", [commonest[e.word] == e.label for e in examples])
    heard = ((spoken(example, voice), example) for example in examples)
    marks = [bool(said) and nearest(said, readings[e.word]) == e.label for said, e in heard]
    report(f"{split}, Sonorant", marks)
    marks = [
        nearest(spoken(e, voice), dict(zip("12", find(e.word).readings, strict=True))) == e.label
        for e in corpus.marked(EVERYDAY)
    ]
    report("everyday sentences, Sonorant", marks)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2] if len(sys.argv) > 2 else "eval")
