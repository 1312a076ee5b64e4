"""Words, and the choice between saying, spelling and splitting them."""

import re

from sonorant_english.interjections import FALSE_STARTS
from sonorant_english.lexicon import look_up
from sonorant_english.text import numbers
from sonorant_english.text.context import (
    before,
    followed_by,
    is_function_word,
    preceded_by,
    word_after,
    word_before,
)
from sonorant_english.text.spans import LETTERS, Evidence, Kinds, Match, compiled
from sonorant_english.text.tables import table
from sonorant_english.tokens import wordset
from sonorant_english.words import PREFIXES

KINDS = Kinds()

_INITIALISMS = wordset("""ABS AC ACH AD ADA AI AL AM AOL API APR APU AR ATM AU BA BO CA CET CIO CO
    COO CPA DA DE DOA DOB DOE DOI EE EM EPA ER ES ESA EST ET ETA EU EV FAQ GI HMM IA ICU ID IDE IE
    IO IOU IP IPA IPO IRA IST IT LA LED MA MI MIA MIT MO NE OD OEM OLE OP OS OT PA PE PM PO POS ROI
    SAT SE SEC SEO SI SLA SOP SOS TA TI UAE UI UL UN UPS URI US USA UX VA WA WHO ACA ACLU ADHD AED
    AFK AKA ALS AMA APA ASL ASU ATF ATV AUC BAC BMI BOE CAE CDA CIA CMO COB CPI DEA DEI DIY DOJ DUI
    ECG EDI EEG EOD EOL EOM ERA ERP ESL ESP EUV FAA FDA FYI GPA HOA ICO ICYMI IDK IED IIRC IM IMF
    IMHO IMO INR IOC IQ IRL IRS ISO ISP IUD IVF KPI LOI MBA MOU MRI NDA NGO OBO OCD OMG ONS OOO OPS
    OTA OTC OTOH POA POV POW PTO RBI SUV TBA TBI TIA UCI UCLA UFO UHF UID UPC USB UTI VIP WIP""")
"""Spelt out in capitals, though they look like words."""
_ACRONYMS = wordset("""AJAX ASCII AWOL CAPEX CERN COVID FIFA FOMO GIF JSON LIDAR NAS NIMBY OLED OPEC
    README SARS SIM TOML UEFA WASM YAML""")
"""Said as words, though they are short or the dictionary lacks them."""
_PARTLY_SPELT = table("""OK O K, HVAC H vac, JPEG J peg, MPEG M peg, QLED Q led, WWI world war one,
    WWII world war two, IoT I O T, DDoS D doss, utc U T C, utf U T F, YoY year over year,
    YOY year over year, QoQ quarter over quarter, MoM month over month, YTD year to date,
    PoC P O C, QoS Q O S, DoD D O D, DoJ D O J, ToS T O S, IoU I O U""")
_LETTERED = wordset("""b-ball b-boy c-cell c-clamp c-corp c-class d-day f-factor g-gauge p-phase
    s-shape s-shaped t-test t-top t-table t-tube v-vector z-zone r-rated r-rating""")
_LONGEST = 24

_ONSET, _VOWELS, _CODA = "s?[^aeiou]?[hlrw]?", "[aeiouy]{1,2}", "(?:[lmnrs]?[^aeiou][hks]?)?"
_SAYABLE = f"{_ONSET}{_VOWELS}(?:[^aeiou]{{1,3}}{_VOWELS})*{_CODA}"
_INTERJECTION = "h+m+|m{3,}|m+h+m+|s+hh+|pss+t+|[bg]rr+|pff+t*|tsk|hmph"
_CAMEL_PART = r"(?:Ma?c)?[A-Z]?[a-z][a-z']*|[A-Z]{2,}s(?![a-z])|[A-Z]+(?![a-z])"


def is_initialism(written: str) -> bool:
    """Whether these capitals are known to be spelt out, in whole or in part."""
    return written in _INITIALISMS or written in _PARTLY_SPELT


def _is_shouted(match: Match) -> bool:
    """Whether a neighbour shows that the capitals are only emphasis."""
    neighbours = (word_before(match).rstrip(",.!?:;"), word_after(match))
    return any(
        len(word) > 1
        and word.isupper()
        and word not in _INITIALISMS
        and (known := look_up(word.lower()))
        and sum(map(str.isdigit, known[0])) < len(word)
        for word in neighbours
    )


def say_word(written: str, shouted: bool = False) -> str:
    """Read a word of letters and inner apostrophes: say it, spell it or split it."""
    word = written.lower()
    if written in _PARTLY_SPELT:
        return _PARTLY_SPELT[written]
    if len(word) == 1 or (written in _INITIALISMS and not shouted):
        return numbers.spelt(word)
    stem = re.fullmatch(r"(.+)'[sS]|([A-Z]{2,})s", written)
    if stem and (stem[2] or stem[1] in _INITIALISMS or not look_up(word)):
        said = say_word(stem[1] or stem[2], shouted)
        return said if said.endswith("'s") else said + "'s"
    parts = [] if "'" in word else compiled(_CAMEL_PART).findall(written)
    if len(parts) > 1 and (not look_up(word) or not _INITIALISMS.isdisjoint(parts)):
        return " ".join(map(say_word, parts))
    if look_up(word) or written in _ACRONYMS:
        return word
    if len(word) <= _LONGEST and compiled(_INTERJECTION).fullmatch(word):
        return word
    acronym = written.isupper() and len(word) < 7 and not shouted
    unsayable = acronym and (len(word) < 4 or not compiled(_SAYABLE).fullmatch(word))
    if unsayable or not re.search("[aeiouy]", word):
        return numbers.spelt(word)
    return " ".join(word[i : i + _LONGEST].strip("'") for i in range(0, len(word), _LONGEST))


@KINDS.add(r"([A-Za-z]{1,64}(?:'[A-Za-z]{1,20}){0,3})(\(s\))?", LETTERS, Evidence.DEFAULT)
def _word(match: Match) -> str:
    written = match[1] + "s" * bool(match[2])
    return say_word(written, written.isupper() and _is_shouted(match))


@KINDS.add(r"[A-Za-z][a-z]{1,3}(?=\d)", LETTERS, needs="0123456789")
def _letters_before_digits(match: Match) -> str | None:
    """Spell the letters of "ipv6" and "ec2", but not of "win10"."""
    word = match[0].lower()
    is_word = len(word) > 2 and (look_up(word) or compiled(_SAYABLE).fullmatch(word))
    return None if is_word else numbers.spelt(word)


@KINDS.add(r"(?i:tl; ?dr)\b", "Tt", needs=";")
def _too_long(match: Match) -> str:
    return "T L D R"


@KINDS.add(
    r"(?<![\w'])([A-Za-z]{1,3})-(?=(?:(?i:\1)-){0,5}((?i:\1)[A-Za-z']{0,20})\b(?!-))",
    LETTERS,
    Evidence.CONTEXT,
    "-",
)
def _stammer(match: Match) -> str | None:
    """Read the false start in "w-what" as the word's first sound, and not as a letter's name."""
    start, word = match[1].lower(), match[2].lower()
    if set(start) & set("aeiou") and (len(start) > 1 or not is_function_word(word)):
        return None
    named = f"{start}-{word}".removesuffix("s") in _LETTERED
    if named or len(word) <= len(start) or not (known := look_up(word)):
        return None
    phone = known[0].split()[0]
    return "uh" if phone[-1].isdigit() else FALSE_STARTS[phone]


@KINDS.add(r"[AaI](?![\w'&+/=]|-[A-Z\d])", "AaI")
def _article_or_pronoun(match: Match) -> str | None:
    if match[0] == "I":
        return "i"
    if preceded_by(match, r"& ?|[+=\d]") or followed_by(match, r" [&+=<>×] |[.)^²³](?!\.)"):
        return None
    if match[0] == "a":
        return "a"
    following = word_after(match)
    inside = word_before(match).isalnum() and before(match)[-1] == " "
    labels = following in ("and", "or", "is", "to") or (len(following) == 1 and following.isupper())
    return None if labels or (inside and not following[:1].isupper()) else "a"


@KINDS.add(r"([A-Za-z]{1,5})-([a-z]{2,20})\b", LETTERS, needs="-")
def _prefixed(match: Match) -> str | None:
    prefix = match[1].lower()
    return f"{prefix}-{match[2]}" if prefix in PREFIXES else None


@KINDS.add(r"([A-Za-z]{2,20}in)'(?!\w)", LETTERS, needs="'")
def _dropped_g(match: Match) -> str | None:
    word = match[1].lower()
    dropped = look_up(f"{word}'") or (not look_up(word) and look_up(f"{word}g"))
    return f"{word}'" if dropped else None


@KINDS.add(r"(?<=')(?:[Nn](?=')|em\b|[Tt]is\b|[Tt]was\b)", "NneTt", needs="'")
def _elided(match: Match) -> str:
    return "and" if match[0] in "Nn" else f"'{match[0].lower()}"
