"""Rules for dates and times of day."""

import datetime
import re

from sonorant_espeak.text.language import Place
from sonorant_espeak.text.names import alternatives, symbol_key
from sonorant_espeak.text.numerals import Number
from sonorant_espeak.text.rules import END, LETTER, ORDINAL, START, Match, Rule, Rules

_DAY = r"(?P<day>[12]\d|3[01]|0?[1-9])"
_PIVOT = 69
"""As in POSIX, a year of two digits from this on is in the 1900s."""


class Times(Rules):
    """Each rewrites a date or a time as words and bare numbers, which later rules say."""

    def dates(self) -> list[Rule]:
        names = self.names
        if not names.is_known:
            return []
        eras = alternatives(
            name.replace(".", ". ").replace("  ", " ").strip() for name in names.eras
        )
        before_date = rf"(?=,? \d\d?(?:[./-]\d|\.? {self._month}))"
        digits = r"(\d{1,4})([./-]) ?(\d\d?)\2 ?(\d{4}|\d\d?)"
        return [
            (rf"\b(?i:({alternatives(names.weekdays)}))\.?{before_date}", self._weekday),
            (rf"{START}{digits}{END}(?!-\d\d?\b(?![./-]))", self._numeric),
            (rf"{START}(\d\d?)([./])(\d\d?)(\.?){END}", self._without_year),
            (rf"(?<!{LETTER})(?:{eras})(?!{LETTER})", self._era),
        ]  # fmt: skip

    def days(self) -> list[Rule]:
        return [(rf"{START}{_DAY}(?P<dot>\.?) ?(?P<link>de )?{self._month}", self._day_and_month)]

    def clock(self) -> list[Rule]:
        word = self.language.cues.get("clock_word", "(?!)")
        hour = rf"{START}(?P<hour>[01]?\d|2[0-4])"
        rest = r"(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d))?(?![\d]|[.,:]\d)"
        return [
            (
                rf"{hour}(?P<mark>[:.]| ?[hu] ?){rest}(?P<word> ?(?:{word})(?!{LETTER}))?",
                self._time,
            ),
            (r"(?<=\d) ?: ?(?=\d)", self._ratio),
        ]

    @property
    def _month(self) -> str:
        return rf"(?P<month>(?i:{alternatives(self.names.months)}))(?!{LETTER})\.?"

    def _weekday(self, match: Match) -> str | None:
        is_word = match[1].lower() in self.language.words and not match[0].endswith(".")
        return None if is_word else self.names.weekdays.get(match[1].lower())

    def _written(self, year: str, month: int, day: int) -> str | None:
        if len(year) == 2:
            year = ("19" if int(year) >= _PIVOT else "20") + year
        try:
            datetime.date(int(year or 2000), month, day)
        except ValueError:
            return None
        # Its own final dot, as in Russian's "г.", would end the sentence.
        return self.names.date(year, month, day).removesuffix(".")

    def _numeric(self, match: Match) -> str | None:
        order = "ymd" if len(match[1]) == 4 else self.names.date_order
        order = "dmy" if order == "ymd" and len(match[4]) == 4 else order
        fields = dict(zip(order, (match[1], match[3], match[4]), strict=True))
        padded = len(fields["d"]) == len(fields["m"]) == 2 and match[2] != "-"
        dated = self.language.cued("date", Place.of(match, "1"))
        if len(fields["y"]) != 4 and not (
            len(fields["y"]) == 2 and (padded or dated or match[2] == "/")
        ):
            return None
        return self._written(fields["y"], int(fields["m"]), int(fields["d"]))

    def _without_year(self, match: Match) -> str | None:
        """Read "am 14.3." and "le 14/03", which need a cue or both of their dots."""
        place = Place.of(match, "1")
        dotted = (
            "d." in self.names.locale.date_formats["long"].pattern and match[2] + match[4] == ".."
        )
        inside = dotted and re.match(r",| [a-z]", place.after)
        cued = self.language.cued("date", place) and (
            dotted or match[2] == "/" or match[3][0] == "0"
        )
        if not (inside or cued) or self.language.cued("clock", place):
            return None
        first, second = int(match[1]), int(match[3])
        day, month = (first, second) if self.names.date_order == "dmy" else (second, first)
        written = self._written("", month, day)
        return written and written + (self.language.stop(match) if dotted else match[4])

    def _era(self, match: Match) -> str | None:
        if not re.search(r"[\dIVX]", Place.of(match, "").before[-16:]):
            return None
        names = {symbol_key(short): name for short, name in self.names.eras.items()}
        name = self.language.say.get(symbol_key(match[0])) or names[symbol_key(match[0])]
        return name + self.language.stop(match)

    def _day_and_month(self, match: Match) -> str | None:
        written, day = match["month"], int(match["day"])
        name = self.names.months.get(written.lower(), written)
        shortened, dot = written.lower() != name.lower(), match[0].endswith(".")
        year = re.match(r" (?:de )?\d{4}\b", Place.of(match, "").after)
        if shortened and not (dot or year or match["dot"]):
            return None  # It may be a word, as the Spanish "mar" is.
        ordinal = match["dot"] or self.language.cued("ordinal_day", Place.of(match, str(day)))
        ordinal = ordinal and self.numerals.has("ordinal")
        stop = "" if not dot else self.language.stop(match) if shortened else "."
        return f"{day}{ORDINAL * bool(ordinal)} {match['link'] or ''}{name}{stop}"

    def _time(self, match: Match) -> str | None:
        place, language = Place.of(match, match["hour"]), self.language
        is_sure = match["word"] or match["mark"].strip().isalpha() or language.cued("clock", place)
        if not is_sure and (match["mark"] == "." or language.cued("score", place)):
            return None
        hour, minute = int(match["hour"]), int(match["minute"])
        whole, other = language.say.get("clock", ("{hour} {zero} {zero}", "{hour} {pad} {minute}"))
        zero, say = self.numerals.whole(0), self.numerals.whole
        form = self.grammar.cardinal(Number(str(hour)), Place(place.before, str(hour), " "))
        fields = {"minute": say(minute), "zero": zero, "pad": zero * (minute < 10)}
        # An hour that a word follows stays in digits, to agree with that word later.
        template = other if minute else whole
        said = template.format(
            hour=hour if "{hour} {" not in template else say(hour, form), **fields
        )
        if (second := int(match["second"] or 0)) and self.names.units:
            said += " " + self.names.unit("duration-second", Number(str(second))).format(second)
        return said + (language.stop(match) if match["word"] else "")

    def _ratio(self, match: Match) -> str | None:
        return None if match[0] == ": " else f" {self.language.say.get('versus', ',')} "
