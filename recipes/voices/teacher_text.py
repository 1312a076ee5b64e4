"""The text from which `distil` chooses what the teacher of `lark` and `heron` reads."""

import re
from collections.abc import Iterator
from pathlib import Path

from recipes.homographs.corpus import wikipedia
from sonorant.api import Frontend, read_text
from sonorant.configs import frontend_of, read_config

EVERYDAY = Path(__file__).with_name("everyday.txt")
_MOST_FROM_EACH = 4500
_STORIES = re.compile(r"(?ms)^\*{3} ?START OF[^\n]*$(.*?)^\*{3} ?END OF")
_QUOTES = re.compile(r"""["“”]|(?<!\w)['‘’]|['‘’](?!\w)""")
# Digits, capitals in a row and short forms are read in more than one way.
_PLAIN = re.compile(r"[A-Z](?:[a-z ,;:'-]|(?<= )[A-Z](?=[a-z' ])){1,200}[.?!]")
_MOST_NAMES = 1


def _story_sentences(book: Path, frontend: Frontend) -> Iterator[str]:
    text = read_text(book)
    stories = found[1] if (found := _STORIES.search(text)) else text
    for paragraph in re.split(r"\n\s*\n", stories):
        plain = " ".join(_QUOTES.sub("", paragraph).replace("’", "'").split())
        # Cutting after every question mark parts a question from "asked the king".
        for piece in re.split(r"(?<=[?!]) ", plain):
            yield from map(str.strip, frontend.passages([piece]))


def _is_plain(sentence: str, frontend: Frontend) -> bool:
    """Tell whether a teacher and our dictionary are likely to read the sentence alike."""
    names = len(re.findall(r" [A-Z][a-z]", sentence))
    plain = _PLAIN.fullmatch(sentence) and "--" not in sentence and names <= _MOST_NAMES
    return bool(plain) and not frontend.unknown_words(sentence)


def sentences(book: Path, homographs: Path) -> list[str]:
    """List our own prompts, then plain sentences of a book and of the Wikipedia homograph data."""
    frontend = frontend_of(read_config())
    found = [*frontend.prompts(), *read_text(EVERYDAY).splitlines()]
    articles = (example.sentence for example in wikipedia(homographs, "train"))
    for source in (_story_sentences(book, frontend), articles):
        found += [sentence for sentence in source if _is_plain(sentence, frontend)][
            :_MOST_FROM_EACH
        ]
    return list(dict.fromkeys(found))
