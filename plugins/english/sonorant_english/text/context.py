"""What stands around a span. A kind sees no further than `REACH`, and only its own sentence."""

from sonorant_english import grammar
from sonorant_english.text.spans import Match, compiled
from sonorant_english.tokens import Token, wordset

REACH = 60

_OPENERS = wordset("then there here now so not however later next yes please today let")
_ADVERBS = wordset("""again ago ahead alone already also always apiece away back down earlier else
    even ever here instead just last later less more never next not now off once out overall perhaps
    so sometimes soon still then there thus today together tomorrow tonight too total twice up
    worth yesterday""")
_IRREGULAR_PLURALS = wordset("people men women children feet teeth mice sheep fish staff police")
_VERBS_IN_S = wordset("""appears becomes begins brings comes continues equals feels gets gives goes
    includes looks makes marks means remains says seems sees shows starts takes""")


def before(match: Match) -> str:
    """Return a little of the text before the match."""
    return match.string[max(match.start() - REACH, 0) : match.start()]


def after(match: Match) -> str:
    """Return a little of the text after the match."""
    return match.string[match.end() : match.end() + REACH]


def preceded_by(match: Match, pattern: str) -> Match | None:
    """Match a pattern that ends where the span starts."""
    return compiled(f"(?:{pattern})$").search(before(match))


def followed_by(match: Match, pattern: str) -> Match | None:
    """Match a pattern that starts where the span ends."""
    return compiled(pattern).match(after(match))


def any_of(words: str) -> str:
    """Make a pattern for any one of these whole words, in any case."""
    return rf"\b(?i:{'|'.join(words.split())})\b"


def word_before(match: Match) -> str:
    """Return the previous word as written, with any punctuation that follows it."""
    return ["", *before(match).split()][-1].lstrip("\"'(")


def word_after(match: Match) -> str:
    """Return the letters of the next word, if only space and quotes come between."""
    found = followed_by(match, r"""["')]? ?["'(]?([A-Za-z]+)""")
    return found[1] if found else ""


def is_function_word(word: str) -> bool:
    return grammar.word_class(Token(word.lower())) != grammar.CONTENT


def may_be_noun(word: str) -> bool:
    """Whether the word could be a noun, or an adjective that leads to one."""
    return len(word) > 1 and not is_function_word(word) and word.lower() not in _ADVERBS


def is_plural_noun(word: str) -> bool:
    """Guess from its spelling whether a word in lower case is a plural noun."""
    regular = word.endswith("s") and not word.endswith(("ss", "us", "is", "'s")) and len(word) > 2
    plural = word in _IRREGULAR_PLURALS or (regular and word not in _VERBS_IN_S)
    return plural and word.islower() and may_be_noun(word)


def counted_noun(match: Match) -> str:
    """Find the plural noun that follows a number, perhaps after two adjectives, or else ""."""
    found = followed_by(match, r"(?:(?:-| to | or )\d+)?\+?((?: [a-z']+){1,3})")
    for word in found[1].split() if found else ():
        if is_plural_noun(word):
            return word
        if not may_be_noun(word) and word != "more":
            break
    return ""


def modifies_noun(match: Match) -> bool:
    """Whether an amount stands between an article and its noun, as in "a 5 km walk"."""
    following = followed_by(match, r" ([A-Za-z]+)")
    return bool(following and may_be_noun(following[1]) and preceded_by(match, r"\b[Aa]n? "))


def starts_sentence(word: str) -> bool:
    """Whether the word has a capital that a name does not explain."""
    return word[:1].isupper() and (word.lower() in _OPENERS or is_function_word(word))


def full_stop(match: Match) -> str:
    """Return a full stop if the one that ends this abbreviation also ends the sentence."""
    ends = match[0][-1] == "." and starts_sentence(word_after(match))
    return "." if ends and not followed_by(match, r" ?[A-Z]\.") else ""
