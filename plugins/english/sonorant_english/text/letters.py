"""Rules for what starts with a letter: addresses, abbreviations, acronyms and words."""

import re

from sonorant_english import grammar
from sonorant_english.lexicon import look_up
from sonorant_english.text import numbers, tables
from sonorant_english.text.rules import Match, Rules, after, before, word_after, word_before
from sonorant_english.tokens import Token, wordset
from sonorant_english.words import PREFIXES

RULES = Rules()

_LONGEST = 24
_OPENERS = wordset("then there here now so not however later next yes please today let")
_IN_ADDRESS = {".": "dot", "-": "dash", "_": "underscore", ":": "colon", "?": "question mark"}
_DOMAINS = "com|org|net|edu|gov|io|dev|info|co|uk|txt|pdf|py|html?|wav|jpg|png|csv|json|md|docx?"
_PATH = r"""(?:[^\s<>"()]*[\w/])?"""
_SAYABLE = re.compile(
    r"(?:s?[^aeiou]?[hlrw]?[aeiouy]{1,2})(?:[^aeiou]{1,3}[aeiouy]{1,2})*(?:[lmnrs]?[^aeiou][hks]?)?"
)


def _starts_sentence(word: str) -> bool:
    """Whether the word has a capital that a name does not explain."""
    common = word.lower() in _OPENERS or grammar.word_class(Token(word.lower())) != grammar.CONTENT
    return common and word[:1].isupper()


def full_stop(match: Match) -> str:
    """A full stop, if the one that ends this abbreviation also ends the sentence."""
    initial = re.match(r"\s*[A-Z]\.", after(match))
    return (
        "." if match[0][-1] == "." and _starts_sentence(word_after(match)) and not initial else ""
    )


def _spelt(letters: str) -> str:
    return " ".join(letter.upper() for letter in letters if letter.isalpha())


def _shouted(match: Match) -> bool:
    """Whether a neighbour shows that the capitals are only emphasis."""
    neighbours = (word_before(match).rstrip(",.!?:;"), word_after(match))
    return any(
        len(word) > 1
        and word.isupper()
        and word not in tables.INITIALISMS
        and (known := look_up(word.lower()))
        and sum(map(str.isdigit, known[0])) < len(word)
        for word in neighbours
    )


def _word(written: str, shouted: bool = False) -> str:
    """Letters and inner apostrophes, to be said, spelt or split."""
    word = written.lower()
    if len(word) == 1 or (written in tables.INITIALISMS and not shouted):
        return _spelt(word)
    stem = re.fullmatch(r"(.+)'[sS]|([A-Z]{2,})s", written)
    if stem and (stem[2] or stem[1] in tables.INITIALISMS or not look_up(word)):
        said = _word(stem[1] or stem[2], shouted)
        return said if said.endswith("'s") else said + "'s"
    if look_up(word):
        return word
    parts = re.findall(r"(?:Ma?c)?[A-Z]?[a-z][a-z']*|[A-Z]+(?![a-z])", written)
    if len(parts) > 1 and "'" not in word:
        return " ".join(map(_word, parts))
    acronym = written.isupper() and len(word) < 7 and not shouted
    if not re.search("[aeiouy]", word) or (
        acronym and (len(word) < 4 or not _SAYABLE.fullmatch(word))
    ):
        return _spelt(word)
    pieces = (word[i : i + _LONGEST].strip("'") for i in range(0, len(word), _LONGEST))
    return " ".join(pieces)


def _address(match: Match) -> str:
    said = []
    for piece in re.findall(r"[A-Za-z]+|\d+|.", match[0]):
        if piece.isdecimal():
            said.append(numbers.digits(piece))
        elif piece.isascii() and piece.isalpha():
            said.append(_spelt(piece) if piece in ("io", "edu") else _word(piece))
        else:
            said.append(_IN_ADDRESS.get(piece) or tables.SYMBOLS.get(piece, ""))
    return " ".join(said)


ADDRESSES = Rules()
"""These may start with a digit too."""
ADDRESSES.on(r"[\w.+-]{1,64}@[\w-]+(?:\.[\w-]+)*")(_address)
ADDRESSES.on(rf"(?:[a-z]{{2,8}}://|www\.){_PATH}")(_address)
ADDRESSES.on(rf"(?:[\w-]{{1,63}}\.){{1,5}}(?:{_DOMAINS})\b(?:(?=/|:\d){_PATH})?")(_address)


@RULES.on(r"([A-Z][A-Za-z]{1,5})(?![\w'])\.?")
def _title(match: Match) -> str | None:
    title, name = match[1].title(), word_after(match)
    if title not in tables.BEFORE_NAME or not name[:1].isupper():
        return None
    if match[0] == "MS" or word_before(match)[:1].isdigit():
        return None
    initial = re.match(r"\s*[A-Z]\.", after(match))
    ends = _starts_sentence(name) and not initial and title not in ("Mr", "Mrs", "Ms")
    return None if ends else tables.BEFORE_NAME[title]


@RULES.on(r"([A-Za-z]{1,4})\.(?= ?\d)")
def _before_number(match: Match) -> str | None:
    return tables.MONTH_NAMES.get(match[1]) or tables.BEFORE_NUMBER.get(match[1].lower())


@RULES.on(r"(?i)(e\.g|i\.e|ph\.d|w/o|w/(?= )|and/or|n/a|[a-z]{2,6})(?![\w'])(\.(?!\.))?")
def _abbreviation(match: Match) -> str | None:
    written, key, stop = match[1], match[1].lower(), full_stop(match)
    if key == "dr" and re.match(r"[A-Z\d]\w*$", word_before(match)):
        return f"drive {stop}"
    if key in tables.ABBREVIATIONS and not (len(key) < 4 and written.isupper() and not match[2]):
        if key == "etc" and match[2] and word_after(match).istitle():
            stop = "."
        leads_on = key in ("e.g", "i.e", "vs", "cf", "viz")
        return f"{tables.ABBREVIATIONS[key]} {'' if leads_on else stop}"
    dated = re.match(r",? (?:\d|[A-Z][a-z]{2,8}\.? \d)", after(match))
    inside = match[2] and re.match(r",| [a-z]", after(match))
    if written in tables.DOTTED and (dated or inside or (key == "co" and match[2])):
        return f"{tables.DOTTED[written]} {stop}"
    if written in tables.MONTH_NAMES and (dated or inside) and key != tables.MONTH_NAMES[written]:
        return tables.MONTH_NAMES[written]
    return None


@RULES.on(r"(?:[A-Za-z]\.){1,12}[A-Za-z](?![A-Za-z])(?:\.?('s)\b|\.)?")
def _dotted_letters(match: Match) -> str:
    return f"{_spelt(match[0].removesuffix(match[1] or ''))}{match[1] or ''} {full_stop(match)}"


@RULES.on(r"(?=[IVXL])(?:XL|L?X{0,3})(?:IX|IV|V?I{0,3})(?<=[IVXL])('s)?(?![\w'-])")
def _roman(match: Match) -> str | None:
    numeral, previous = match[0].removesuffix("'s"), word_before(match)
    value, ending = numbers.roman(numeral), match[1] or ""
    # "The book I read" has no numeral, but "Book I" has.
    if previous.lower() in tables.NUMBERED and (numeral != "I" or previous.istitle()):
        return numbers.cardinal(value) + ending
    if len(numeral) == 1 or "L" in numeral:
        return None
    if previous.istitle() and previous.isalpha() and not _starts_sentence(previous):
        return f"the {numbers.ordinal(value)}{ending}"
    return None if numeral in ("IV", "XX", "XXX") else numbers.cardinal(value) + ending


@RULES.on(r"[A-Z]\.(?= ?[A-Z])")
def _initial(match: Match) -> str | None:
    pronoun = match[0] == "I." and word_before(match).islower()
    return None if pronoun or full_stop(match) else match[0][0]


@RULES.on(r"[AaI](?![\w'&+/=]|-[A-Z\d])")
def _article_or_pronoun(match: Match) -> str | None:
    if match[0] == "I":
        return "i"
    following, previous = word_after(match), word_before(match)
    if before(match).endswith(("&", "& ", "+", "=")) or re.match(r" [&+=<>×] ", after(match)):
        return None
    if match[0] == "a":
        return "a"
    inside = previous.isalnum() and before(match)[-1] == " "
    labels = following in ("and", "or", "is", "to") or (len(following) == 1 and following.isupper())
    return None if labels or (inside and not following[:1].isupper()) else "a"


@RULES.on(r"([A-Za-z]{1,5})-([a-z]{2,20})\b")
def _prefixed(match: Match) -> str | None:
    prefix = match[1].lower()
    return f"{prefix}-{match[2]}" if prefix in PREFIXES else None


@RULES.on(r"([A-Za-z]{2,20}in)'(?!\w)")
def _dropped_g(match: Match) -> str | None:
    word = match[1].lower()
    dropped = look_up(f"{word}'") or (not look_up(word) and look_up(f"{word}g"))
    return f"{word}'" if dropped else None


@RULES.on(r"(?<=')(?:[Nn](?=')|em\b|[Tt]is\b|[Tt]was\b)")
def _elided(match: Match) -> str:
    return "and" if match[0] in "Nn" else f"'{match[0].lower()}"


@RULES.on(r"([A-Za-z]{1,64}(?:'[A-Za-z]{1,20}){0,3})(\(s\))?")
def _any_word(match: Match) -> str:
    written = match[1] + "s" * bool(match[2])
    return _word(written, written.isupper() and _shouted(match))
