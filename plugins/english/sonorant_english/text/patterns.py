"""Pieces of pattern that several kinds share."""

from sonorant_english.text.tables import CURRENCIES, MONTH_NAMES, WEEKDAY_NAMES

_WITH_COMMAS = r"\d{1,3}(?:,\d\d){0,4}(?:,\d{3}(?!\d)){1,20}"
# Spaces group digits only where the groups would make no sense as numbers of their own.
_ROUND_GROUPS = r"[1-9]\d{0,2}(?: \d{3}){0,3} 0\d\d(?: \d{3}){0,3}"
_MANY_GROUPS = r"[1-9]\d?(?: \d{3}){2,4}"
_WITH_SPACES = rf"(?<!\d )(?:{_ROUND_GROUPS}|{_MANY_GROUPS})(?! ?\d)"
_DECIMALS = r"\.\d{1,64}"

NUMBER = rf"(?:(?:{_WITH_COMMAS}|{_WITH_SPACES}|\d{{1,64}})(?:{_DECIMALS})?|(?<![\w.]){_DECIMALS})"
NUMBER_STARTS = "0123456789."
NUMBER_END = r"(?!\w|[.,:/]\d)"
CURRENCY = f"[{''.join(CURRENCIES)}]"
MONTH = f"(?i:{'|'.join(sorted(MONTH_NAMES, key=len, reverse=True))})"
WEEKDAY = f"(?i:{'|'.join(sorted(WEEKDAY_NAMES, key=len, reverse=True))})"
HALF_DAY = r"[AaPp](?:\. ?[Mm]\b\.?|[Mm]\b)"
LABEL = (
    r"\b(?i:chapter|step|part|section|figure|fig\.|table|item|day|week|lesson|option|level|phase"
    r"|top|room|question|rule|tip|episode|season|stage|task|unit|page|line|version|no\.|number) #?"
)
"""A word that the number after it names, and does not count."""
_STREET = "St|Street|Ave|Avenue|Rd|Road|Blvd|Boulevard|Dr|Drive|Ln|Lane|Way|Ct|Pl|Pkwy|Broadway"
STREET_NAME = rf"(?: [A-Z\d]\w{{0,20}}){{1,3}} (?:{_STREET})\b"
FRACTION = (
    r"(?<!/)(?:(?P<whole>\d{1,3})[ -])?(?P<above>[1-9]\d{0,2})/(?P<below>[1-9]\d{0,3})"
    r"(?![\d/]|\.\d)(?:(?:st|nd|rd|th)s?\b)?"
)
