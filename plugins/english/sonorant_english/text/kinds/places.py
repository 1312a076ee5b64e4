"""Points of the compass, and the parts of a postal address."""

from sonorant_english.text.context import any_of, followed_by, full_stop, preceded_by
from sonorant_english.text.patterns import STREET_NAME
from sonorant_english.text.spans import CAPITALS, DIGITS, Evidence, Kinds, Match
from sonorant_english.text.tables import STATE_WORDS, STATES, table

KINDS = Kinds()

_POINTS = table("N north, S south, E east, W west")
_STREETS = table("Ct court, Pl place, Ter terrace, Cir circle, Cres crescent, Trl trail")
_STATES = table("""AL alabama, AK alaska, AZ arizona, AR arkansas, CA california, CO colorado,
    CT connecticut, DE delaware, FL florida, GA georgia, HI hawaii, ID idaho, IL illinois,
    IN indiana, IA iowa, KS kansas, KY kentucky, LA louisiana, ME maine, MD maryland,
    MA massachusetts, MI michigan, MN minnesota, MS mississippi, MO missouri, MT montana,
    NE nebraska, NV nevada, NH new hampshire, NJ new jersey, NM new mexico, NY new york,
    NC north carolina, ND north dakota, OH ohio, OK oklahoma, OR oregon, PA pennsylvania,
    RI rhode island, SC south carolina, SD south dakota, TN tennessee, TX texas, UT utah,
    VT vermont, VA virginia, WA washington, WV west virginia, WI wisconsin, WY wyoming""")
_BEARING = any_of("wind winds gust gusts gusting breeze swell heading bearing facing moving")
_DISTANCE = r"\d ?(?:km|mi|miles?|kilomet(?:er|re)s?|mph|km/h|knots|kt) "
_FILLER = r"(?:is|are|will|be|from|to|the|out|of|at|due|light|strong|direction:?|[\d.]+|mph|km/h)"
_BEFORE_POINT = rf"""{_BEARING}:? (?:{_FILLER} ){{0,5}}(?:[NSEW]+[-/])?|{_DISTANCE}|\d[°'"] ?"""
_AFTER_POINT = rf" (?:{_BEARING}|(?:at )?\d+ ?(?:mph|km/h|knots))"
_TOWARDS = r"\b(?:from|to|in) the |\b(?:St|Ave|Street|Avenue|Rd)\.?,? "


def _direction(point: str) -> str:
    """Say a point of the compass: NNE is "north northeast"."""
    names = [_POINTS[letter] for letter in point]
    return " ".join([*names[:-2], "".join(names[-2:])])


@KINDS.add(r"(?<!\w)(?:[NS]?[NS][EW]|[EW][NS][EW]|[NSEW])(?![\w'&])", "NSEW", Evidence.CONTEXT)
def _compass(match: Match) -> str | None:
    point = match[0]
    if len(point) == 3 and point[0] not in point[1:]:
        return None
    if len(point) == 1 and preceded_by(match, r"\d ?"):
        return None
    if preceded_by(match, _BEFORE_POINT) or followed_by(match, _AFTER_POINT):
        return _direction(point)
    towards = preceded_by(match, _TOWARDS) and not followed_by(match, r" (?!(?:at|and|to)\b)\w")
    placed = towards or followed_by(match, r" (?:of|corner|side)\b")
    return _direction(point) if len(point) > 1 and placed else None


@KINDS.add(r"(?<!\w)([NS][EW]|[NSEW])\.?(?= )", "NSEW", Evidence.BOTH)
def _direction_of_street(match: Match) -> str | None:
    numbered = preceded_by(match, r"\d |\b(?:on|at|to) ")
    return _direction(match[1]) if numbered and followed_by(match, STREET_NAME) else None


@KINDS.add(r"([CPT][a-z]{1,3})\b\.?", "CPT", Evidence.CONTEXT, DIGITS)
def _street(match: Match) -> str | None:
    if match[1] in _STREETS and preceded_by(match, r"\d (?:[A-Z\d]\w*\.? ){1,3}"):
        return f"{_STREETS[match[1]]} {full_stop(match)}"
    return None


@KINDS.add(r"(?<=[a-z,] )[A-Z]{2}(?![\w'])", CAPITALS, Evidence.BOTH)
def _state(match: Match) -> str | None:
    if match[0] not in _STATES:
        return None
    with_zip = preceded_by(match, r"\b[A-Z][a-z]+,? ") and followed_by(match, r",? \d{5}\b")
    town = preceded_by(
        match, r"(?:\b(?:in|near)|\b(?:St|Ave|Rd|Street)\.?,)(?: [A-Z][a-z]+){1,3}, "
    )
    # Without a ZIP code, some may as well be words, degrees or countries.
    doubtful = match[0] in ("CA", "DE", "HI", "ID", "IN", "MD", "ME", "OK", "OR", "WA")
    return _STATES[match[0]] if with_zip or (town and not doubtful) else None


@KINDS.add(r"(?<=\()([RDI])-([A-Z][A-Za-z.]{1,14}(?: [A-Z][a-z]{1,12})?)(?=\))", "RDI", needs="(")
def _party_and_state(match: Match) -> str | None:
    """Read what follows the name of a member of Congress, as in "(R-Fla.)"."""
    state = STATES.get(match[2].rstrip(".")) or _STATES.get(match[2]) or match[2].lower()
    party = {"R": "republican", "D": "democrat", "I": "independent"}[match[1]]
    return f"{party} of {state}" if state in _STATES.values() else None


@KINDS.add(r"(?<![\w.])([A-Z][a-z]{1,4})\.", CAPITALS, Evidence.BOTH, ".")
def _shortened_state(match: Match) -> str | None:
    if match[1] not in STATES or not preceded_by(match, r"\b[A-Z][a-z]+, |\b[RD]-|\b(?:in|of) "):
        return None
    inside = preceded_by(match, r"[A-Z][a-z]+, ") and followed_by(match, ",")
    return (
        None if match[1] in STATE_WORDS and not inside else f"{STATES[match[1]]} {full_stop(match)}"
    )
