"""A language's names for units, currencies, large numbers and months, from CLDR's locales."""

import collections
import decimal
import functools
import re
from collections.abc import Iterable
from typing import Any

from sonorant_espeak.text.language import Language
from sonorant_espeak.text.numerals import LONGEST, Number

# The units of everyday text. Of two with one symbol, the earlier is meant.
_UNITS = {
    "length": "meter kilometer centimeter millimeter micrometer nanometer decimeter",
    "mass": "gram kilogram milligram microgram tonne",
    "volume": """liter milliliter centiliter deciliter hectoliter cubic-meter cubic-centimeter
        cubic-kilometer tablespoon teaspoon""",
    "area": "square-meter square-kilometer square-centimeter hectare",
    "concentr": "percent permille",
    "angle": "degree",
    "temperature": "celsius fahrenheit",
    "speed": "kilometer-per-hour meter-per-second mile-per-hour",
    "power": "watt kilowatt megawatt gigawatt horsepower",
    "energy": "kilowatt-hour kilocalorie kilojoule",
    "electric": "volt milliampere ohm",
    "frequency": "hertz kilohertz megahertz gigahertz",
    "digital": "kilobyte megabyte gigabyte terabyte megabit gigabit",
    "pressure": "hectopascal kilopascal millibar millimeter-ofhg",
    "duration": "hour minute second millisecond day week month",
}
_SIGNS = {
    "€": "EUR", "$": "USD", "£": "GBP", "¥": "JPY", "₹": "INR", "₽": "RUB", "₴": "UAH", "₺": "TRY",
    "₩": "KRW", "₪": "ILS", "₦": "NGN", "₫": "VND", "฿": "THB", "₱": "PHP", "₸": "KZT",
}  # fmt: skip
_CODES = (*_SIGNS.values(), "CHF", "PLN", "CZK", "SEK", "NOK", "DKK", "CNY", "CAD", "AUD", "BRL")
_LOCAL_CODES = "MXN", "ARS", "RON", "HUF", "BGN"


def alternatives(texts: Iterable[str]) -> str:
    """Make a pattern for any of these, the longest first. A space in one is optional."""
    longest_first = sorted(set(texts), key=lambda text: (-len(text), text))
    return "|".join(re.escape(text).replace(r"\ ", " ?") for text in longest_first) or "(?!)"


def _spaced(text: str) -> str:
    return " ".join(text.replace("\u200e", "").replace("\u200f", "").split())


def symbol_key(symbol: str) -> str:
    """Drop the spaces and the final dot of a symbol, which writers leave out at will."""
    return symbol.replace(" ", "").removesuffix(".")


class Names:
    """Looks names up in a language's locale. Without a locale, it finds none."""

    def __init__(self, language: Language) -> None:
        import babel

        self._language = language
        names = (language.tag, language.primary) if language.primary != "und" else ()
        known = next(filter(babel.localedata.exists, names), None)
        self.locale: Any = babel.Locale.parse(known or "root")
        self._english: Any = babel.Locale("en") if known else self.locale
        marks = self.locale.number_symbols["latn"]
        self.decimal, self.group = marks["decimal"], _spaced(marks["group"])
        self.is_known = known is not None

    def category(self, number: Number) -> str:
        """Return a number's plural category, such as `one` or `few`."""
        whole, decimals = number.whole[-LONGEST:], number.decimals[:LONGEST]
        return self.locale.plural_form(decimal.Decimal(f"{whole}.{decimals}".rstrip(".")))

    def _patterns(self, unit: str, length: str, locale: Any = None) -> dict[str, str]:
        # Babel's `format_unit` formats the number too, and gives no symbols to read back.
        found = (locale or self.locale)._data["unit_patterns"].get(unit, {})
        return {key: _spaced(pattern) for key, pattern in found.get(length, {}).items()}

    @functools.cached_property
    def units(self) -> dict[str, str]:
        """Map each symbol to its unit: the language's own symbols, and the international ones."""
        found: dict[str, str] = {}
        units = [f"{kind}-{name}" for kind, names in _UNITS.items() for name in names.split()]
        sources = ("short", self.locale), ("short", self._english), ("narrow", self._english)
        for length, locale in sources if self.is_known else ():
            for unit in (unit for unit in units if self._patterns(unit, "long")):
                patterns = self._patterns(unit, length, locale)
                for symbol in (
                    p.replace("{0}", "").strip() for k, p in patterns.items() if k != "per"
                ):
                    foreign_word = locale is self._english and unit.startswith("duration-")
                    if symbol and not (
                        foreign_word and symbol not in ("h", "min", "s", "ms", "sec")
                    ):
                        found.setdefault(symbol, unit)
                        found.setdefault(symbol.translate({178: "2", 179: "3", 956: "µ"}), unit)
        found.pop("d", None)
        return found | ({"l": "volume-liter"} if "L" in found else {})

    def unit(self, unit: str, number: Number) -> str:
        """Return a unit's name for a number, with `{0}` in that number's place."""
        patterns = self._patterns(unit, "long")
        usual = patterns.get(self.category(number), patterns["other"])
        return self._language.say.get(unit, usual if "{0}" in usual else patterns["other"])

    def per(self, unit: str) -> str:
        """Return what follows an amount to make a rate of it, such as "per hour"."""
        pattern = self._patterns(unit, "long").get("per")
        if not pattern:
            general = self.locale._data["compound_unit_patterns"]["per"].get("long", {})
            name = self.unit(unit, Number("1")).replace("{0}", "").strip()
            pattern = general.get("compound", "{0} {1}").replace("{1}", name)
        return pattern.replace("{0}", "").strip()

    @functools.cached_property
    def currencies(self) -> dict[str, str]:
        """Map each sign and code to its currency. `$` is the one that the locale writes so."""
        if not self.is_known:
            return {}
        symbols = self.locale.currency_symbols.items()
        own = {_spaced(sign): code for code, sign in symbols if code in (*_CODES, *_LOCAL_CODES)}
        # A lone letter, such as R, is too often something else.
        signs = {sign: code for sign, code in own.items() if len(sign) > 1 or not sign.isalpha()}
        return {**{code: code for code in _CODES}, **_SIGNS, **signs}

    @functools.cached_property
    def _currency_words(self) -> collections.Counter[str]:
        plurals = self.locale._data["currency_names_plural"].values()
        names = (
            {w for name in forms.values() for w in re.split(r"[\s-]", name)} for forms in plurals
        )
        return collections.Counter(word for words in names for word in words)

    def currency(self, sign: str, number: Number) -> str:
        """Name a currency. For a bare sign it is "roubles", where CLDR has "Russian roubles".

        The word that names the money is the one that the most currencies share.
        """
        code = self.currencies[sign]
        forms = self.locale._data["currency_names_plural"].get(code, {})
        name = forms.get(self.category(number)) or forms.get("other")
        name = name or self.locale.currencies.get(code, sign)
        words = [word for word in re.split(r"[\s-]", name) if len(word) > 2]
        counts = sorted(((self._currency_words[word], word) for word in words), reverse=True)
        is_clear = len(counts) > 1 and counts[0][0] > counts[1][0]
        return counts[0][1] if is_clear and (len(sign) == 1 or not sign.isupper()) else name

    def _scales(self, length: str) -> dict[tuple[int, str], str]:
        found = {}
        for category, patterns in self.locale.compact_decimal_formats.get(length, {}).items():
            for size in (10**3, 10**6, 10**9, 10**12):
                pattern = getattr(patterns.get(str(size)), "pattern", "")
                if word := re.fullmatch(r"0\s?([^0]+)", pattern.replace("'", "")):
                    found[size, category] = _spaced(word[1])
        return found

    @functools.cached_property
    def scales(self) -> dict[str, int]:
        """Map the words for thousands and so on, and their short forms, to their sizes."""
        lengths = ("short", "long") if self.is_known else ()
        found = {word: key[0] for length in lengths for key, word in self._scales(length).items()}
        return {word.lower(): size for word, size in found.items() if len(word) == 3} | found

    def scale(self, word: str, number: Number) -> str:
        """Write out the short form of a large number's word."""
        full, size = self._scales("long"), self.scales[word]
        usual = full.get((size, self.category(number)), full.get((size, "other"), word))
        return word if word in full.values() else usual

    @functools.cached_property
    def months(self) -> dict[str, str]:
        """Map each month's name and short form, in lower case, to its name in a date."""
        wide, short = (self.locale.months["format"][width] for width in ("wide", "abbreviated"))
        pairs = ((symbol_key(names[n]).lower(), wide[n]) for names in (short, wide) for n in wide)
        return {key: name for key, name in pairs if self.is_known and key.isalpha()}

    @functools.cached_property
    def weekdays(self) -> dict[str, str]:
        """Map each weekday's short form, in lower case, to its name."""
        wide, short = (self.locale.days["format"][width] for width in ("wide", "abbreviated"))
        return {symbol_key(short[n]).lower(): wide[n] for n in wide if self.is_known}

    @functools.cached_property
    def eras(self) -> dict[str, str]:
        """Map the short forms for before and after Christ, if they have dots, to their names."""
        wide, short = (self.locale.eras[width] for width in ("wide", "abbreviated"))
        return {_spaced(short[n]): wide[n] for n in (0, 1) if "." in short[n]}

    @property
    def date_order(self) -> str:
        """The order of the fields in a date of digits, such as `dmy`."""
        fields = re.findall("[dMy]", self.locale.date_formats["short"].pattern)
        return "".join(dict.fromkeys(fields)).lower()

    def date(self, year: str, month: int, day: int) -> str:
        """Write a date with its month's name, and with no year if that is empty."""
        long = self.locale.date_formats["long"] if year else self.locale.datetime_skeletons["MMMMd"]
        name = self.locale.months["format"]["wide"][month]
        fields = {"d": day, "M": month, "MMMM": name, "LLLL": name, "y": year}
        return _spaced(
            long.format % collections.defaultdict(str, fields | {"dd": day, "MM": month})
        )
