"""Sums of money."""

import re

from sonorant_english.text import numbers
from sonorant_english.text.context import followed_by, modifies_noun, word_after
from sonorant_english.text.patterns import CURRENCY, NUMBER, NUMBER_STARTS
from sonorant_english.text.spans import DIGITS, Kinds, Match
from sonorant_english.text.tables import CURRENCIES, SCALES, table
from sonorant_english.tokens import wordset

KINDS = Kinds()

_CODES = {
    **{
        code: CURRENCIES[sign]
        for code, sign in table("""USD $, GBP £, EUR €, JPY ¥, INR ₹, Rs ₹, KRW ₩, RUB ₽, BTC ₿,
            TRY ₺, ILS ₪, MXN ₱, NGN ₦, UAH ₴, THB ฿""").items()
    },
    **{
        code: (f"{land} dollar", f"{land} dollars", "cent", "cents")
        for code, land in table("""US$ U S, A$ australian, AU$ australian, AUD australian,
            C$ canadian, CA$ canadian, CAD canadian, NZ$ new zealand, NZD new zealand,
            HK$ hong kong, HKD hong kong, S$ singapore, SGD singapore""").items()
    },
    **dict.fromkeys(("R$", "BRL"), ("real", "reals")),
    **dict.fromkeys(("CNY", "RMB"), ("yuan", "yuan")),
    **dict.fromkeys(("NOK", "DKK"), ("krone", "kroner")),
    "SEK": ("krona", "kronor"),
    "CHF": ("swiss franc", "swiss francs"),
    "PLN": ("zloty", "zlotys"),
    "ZAR": ("rand", "rand"),
}
_CODE = "|".join(map(re.escape, _CODES))
_STARTS = "".join({*CURRENCIES, *(code[0] for code in _CODES)})
_SHORT_SCALE = r"(?i:[kmb]|tn|[mb]il|[mb]ln)(?![-/&'.]\w)"
_SCALE = (
    rf"(?:(?P<scale>(?i:k|mn?|bn?|tn?|[mb]il|[mb]ln|[ -](?:thousand|[mb]illion|trillion|[mb]n))"
    rf"| {_SHORT_SCALE})\b)?"
)
_DECIMAL_COMMA = r"\d{1,3}(?:\.\d{3}){0,3},\d\d(?!,?\d)"
_AMOUNT = rf"(?P<amount>{_DECIMAL_COMMA}|{NUMBER})"
_PRICED_THINGS = wordset("""bill bills bonus budget charge coin coins coupon credit deal deposit
    discount donation fee fees fine gift grant investment limit loan note notes payment penalty plan
    price prize project purchase question rebate refund reward ticket tickets tip voucher""")


def _sum(sign: str, match: Match) -> str:
    one, several, *small = CURRENCIES.get(sign) or _CODES[sign]
    amount = match["amount"]
    if re.fullmatch(_DECIMAL_COMMA, amount):
        amount = amount.translate(str.maketrans(".,", ",."))
    # A sum that describes a noun is singular: "a twenty dollar bill".
    describes = modifies_noun(match) or word_after(match) in _PRICED_THINGS
    if describes or followed_by(match, "-an?-|-per-"):
        several, small = one, small[:1] * 2
    if match["scale"]:
        scale = match["scale"].lower().strip(" -")
        return f"{numbers.decimal(amount)} {SCALES.get(scale, scale)} {several}"
    whole, _, part = amount.partition(".")
    if not small or len(part) not in (1, 2):
        return f"{numbers.decimal(amount)} {one if amount == '1' else several}"
    large = f"{numbers.decimal(whole or '0')} {one if whole == '1' else several}"
    if not (hundredths := int(part.ljust(2, "0"))):
        return large
    change = f"{numbers.cardinal(hundredths)} {small[hundredths != 1]}"
    return f"{large} and {change}" if whole.strip("0") else change


@KINDS.add(
    rf"(?P<sign>{CURRENCY}|{_CODE})(?:(?<=Rs)\.)? ?(?P<minus>-)?(?:(?P<lower>{NUMBER})-(?=\d))?"
    rf"{_AMOUNT}{_SCALE}",
    _STARTS,
    needs=DIGITS,
)
def _sign_then_amount(match: Match) -> str:
    link = "minus" if followed_by(match, " ?=") else "to"
    lower = f"{numbers.decimal(match['lower'])} {link} " if match["lower"] else ""
    return "minus " * bool(match["minus"]) + lower + _sum(match["sign"], match)


@KINDS.add(rf"{_AMOUNT}{_SCALE} ?(?P<sign>{CURRENCY}|(?:{_CODE})\b)(?! ?\.?\d)", NUMBER_STARTS)
def _amount_then_sign(match: Match) -> str:
    return _sum(match["sign"], match)


@KINDS.add(
    rf"(?P<sign>{CURRENCY})(?P<lower>{NUMBER})(?P<link> ?- ?| to | and | or )(?P=sign){_AMOUNT}"
    r"(?P<scale> (?:[mb]illion|trillion))\b",
    "".join(CURRENCIES),
)
def _range_with_one_scale(match: Match) -> str | None:
    """Read a range such as "$5 to $10 million", where the first sum is in millions too."""
    lower, upper = (re.sub("[, ]", "", match[name]) for name in ("lower", "amount"))
    if upper.count(".") > 1 or float(lower) >= float(upper):
        return None
    link = match["link"].replace("-", " to ")
    return f"{numbers.decimal(match['lower'])} {link} {_sum(match['sign'], match)}"
