"""Rules for amounts: sums of money, measures and fractions."""

import functools
import re
from collections.abc import Collection

from sonorant_espeak.text.language import Place
from sonorant_espeak.text.names import alternatives, symbol_key
from sonorant_espeak.text.numerals import PLAIN, Number
from sonorant_espeak.text.rules import END, LETTER, START, Match, Rule, Rules

_MOST_PARTS = 20
_MILLION = Number("1000000")


def _symbols(symbols: Collection[str]) -> str:
    """Make a pattern for any of these symbols, with or without its final dot."""
    dotted = alternatives(symbol[:-1] for symbol in symbols if symbol.endswith("."))
    ended = rf"(?:(?<!{LETTER})|(?!{LETTER}|[\d²³]|['’-]{LETTER}))"
    return rf"(?:(?:{dotted}){ended}\.?|(?:{alternatives(symbols)}){ended})"


class Amounts(Rules):
    """Each says a number together with what it counts, so that the two agree."""

    def rules(self) -> list[Rule]:
        names = self.names
        units, money = _symbols(self._units), _symbols(names.currencies)
        scale = rf"(?: ?(?P<scale>{_symbols(names.scales)}|[kM](?=[€$£])))?"
        per = rf"(?:/ ?(?P<per>{units}))?"
        fraction = r"(?:(?P<wholes>\d{1,3}) )?(?P<above>[1-9]\d?)/(?P<below>[1-9]\d{0,2})"
        sign_first = rf"(?<!{LETTER})(?<!\d)(?<!\d )(?P<sign>{money}) ?"
        return [
            (rf"(?<![\w%])(?<!\d )%{self.number}", lambda match: match[0][1:] + "%"),
            (rf"{START}{fraction}(?![\d/]|[.,]\d)(?: ?(?P<unit>{units}))?", self._fraction),
            (rf"{sign_first}{self.number}(?:,-)?{scale}{per}", self._money),
            (rf"{self.number}(?:,-{{1,2}}|,–)?{scale} ?(?P<sign>{money}){per}", self._money),
            (rf"(?<!{LETTER}){self.number}{scale} ?(?P<unit>{units}){per}", self._measure),
            (rf"{self.number} (?P<scale>{_symbols(names.scales)})", self._scaled),
            (rf"(?<![\w/])(?P<unit>{units})/(?P<per>{units}){END}|[€$£¥₹₽₴₺₩₪]", self._alone),
        ]  # fmt: skip

    @functools.cached_property
    def _units(self) -> dict[str, str]:
        found = dict(self.names.units)
        # People write "Min" and "min." too, but the case of a short symbol tells mega from milli.
        for symbol, unit in self.names.units.items():
            if unit.startswith("duration") and len(symbol_key(symbol)) > 2:
                found.setdefault(f"{symbol_key(symbol).lower()}.", unit)
        return found

    @staticmethod
    def _meant(written: str, table: Collection[str]) -> str:
        """Return the key of `table` that a symbol stands for."""
        return next(
            key
            for key in (written, *table)
            if key in table and symbol_key(key) == symbol_key(written)
        )

    def _unit(self, written: str) -> str:
        return self._units[self._meant(written, self._units)]

    def _said(self, match: Match, number: Number, pattern: str) -> str:
        """Put a number into a pattern such as "{0} meters", with each agreeing with the other."""
        place = Place.of(match, number.whole)
        pattern = self.grammar.counted(pattern, number, place)
        place = Place.of(match, number.whole, pattern.partition("{0}")[2])
        form = self.grammar.cardinal(number, place)
        return pattern.replace("{0}", self.spoken(number, form))

    def _scale(self, match: Match, number: Number) -> str:
        written = match["scale"]
        if written in "kM" and written not in self.names.scales:
            size = 1000 if written == "k" else 10**6
            written = next((word for word, n in self.names.scales.items() if n == size), written)
        if not any(symbol_key(word) == symbol_key(written) for word in self.names.scales):
            return written
        return self.names.scale(self._meant(written, self.names.scales), number)

    def _amount(self, match: Match, number: Number, pattern: str) -> str:
        """Say a number, any word such as "million", the name in `pattern`, and any rate."""
        if match["scale"]:
            scale = self._scale(match, number)
            large = self.names.scales.get(scale, 0) >= int(_MILLION.whole)
            link = self.language.say.get("of", "") * large
            said = pattern.replace("{0}", f"{self._said(match, number, '{0} ' + scale)} {link}")
        else:
            # "Million" is a noun, which some languages join to what it counts.
            large = number.whole.endswith("000000") and not number.decimals
            link = self.language.say.get("of", "") * large
            said = self._said(match, number, pattern.replace("{0}", f"{{0}} {link}".strip()))
        rate = f" {self.names.per(self._unit(match['per']))}" if match["per"] else ""
        return said + rate + self.language.stop(match)

    def _money(self, match: Match) -> str | None:
        number, sign = self.parsed(match), self._meant(match["sign"], self.names.currencies)
        hundredths = ""
        if len(number.decimals) == 2 and not match["scale"]:
            number, hundredths = Number(number.whole), number.decimals.lstrip("0")
        pattern = "{0} " + self.names.currency(sign, _MILLION if match["scale"] else number)
        if not hundredths:
            return self._amount(match, number, pattern)
        coins = self.language.say.get("cents", {}).get(self.names.currencies[sign], {})
        name = coins.get(self.names.category(Number(hundredths)), coins.get("other", ""))
        if not int(number.whole) and name:
            return self._amount(match, Number(hundredths), f"{{0}} {name}")
        change = self.language.say.get("change", "{number}").format(number=hundredths, name=name)
        return self._amount(match, number, f"{pattern} {change}")

    def _is_word(self, match: Match) -> bool:
        """Tell whether a symbol is a word here, as the Russian "с" is before another word."""
        following = Place.of(match, "").after
        return match["unit"] in self.language.words and bool(re.match(r" \w", following))

    def _measure(self, match: Match) -> str | None:
        number = self.parsed(match)
        if self._is_word(match):
            return None
        name = self.names.unit(self._unit(match["unit"]), _MILLION if match["scale"] else number)
        return self._amount(match, number, name)

    def _scaled(self, match: Match) -> str | None:
        number = self.parsed(match)
        if len(match["scale"]) == 1:
            return None
        said = self._said(match, number, "{0} " + self._scale(match, number))
        return said + self.language.stop(match) * (not self.language.capital_nouns)

    def _alone(self, match: Match) -> str | None:
        """Read a sign of money or a rate, such as km/h, that follows no number."""
        if not match["unit"]:
            known = match[0] in self.names.currencies
            return self.names.currency(match[0], Number("1")) if known else None
        if len(match["unit"]) < 2:
            return None
        name = self.names.unit(self._unit(match["unit"]), Number("1")).replace("{0}", "")
        return f"{name} {self.names.per(self._unit(match['per']))}"

    def _fraction(self, match: Match) -> str | None:
        above, below, words = int(match["above"]), int(match["below"]), self.language.fractions
        usual = below <= _MOST_PARTS or below == 100
        if above >= below or not usual or not (words or self.numerals.has("ordinal")):
            return None
        name = match["unit"] or ""
        if name and not self._is_word(match):
            count = (
                Number("0", "5")
                if words.get("of_part")
                else Number("2" if match["wholes"] else "1")
            )
            name = self.names.unit(self._unit(name), count).replace("{0}", "").strip()
        place = Place.of(match, "1", f" {name}" * bool(name))
        several = above > 1
        if below == 2 and "half" in words and not match["wholes"]:
            said = words["half"].get(
                self.grammar.cardinal(Number("1"), place), words["half"][PLAIN]
            )
        else:
            form = words.get("below", ("ordinal", "ordinal"))[several]
            part = self.numerals.whole(below, form) + words.get("ending", "")
            part = words.get("named", {}).get(str(below), (part, part))[several]
            said = f"{self.numerals.whole(above, words.get('above', PLAIN))} {part}"
        if match["wholes"] == "1" and below == 2 and "one_and_half" in words:
            said = words["one_and_half"]
        elif match["wholes"]:
            rest = words.get("and_half") if below == 2 else None
            rest = rest or f"{words.get('and', '')} {said}"
            said = f"{self.numerals.whole(int(match['wholes']))} {rest}"
        return f"{said} {name}".rstrip() + self.language.stop(match)
