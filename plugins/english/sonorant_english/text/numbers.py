"""Numbers in words, in the American way: no "and" after the hundreds."""

_SMALL = (
    *("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"),
    *("eleven", "twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen"),
    "nineteen",
)
_TENS = ("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")
_SCALES = {"trillion": 10**12, "billion": 10**9, "million": 10**6, "thousand": 1000, "hundred": 100}
_ORDINALS = {
    "one": "first",
    "two": "second",
    "three": "third",
    "five": "fifth",
    "eight": "eighth",
    "nine": "ninth",
    "twelve": "twelfth",
}
_ROMAN = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100, "D": 500, "M": 1000}
_LONGEST = 15


def cardinal(number: int) -> str:
    """Say a whole number that is not negative."""
    if number < 20:
        return _SMALL[number]
    if number < 100:
        head, rest = _TENS[number // 10 - 2], number % 10
    else:
        name, size = next(scale for scale in _SCALES.items() if number >= scale[1])
        head, rest = f"{cardinal(number // size)} {name}", number % size
    return f"{head} {cardinal(rest)}" if rest else head


def ordinal(number: int) -> str:
    head, space, last = cardinal(number).rpartition(" ")
    regular = last[:-1] + "ieth" if last.endswith("y") else last + "th"
    return head + space + _ORDINALS.get(last, regular)


def digits(written: str) -> str:
    """Say a number digit by digit, and skip other characters."""
    return " ".join(_SMALL[int(digit)] for digit in written if digit.isdigit())


def two_digits(number: int) -> str:
    """Say the end of a year or a time: 5 is "oh five"."""
    return "oh " * (number < 10) + cardinal(number)


def year(number: int) -> str:
    century, rest = divmod(number, 100)
    if century < 10 or (century % 10 == 0 and rest < 10):
        return cardinal(number)
    return f"{cardinal(century)} {two_digits(rest) if rest else 'hundred'}"


def written_year(written: str) -> str:
    """Say the year of a date, which may be cut to two digits: "05" is "oh five"."""
    if written == "00":
        return "oh oh"
    return two_digits(int(written)) if len(written) == 2 else year(int(written))


def decimal(written: str) -> str:
    """Say digits, perhaps in groups and with a point. What looks like a code is read one by one."""
    whole, _, part = written.replace(" ", ",").partition(".")
    bare = whole.replace(",", "")
    code = len(whole) >= 10 and bare == whole and not whole.endswith("000")
    if code or len(bare) > _LONGEST or bare[:1] in ("", "0"):
        head = digits(bare)
    else:
        head = cardinal(int(bare))
    return f"{head} point {digits(part)}".strip() if part else head


def fraction(above: int, below: int) -> str:
    regular = ordinal(below).removeprefix("one ")
    irregular = {2: ("half", "halves"), 4: ("quarter", "quarters")}
    one, several = irregular.get(below, (regular, regular + "s"))
    return f"{cardinal(above)} {one if above == 1 else several}"


def mixed_fraction(whole: str | None, above: str, below: str) -> str | None:
    """Say a fraction such as "two and a half". Return None for one that people seldom write."""
    top, bottom = int(above), int(below)
    if top >= bottom or (bottom > 20 and bottom not in (32, 64, 100, 1000)):
        return None
    said = fraction(top, bottom)
    if whole and top == 1:
        said = ("an" if said.startswith("one e") else "a") + said.removeprefix("one")
    return f"{decimal(whole)} and {said}" if whole else said


def plural(reading: str) -> str:
    """Make a reading plural, as in "the nineteen nineties"."""
    if reading.endswith("y"):
        return reading[:-1] + "ies"
    return reading + ("es" if reading.endswith("x") else "s")


def roman(numeral: str) -> int:
    values = [_ROMAN[letter] for letter in numeral]
    pairs = zip(values, [*values[1:], 0], strict=True)
    return sum(-value if value < following else value for value, following in pairs)


def spelt(written: str) -> str:
    """Spell letter by letter and digit by digit, and skip other characters."""
    return " ".join(digits(c) if c.isdigit() else c.upper() for c in written if c.isalnum())


def counted(amount: str, noun: str) -> str:
    """Say an amount, which may have leading zeros, and a regular noun: "two hours"."""
    amount = amount.lstrip("0")
    amount = "0" + amount if amount[:1] in ("", ".") else amount
    return f"{decimal(amount)} {noun}{'s' * (amount != '1')}"
