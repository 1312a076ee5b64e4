"""Roman numerals, which look like words and letters."""

from sonorant_english.lexicon import look_up
from sonorant_english.text import numbers
from sonorant_english.text.context import (
    any_of,
    followed_by,
    preceded_by,
    starts_sentence,
    word_after,
    word_before,
)
from sonorant_english.text.spans import Evidence, Kinds, Match
from sonorant_english.tokens import wordset

KINDS = Kinds()

_BELOW_90 = r"(?:XL|L?X{0,3})(?:IX|IV|V?I{0,3})"
_NUMERAL = rf"(?<![\w.'])(?=[MDCLXVI])(M{{0,3}}(?:CM|CD|D?C{{0,3}})(?:XC)?{_BELOW_90})(?<=[A-Z])"
_END = r"('s)?(?![\w]|'\w|-(?![IVXivx]{1,5}\b)\w|\.[A-Za-z])"

_NUMBERED = wordset("""act annex appendix article book bowl canto chapter chapters class episode
    figure grade level page pages part parts phase plate pp. p. psalm scene schedule section stage
    table tier title type vol. volume volumes war""")
_RULERS = wordset("""Abdullah Albert Alexander Alfonso Amenhotep Baldwin Benedict Boniface Carlos
    Casimir Catherine Charles Christian Clement Cleopatra Constantine Darius David Edward Elizabeth
    Felipe Ferdinand Francis Frederick Friedrich George Gregory Gustav Harald Harold Henri Henry
    Innocent Isabella Ivan James John Joseph Julius Justinian Leo Leopold Louis Ludwig Malcolm
    Margaret Margrethe Mary Maximilian Mehmed Napoleon Nicholas Otto Paul Pedro Peter Philip Pius
    Ptolemy Rama Rameses Ramesses Ramses Richard Robert Sixtus Thomas Thutmose Umberto Urban Victor
    Wilhelm William Xerxes""")
_CROWNED = any_of("king queen pope emperor empress tsar czar sultan prince pharaoh kaiser duke")
_INTRAVENOUS = wordset("""access antibiotics bag drip drug drugs fluid fluids infusion injection
    line lines medication pole push saline therapy""")


def _is_regnal(match: Match, name: str) -> bool:
    """Whether the numeral tells a ruler, or a son, from others of the name."""
    crowned = preceded_by(match, rf"{_CROWNED}(?: [A-Z]\w+){{1,2}} ")
    if match[1] == "I":
        # "I told Mary I was late" has no numeral, so the name must not be a verb's object.
        if match[2] or followed_by(match, r" of\b| \(\d|, [KQ]"):
            return bool(crowned or name in _RULERS)
        placed = crowned or preceded_by(match, rf"(?:^|\b(?:of|under|by) ){name} ")
        told_of = followed_by(match, r" (?:was|had|is|has|and|became|[a-z]+ed)\b(?<!need)|[.,;]|$")
        return bool(placed and told_of and (crowned or name in _RULERS))
    heir = preceded_by(match, r"\b([A-Z][a-z]+) (?:[A-Z]\. )?[A-Z][a-z]+,? ")
    if heir and heir[1] in _RULERS and match[1] in ("II", "III", "IV"):
        return True
    return bool(crowned or (name in _RULERS and (name, match[1]) != ("Malcolm", "X")))


def _is_heading(match: Match) -> bool:
    """Whether the numeral stands alone, or with a full stop before a title: "IV. The Storm"."""
    if match.start() or match[2] or match[1].strip("IVXL") or match[1] == "L":
        return False
    if len(match[1]) == 1 or match[1] in ("XL", "XX", "XXX", "LI", "LIV"):
        return bool(followed_by(match, r"\.$") and match[1] != "X")
    return bool(followed_by(match, r"\.?$|[.:] [A-Z]"))


@KINDS.add(_NUMERAL + _END, "MDCLXVI", Evidence.CONTEXT)
def _in_capitals(match: Match) -> str | None:
    numeral, ending, previous = match[1], match[2] or "", word_before(match)
    value, small = numbers.roman(numeral), not numeral.strip("IVX")
    cardinal = numbers.cardinal(value) + ending
    # "The book I read" has no numeral, but "Book I" has.
    if previous.lower() in _NUMBERED and (numeral != "I" or previous.istitle()):
        in_series = previous.lower() in ("bowl", "book", "canto", "chapter", "psalm", "volume")
        return cardinal if small or len(numeral) > 2 or (in_series and value <= 150) else None
    if _is_heading(match):
        return cardinal
    if not small:
        if len(numeral) < 5 or look_up(numeral.lower()):
            return None
        return numbers.year(value) + ending
    named = previous.istitle() and previous.isalpha() and not starts_sentence(previous)
    if named and _is_regnal(match, previous):
        return f"the {numbers.ordinal(value)}{ending}"
    if len(numeral) == 1:
        return cardinal if followed_by(match, r"-[IVX]{2}") else None
    if word_after(match).lower() in ("century", "dynasty"):
        return numbers.ordinal(value)
    if numeral in ("IV", "XX", "XXX") and (not named or word_after(match) in _INTRAVENOUS):
        return cardinal if preceded_by(match, r"\b[IVX]+(?:-|, | and | or )") else None
    return cardinal


@KINDS.add(rf"(?<![\w.'/])(?=[xvil]){_BELOW_90.lower()}(?<=[a-z]){_END}", "xvil", Evidence.SHAPE)
def _in_lower_case(match: Match) -> str | None:
    numeral = match[0]
    if match[1]:
        return None
    bracketed = preceded_by(match, r"(?:^| )\(?") and followed_by(match, r"\)")
    numbered = word_before(match).lower() in _NUMBERED
    in_series = preceded_by(match, r"\b[ivx]{2,}\).*") or followed_by(match, r"\).*\(ii\)")
    if len(numeral) == 1:
        is_numeral = (bracketed and in_series) or (numbered and numeral == "v")
    else:
        is_numeral = bracketed or numbered or preceded_by(match, r"\b[ivx]{2,}-") or "ii" in numeral
    return numbers.cardinal(numbers.roman(numeral.upper())) if is_numeral else None
