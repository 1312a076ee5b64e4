"""Short forms, and whether their full stop ends the sentence."""

from sonorant_english.text import numbers, tables
from sonorant_english.text.context import (
    any_of,
    followed_by,
    full_stop,
    is_plural_noun,
    may_be_noun,
    preceded_by,
    starts_sentence,
    word_after,
    word_before,
)
from sonorant_english.text.kinds.words import say_word
from sonorant_english.text.patterns import MONTH, STREET_NAME, WEEKDAY
from sonorant_english.text.spans import CAPITALS, DIGITS, LETTERS, Evidence, Kinds, Match
from sonorant_english.text.tables import CALENDAR

KINDS = Kinds()

_ALSO_WORDS = ("mar", "sat", "sun", "wed")
_LINK = r"(?: ?[-/&] ?|,? (?:to|and|or|through|thru) |, )"
_NEED_NO_STOP = ("apt", "ste", "ext", "pp", "pg", "bldg", "rt", "rte")
_STOP = r"(\.(?!\.))?"


def _names_street(match: Match) -> bool:
    """Whether a title starts the name of a street, after a house number: "25 St. Mary Road"."""
    name = word_after(match)
    named = followed_by(match, STREET_NAME.replace(r"\w", r"[\w']")) or match[1] == "St"
    return bool(named and preceded_by(match, r"\d[A-Da-d]? ")) and not starts_sentence(name)


@KINDS.add(r"([A-Z][A-Za-z]{1,5})(?![\w'])\.?", CAPITALS, Evidence.BOTH)
def _title(match: Match) -> str | None:
    title, name = match[1].title(), word_after(match)
    if title not in tables.BEFORE_NAME or not name[:1].isupper():
        return None
    if title in ("St", "Mt", "Ft") and _names_street(match):
        return tables.BEFORE_NAME[title]
    if match[0] == "MS" or preceded_by(match, r"(?:^|\s)\W?\d\S*(?<![,;:]) "):
        return None
    if title in ("St", "Dr") and preceded_by(match, r"\d (?:[A-Z][a-z]*\.? ){1,3}"):
        return None  # It ends an address.
    initial = followed_by(match, r" ?[A-Z]\.")
    may_end = title not in ("Mr", "Mrs", "Ms") and (title != "Dr" or word_before(match).istitle())
    return None if may_end and starts_sentence(name) and not initial else tables.BEFORE_NAME[title]


@KINDS.add(r"([A-Za-z]{1,4})(?:\.(?= ?#?\d)|(?= #?\d))", LETTERS, Evidence.CONTEXT, DIGITS)
def _label_of_number(match: Match) -> str | None:
    """Read the label in "No. 5" or "Ste 300", but not a "no" or "fig" that ends a sentence."""
    written = match[1]
    if written == match[0] and written.lower() not in _NEED_NO_STOP:
        return None
    if written == "no":
        answer = preceded_by(match, any_of("said say says answered replied voted or") + ",? ")
        subject = followed_by(match, r" [\d,]+ (?:(?:were|was|are|is|have|had|of)\b|([a-z]+))")
        counts = subject and (not subject[1] or is_plural_noun(subject[1]))
        if answer or (counts and preceded_by(match, r"(?:\b(?:is|was|but)|[,:]) ")):
            return None
    elif written in ("art", "fig", "sec") and preceded_by(match, any_of("a the of one") + " "):
        return None
    return tables.BEFORE_NUMBER.get(written.lower())


@KINDS.add(
    rf"(?i)(e\.g|i\.e|ph\.d|[wc]/o|b/c|w/(?= )|and/or|n/a|[a-z]{{2,6}})(?![\w']){_STOP}", LETTERS
)
def _abbreviation(match: Match) -> str | None:
    written, key = match[1], match[1].lower()
    if key not in tables.ABBREVIATIONS or (len(key) < 4 and written.isupper() and not match[2]):
        return None
    said, stop = tables.ABBREVIATIONS[key], full_stop(match)
    if key == "dr" and preceded_by(match, r"\b[A-Z\d][\w']* "):
        said = "drive"
    if key in ("pkg", "pkt") and preceded_by(match, r"(?<![\d/])(?:[2-9]|\d\d+) "):
        said += "s"
    if key == "etc" and match[2] and word_after(match).istitle():
        stop = "."
    leads_on = key in ("e.g", "i.e", "vs", "cf", "viz")
    return f"{said} {'' if leads_on else stop}"


@KINDS.add(r"pp?\.(?= [ivx]{2,8}\b)", "p", Evidence.CONTEXT)
def _pages_of_preface(match: Match) -> str:
    return tables.BEFORE_NUMBER[match[0][:-1]]


@KINDS.add(r"Co\.", "C")
def _company(match: Match) -> str:
    return f"company {full_stop(match)}"


@KINDS.add(r"(?<=\b[Ee]t )al\.", "a", needs=".")
def _et_al(match: Match) -> str:
    return f"al {full_stop(match)}"


@KINDS.add(r"v\.?(?= [A-Z])", "v", Evidence.CONTEXT)
def _versus(match: Match) -> str | None:
    return "versus" if preceded_by(match, r"\b[A-Z][\w.']* ") else None


@KINDS.add(rf"([A-Za-z]{{3,5}})(?![A-Za-z']){_STOP}", "ADFJMNOSTWadfjmnostw", Evidence.CONTEXT)
def _month_or_weekday(match: Match) -> str | None:
    key = match[1].lower()
    if CALENDAR.get(key, key) == key:
        return None
    kin = MONTH if key in tables.MONTH_NAMES else WEEKDAY
    linked = followed_by(match, rf"{_LINK}{kin}\b") or preceded_by(match, rf"\b{kin}\.?{_LINK}")
    if match[1].islower() and key in _ALSO_WORDS and not linked:
        return None
    dated = followed_by(match, rf",? (?:'?\d|{MONTH}\.? \d)")
    inside = match[2] and match[1].istitle() and followed_by(match, r",| [a-z]")
    may_be_name = key in (*_ALSO_WORDS, "jan", "mon", "jun", "thu") or not match[1].istitle()
    timed = preceded_by(match, any_of("on in by every next last until since") + " ")
    if not (linked or dated or inside or (timed and not may_be_name)):
        return None
    ends = match[2] and word_after(match).istitle() and word_after(match).lower() not in CALENDAR
    return f"{CALENDAR[key]} {'.' if ends else ''}"


@KINDS.add(
    r"(?:[A-Za-z]\.){1,12}[A-Za-z](?![A-Za-z])(?:\.?('s)\b|\.)?",
    LETTERS,
    Evidence.DEFAULT,
    needs=".",
)
def _dotted_letters(match: Match) -> str:
    letters = numbers.spelt(match[0].removesuffix(match[1] or ""))
    return f"{letters}{match[1] or ''} {full_stop(match)}"


@KINDS.add(r"([BMD]|LL)\.(Sc|Ed|Eng|Phil|Tech|Com|Arch|(?<=LL\.)[BMD])\b\.?", "BMDL", needs=".")
def _degree(match: Match) -> str:
    subject = match[2].lower() if len(match[2]) > 2 or match[2] == "Ed" else numbers.spelt(match[2])
    return f"{numbers.spelt(match[1])} {subject} {full_stop(match)}"


@KINDS.add(r"[A-Z]\.(?= ?[A-Z])", CAPITALS, needs=".")
def _initial(match: Match) -> str | None:
    pronoun = match[0] == "I." and word_before(match).islower()
    if pronoun or full_stop(match):
        return None
    return match[0][0]


@KINDS.add(r"(?<![\w.'])[a-z]{2,5}\.(?= [a-z])", LETTERS, Evidence.DEFAULT, ".")
def _unknown_short_form(match: Match) -> str | None:
    """Spell letters with no vowel. Before a small letter, their full stop ends nothing."""
    letters = match[0][:-1]
    return None if set(letters) & set("aeiouy") else say_word(letters)


@KINDS.add(r"(?<=[\d ])(?:y[/.]o\b\.?|yo\b)", "y", Evidence.CONTEXT, DIGITS)
def _age(match: Match) -> str | None:
    if not preceded_by(match, r"\d ?"):
        return None
    describes = may_be_noun(word_after(match)) or preceded_by(match, r"\b(?:[Aa]n?|1) [\d ]*")
    return f"{'year' if describes else 'years'} old {full_stop(match)}"
