"""Numbers that stand alone: counts, years, ordinals, fractions and their like."""

from sonorant_english.text import numbers
from sonorant_english.text.context import any_of, counted_noun, followed_by, preceded_by
from sonorant_english.text.equations import in_equation
from sonorant_english.text.patterns import FRACTION, MONTH, NUMBER, NUMBER_END, NUMBER_STARTS
from sonorant_english.text.spans import DIGITS, Evidence, Kinds, Match, compiled
from sonorant_english.text.tables import SCALES
from sonorant_english.text.units import UNITS
from sonorant_english.tokens import wordset

KINDS = Kinds()

_WHEN = any_of(
    "in since during until till year circa c ca early late mid spring summer fall winter"
)
_DATED = rf"(?:{_WHEN}|\b{MONTH}(?: \d\d?(?:st|nd|rd|th)?,?)?|©|\bAD)\.?[ -]"
_DETERMINER = any_of("the a an his her its their our my your this these those") + " "
_MAY_DATE = any_of("after around before born by died from of") + r" |\b\d{4} (?:and|to) "
_HOW_MANY = any_of("""are were have has had got sold bought about approximately nearly almost over
    than only just exactly some another all least contains found added received sent total""")
_MEASURES = wordset("""bytes calories characters copies days degrees dollars euros feet files grams
    hours items kilometers lines lumens meters metres miles minutes pages pieces pixels points
    pounds rows seconds steps times tokens tons units volts votes watts words yards years""")
_OFTEN_COUNTED = wordset("""customers emails employees entries errors followers guests members
    messages passengers people photos records residents seats students tickets users visitors""")
_TOTAL = any_of("total count sum score balance population quantity") + "(?::| is| was| of)? "
_RATED = any_of("rated rating rate score scored scores got gave give grade") + r"(?: \w+){0,2}:? "


@KINDS.add(NUMBER, NUMBER_STARTS, Evidence.DEFAULT)
def _number(match: Match) -> str:
    return numbers.decimal(match[0])


@KINDS.add(r"(?<=\d)\d{1,64}", DIGITS)
def _rest_of_digits(match: Match) -> str:
    """Read what is left of a run of digits that was too long for one span."""
    return numbers.digits(match[0])


def _upper_end(match: Match) -> Match | None:
    """Match the second number of a range that this one starts, if it has four digits or more."""
    link = followed_by(match, r" ?- ?(?=\d)| to (?=\d)")
    upper = compiled(r"\d,\d{3}|\d{4,6}")
    return link and upper.match(match.string, match.end() + link.end())


def _may_be_year(match: Match) -> bool:
    unit = followed_by(match, r" ?([A-Za-z]+\b(?!')|[%°])")
    measured = unit and unit[1] in UNITS and unit[1] not in ("in", "A", "s")
    return match[0].isdigit() and int(match[0]) <= 2200 and not measured


def _counts(match: Match) -> bool:
    """Whether a number that could be a year tells how many."""
    noun = counted_noun(match)
    if noun in _MEASURES or preceded_by(match, _TOTAL) or in_equation(match):
        return True
    if (upper := _upper_end(match)) and not preceded_by(match, _DATED):
        return _counts(upper) or not _may_be_year(upper)
    if preceded_by(match, r"\d ?[x×] ?") or followed_by(match, r" ?[x×] ?\d"):
        return True
    if not noun or preceded_by(match, rf"{_DATED}(?:\d+-)?"):
        return False
    # In "the 1848 revolutions" and "after 1789 things changed", the number counts nothing.
    if preceded_by(match, f"{_DETERMINER}|{_MAY_DATE}"):
        return noun in _OFTEN_COUNTED and not preceded_by(match, any_of("by from") + " ")
    if int(match[0]) < 1900 or noun in _OFTEN_COUNTED:
        return True
    return bool(preceded_by(match, rf"{_HOW_MANY} |\b[a-z]+ed "))


@KINDS.add(r"(?<!\d)(?:1\d|20)\d\d(?![\d]|[.,]\d{3}|\.\d)", "12")
def _year(match: Match) -> str | None:
    if int(match[0]) < 1100 and not (preceded_by(match, _DATED) or followed_by(match, " (AD|BC)")):
        return None
    return None if _counts(match) else numbers.year(int(match[0]))


@KINDS.add(r"(\d{1,3}0|\d(?='))'?s\b", DIGITS, Evidence.CONTEXT)
def _decade(match: Match) -> str:
    return numbers.plural(numbers.year(int(match[1])).removeprefix("one "))


@KINDS.add(r"(?<!\d)((?:1[5-9]|20)\d0|[2-9]0) s\b", DIGITS, Evidence.BOTH)
def _decade_with_space(match: Match) -> str | None:
    dated = preceded_by(match, any_of("the early mid late and") + "[ -]'?")
    return _decade(match) if dated else None


@KINDS.add(r"(?<=')0\d\b", "0", needs="'")
def _short_year(match: Match) -> str | None:
    return None if preceded_by(match, r"\d'") else numbers.written_year(match[0])


@KINDS.add(r"(\d{1,3}(?:,\d{3}){1,4}|\d{1,15})(?i:st|nd|rd|th)('?s)?\b", DIGITS)
def _ordinal(match: Match) -> str:
    return numbers.ordinal(int(match[1].replace(",", ""))) + (match[2] or "")


@KINDS.add(FRACTION, DIGITS, needs="/")
def _fraction(match: Match) -> str | None:
    return numbers.mixed_fraction(match["whole"], match["above"], match["below"])


@KINDS.add(rf"(?<!/)(\d{{1,3}}(?:\.\d)?)/(\d{{1,3}}){NUMBER_END}", DIGITS, Evidence.BOTH, "/")
def _part_of_whole(match: Match) -> str | None:
    """Read the slash of "step 2/5" as "of", and that of "4/5 stars" as "out of"."""
    if float(match[1]) > int(match[2]):
        return None
    part, whole = numbers.decimal(match[1]), numbers.decimal(match[2])
    if preceded_by(match, any_of("step page part epoch attempt slide question retry") + " "):
        return f"{part} of {whole}"
    rated = preceded_by(match, _RATED) and match[2] in ("5", "10", "20", "100")
    tallied = followed_by(match, " " + any_of("stars tests passed correct points"))
    of_ten = match[2] == "10" and counted_noun(match) not in ("", "inches", "miles", *_MEASURES)
    is_score = of_ten or tallied or (rated and not followed_by(match, " of"))
    return f"{part} out of {whole}" if is_score else None


@KINDS.add(r"(?<!\d)\d{1,20}(?:\.\d{1,20}){2,20}", DIGITS, needs=".")
def _version(match: Match) -> str:
    parts = match[0].split(".")
    return (" dot " if len(parts) > 3 else " point ").join(map(numbers.decimal, parts))


@KINDS.add(r"(?<!\w)(\d{1,3}(?:\.\d{3}){1,3}),(\d\d)(?!,?\d)", DIGITS, needs=",")
def _with_decimal_comma(match: Match) -> str:
    return numbers.decimal(f"{match[1].replace('.', ',')}.{match[2]}")


@KINDS.add(rf"({NUMBER})[eE]([-+]?)(\d{{1,3}})\b", NUMBER_STARTS)
def _scientific(match: Match) -> str:
    power = "minus " * (match[2] == "-") + numbers.cardinal(int(match[3]))
    return f"{numbers.decimal(match[1])} times ten to the power of {power}"


@KINDS.add(rf"(?<![A-Za-z])({NUMBER})(k|K|M|m|B| ?bn)\b", NUMBER_STARTS, Evidence.CONTEXT)
def _scaled(match: Match) -> str | None:
    noun = counted_noun(match)
    if match[2] == "m" and noun not in ("people", "users", "views", "copies", "viewers", "years"):
        return None
    screen = match[1] in ("4", "8") and noun in ("", "screens", "monitors", "videos", "displays")
    if (match[2] in "KB" and not noun) or (match[2] in "kK" and screen):
        return None
    return f"{numbers.decimal(match[1])} {SCALES[match[2].strip().lower()]}"


@KINDS.add(r"(?:(?<=\d)x|(?<=\d )x )(?=[$£€]?\d)", "x", Evidence.BOTH)
def _times_or_by(match: Match) -> str:
    return "times" if followed_by(match, r"[-+×x/\d.() ]+=|\d+\^|[$£€]") else "by"
