"""Whether a sign or a number stands in arithmetic."""

from sonorant_english.text.context import any_of, followed_by, preceded_by
from sonorant_english.text.patterns import CURRENCY
from sonorant_english.text.spans import Match, compiled

VARIABLE = r"(?<![A-Za-z'])(?:[A-Za-z]|pi|theta|alpha|beta)(?![A-Za-z'])"
OPERAND_END = rf"(?:[\d)%²³]|{VARIABLE})"
OPERAND_START = rf"(?:-?(?:{CURRENCY}?\.?\d|[(√]|{VARIABLE}))"

_TERMS = rf"(?:[-\d.%²³/()√ =<>≤≥≠≈+×÷^]|,(?=\d)|{CURRENCY}|{VARIABLE})*"
_ASKS = any_of("calculate compute solve evaluate simplify subtract what's") + r"|\b[Ww]hat is"


def _has_operator(match: Match, operators: str) -> bool:
    left, right = preceded_by(match, _TERMS), followed_by(match, _TERMS)
    assert left and right
    binary = compiled(rf"{OPERAND_END} ?(?:{operators}) ?{OPERAND_START}")
    return bool(binary.search(left[0] + match[0] + right[0]))


def in_arithmetic(match: Match) -> bool:
    """Whether the terms around the span are added, multiplied, raised or asked about."""
    asked = preceded_by(match, rf"(?:{_ASKS}):? {_TERMS}")
    answered = followed_by(match, rf"{_TERMS}(?:=|equals)")
    return bool(asked or answered) or _has_operator(match, "[+×÷^]")


def in_equation(match: Match) -> bool:
    """Whether the terms around the span are in arithmetic, or are compared."""
    return in_arithmetic(match) or _has_operator(match, "[=<>!]=|[=<>≤≥≠≈]")
