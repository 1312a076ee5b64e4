"""Numbers that name a model, a form or a room. They are read in pairs: "seven forty seven"."""

import re

from sonorant_english.text import numbers
from sonorant_english.text.context import (
    any_of,
    counted_noun,
    followed_by,
    preceded_by,
    starts_sentence,
    word_before,
)
from sonorant_english.text.patterns import NUMBER_END
from sonorant_english.text.spans import DIGITS, LETTERS, Evidence, Kinds, Match

KINDS = Kinds()

_PLACE = any_of("room rm suite gate office lab building bldg apt apartment unit hall") + r"\.? #?"
_THING = any_of("model form flight type boeing airbus embraer cessna bombardier") + " #?"
_FORMS = "1040|1041|1065|1095|1098|1099|1120|4506|8949|529"
_PAPER = r"(?:-[A-Z]{1,4})? " + any_of("""form forms return returns plan plans contractor
    contractors income employee employees worker workers""")


def _in_pairs(digits: str) -> str:
    if len(digits) < 3 or digits.endswith("000"):
        return numbers.digits(digits) if digits[0] == "0" else numbers.cardinal(int(digits))
    if digits[0] == "0" or len(digits) > 4:
        return numbers.digits(digits)
    head, rest = divmod(int(digits), 100)
    return f"{numbers.cardinal(head)} {numbers.two_digits(rest) if rest else 'hundred'}"


@KINDS.add(r"(\d{1,4})-(\d{1,4})(?![\d-]|[.,:/]\d)(s\b)?", DIGITS, Evidence.BOTH, "-")
def _with_variant(match: Match) -> str | None:
    """Read "737-800" and "room 3-114", whose dash makes no range."""
    first, second = match[1], match[2]
    neighbours = 0 < int(second) - int(first) < 10
    lettered = preceded_by(match, r"\b[A-Z]{1,2}") and len(first) == 3
    airliner = re.fullmatch(r"7\d7-(?:\d00|[2-9]|10)s?", match[0]) and preceded_by(
        match, r"(?:^|\b(?i:an?|the|its|their|new|two|and|or)) ?"
    )
    labelled = preceded_by(match, f"{_PLACE}|{_THING}") and not neighbours
    if not (lettered or airliner or labelled):
        return None
    said = f"{_in_pairs(first)} {_in_pairs(second)}"
    return numbers.plural(said) if match[3] else said


@KINDS.add(r"(?<![\w.,])(\d{3,4})(s?)" + NUMBER_END, DIGITS, Evidence.BOTH)
def _model_or_form(match: Match) -> str | None:
    named = preceded_by(match, _THING) and not (counted_noun(match) or word_before(match) == "type")
    article = preceded_by(match, any_of("a an the your my his her their our") + " ")
    known = re.fullmatch(_FORMS, match[1]) and (
        (article and not counted_noun(match)) or followed_by(match, _PAPER) or match[2]
    )
    if not (named or (known and (article or match[2] or not counted_noun(match)))):
        return None
    return numbers.plural(_in_pairs(match[1])) if match[2] else _in_pairs(match[1])


@KINDS.add(
    r"(\d{3}) ?\(([A-Za-z])\)(?:\((\d\d?)\))?|(401) ?[kK]\b|(40[38]|457)b\b", DIGITS, Evidence.BOTH
)
def _section_of_law(match: Match) -> str | None:
    """Read "401(k)" and "501(c)(3)"."""
    if not match[1]:
        said = f"{_in_pairs(match[0][:3])} {match[0][-1].upper()}"
        return said if counted_noun(match) in ("", "plans", "accounts") else None
    return f"{_in_pairs(match[1])} {match[2].upper()} {numbers.decimal(match[3] or '')}"


@KINDS.add(
    r"(?<![\w-])(?=\w{0,9}\d{3})(?=\d{0,9}[A-Za-z])[A-Za-z\d]{5,12}\b",
    LETTERS + DIGITS,
    Evidence.BOTH,
    DIGITS,
)
def _code_with_letters(match: Match) -> str | None:
    kind = any_of("code reference ref password passcode pin plate id serial confirmation booking")
    named = preceded_by(match, rf"{kind}(?: number)?(?: is| was|:| is:)? #?")
    return numbers.spelt(match[0]) if named else None


@KINDS.add(rf"({_FORMS})-?(EZ|SR|NR|X|MISC|NEC|INT|DIV|[BKR])\b", DIGITS, Evidence.BOTH)
def _form_with_letters(match: Match) -> str:
    return f"{_in_pairs(match[1])} {'misk' if match[2] == 'MISC' else numbers.spelt(match[2])}"


@KINDS.add(r"(?<= )(\d\d?)s\b", DIGITS, Evidence.BOTH)
def _version_with_s(match: Match) -> str | None:
    """Read the s of "iPhone 6s" as a letter, and not as seconds."""
    product = word_before(match)
    branded = re.fullmatch(r"[a-z]+[A-Z][a-z]+|(?:[A-Z][a-z]+){2,}", product)
    titled = product.istitle() and product.isalpha() and not starts_sentence(product)
    if not (branded or (titled and preceded_by(match, rf"\b(?:an?|the|my|new|old) {product} "))):
        return None
    return None if match[1].endswith("0") and not branded else f"{numbers.decimal(match[1])} S"


@KINDS.add(rf"(?<= )0{{1,2}}([1-9]\d?){NUMBER_END}", "0", Evidence.BOTH)
def _padded_chapter(match: Match) -> str | None:
    parts = "chapter ch. part section book volume episode season lesson track act scene day week"
    labelled = word_before(match).lower() in parts.split()
    return numbers.cardinal(int(match[1])) if labelled else None
