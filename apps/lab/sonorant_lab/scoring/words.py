"""Error rates between what was said and what a recogniser heard."""

import re
import unicodedata
from collections.abc import Sequence

_APOSTROPHES = str.maketrans("’‘ʼ", "'''")
_QUOTATION_MARK = re.compile(r"(?<![^ '])'|'(?![^ '])")


def plain_words(text: str) -> str:
    """Reduce text to lower-case words a space apart. An apostrophe stays only inside a word.

    Combining marks count as letters, since many scripts write their vowels with them.
    """
    text = unicodedata.normalize("NFKC", text).lower().translate(_APOSTROPHES)
    kinds = ((c, unicodedata.category(c)) for c in text)
    # A soft hyphen or a joiner, of category Cf, does not end a word.
    kept = "".join(c if k[0] in "LMN" or c == "'" else " " for c, k in kinds if k != "Cf")
    return " ".join(_QUOTATION_MARK.sub("", kept).split())


def is_latin(text: str) -> bool:
    """Tell whether at least half of the letters are Latin."""
    names = [unicodedata.name(c, "") for c in text if c.isalpha()]
    return 2 * sum(name.startswith("LATIN") for name in names) >= len(names)


def error_rates(said: Sequence[str], heard: Sequence[str]) -> tuple[float, float]:
    """Count substitutions, deletions and insertions per 100 said: of words, and of characters."""
    import jiwer

    references, guesses = list(map(plain_words, said)), list(map(plain_words, heard))
    return 100 * jiwer.wer(references, guesses), 100 * jiwer.cer(references, guesses)
