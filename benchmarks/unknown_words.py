"""Word accuracy on dictionary words, each one hidden from the lexicon while it is pronounced.

    python -m benchmarks.unknown_words [choose|report]

The words are those that the letter-to-sound model was not trained on. A hash halves them: rules are
chosen on one half, and the other is reported. A word is right if it matches any of its entries.
"""

import sys
import zlib

from recipes.letter_to_sound.train import error_rates, split_lexicon
from sonorant_english.lexicon import look_up
from sonorant_english.lts.model import load
from sonorant_english.words import guess

HALVES = ("choose", "report")


def held_out(half: str) -> dict[str, list[str]]:
    words = split_lexicon()[1].items()
    return {w: list(said) for w, said in words if HALVES[zlib.crc32(w.encode()) // 20 % 2] == half}


def hidden(word: str) -> str:
    """What the whole chain makes of a word, with a lexicon that lacks it."""
    return guess(word, lambda other: () if other == word else look_up(other))


def main(half: str) -> None:
    lexicon = held_out(half)
    print(f"{len(lexicon)} words")
    for name, method in (("letter-to-sound alone", load().pronounce), ("the whole chain", hidden)):
        guesses = {word: method(word) for word in lexicon}
        plain, stressed = (1 - error_rates(guesses, lexicon, stress)[1] for stress in (False, True))
        print(f"{name}: {plain:.1%} right without stress, {stressed:.1%} with stress")


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["choose"], ["report"]):
        sys.exit(__doc__)
    main(sys.argv[1] if sys.argv[1:] else "report")
