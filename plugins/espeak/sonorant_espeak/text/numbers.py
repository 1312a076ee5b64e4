"""Rules for numbers that stand alone: codes, ranges, signs, ordinals, Roman numerals and counts."""

import re
import unicodedata

from sonorant_espeak.phrases import HAN, PART
from sonorant_espeak.text.language import Place
from sonorant_espeak.text.numerals import LONGEST, Number
from sonorant_espeak.text.rules import END, LETTER, ORDINAL, RANGE, START, Match, Rule, Rules

_GROUP = r"(?: ?[/.-] ?| )?\(?\d{1,10}\)?"
_ROMAN = r"(?=[IVXL])(?:XL|L?X{0,3})(?:IX|IV|V?I{0,3})(?<=[IVXL])"
_VALUES = {"I": 1, "V": 5, "X": 10, "L": 50}
_INDICATORS = {"º": "masculine", "°": "masculine", "ª": "feminine"}
_LEAST_DIALLED, _LONGEST_COUNT = 7, 9


def _bare(word: str) -> str:
    """Drop a word's accents, but not the breve of й."""
    return re.sub(f"[\u0300-\u0305\u0308{PART}]", "", unicodedata.normalize("NFD", word))


def _roman(numeral: str) -> int:
    values = [_VALUES[letter] for letter in numeral.upper()]
    pairs = zip(values, [*values[1:], 0], strict=True)
    return sum(-value if value < following else value for value, following in pairs)


class Numbers(Rules):
    """The groups of rules are in the order in which they are applied, with others between them."""

    def roman(self) -> list[Rule]:
        ending = r"(?P<ending>\.|(?:er|re|ère|ème|e)\b)?(?!\w|['’]\w)"
        return [(rf"(?<![\w'’.])(?P<numeral>{_ROMAN}|[ivx]{{2,6}}){ending}", self._roman)]

    def codes(self) -> list[Rule]:
        return [
            (
                rf"(?<![\w+.,])(?:\+ ?|\()?\d{{1,15}}\)?(?:{_GROUP}){{0,6}}+(?![.,:]?\d)",
                self._dialled,
            ),
            (rf"{START}\d{{1,9}}(?:([.,])\d{{1,9}})(?:\1\d{{1,9}}){{1,20}}(?!\d)", self._series),
        ]

    def signs(self) -> list[Rule]:
        left = rf"{START}(?P<left>\d{{1,9}})(?:[.,:]\d{{1,9}}){{0,2}}(?:\.|%|°C?)?"
        return [
            (
                rf"(?P<first>{left})(?P<dash>[-–—]| [-–] )(?=(?P<right>-?[€$£]?\d{{1,9}}))",
                self._range,
            ),
            (rf"(?<![^\W{HAN}])(?<![)%°])[-–−](?=[€$£]?[.,]?\d)|−", self._minus),
            (r"(?<![^\s(])[.,](?=\d)", lambda match: "0" + match[0]),
        ]

    def ordinals(self) -> list[Rule]:
        return [
            (rf"{START}(\d{{1,4}})\.(?!\w)", self._dotted),
            (rf"{START}(\d{{1,9}})\.?([ºª°])(?![CFС]\b)(s?)", self._indicated),
        ]

    def plain(self) -> list[Rule]:
        return [
            (rf"{START}(\d{{1,9}})([-.:]?)({LETTER}{{1,5}}){END}", self._suffixed),
            (rf"(\d{{1,{LONGEST}}}){ORDINAL}", lambda m: self._ordinal(m, self._forms(m)[0])),
            (self.number, self._number),
        ]

    def _roman(self, match: Match) -> str | None:
        numeral, ending = match["numeral"], match["ending"] or ""
        value, language = _roman(numeral), self.language
        place = Place.of(match, str(value), "." * (ending == "."))
        ruler = numeral.isupper() and self.grammar.is_ruler(place)
        label, ranks = language.cued("label", place), language.cued("ranked", place)
        alone = not place.before.strip() and (place.after == "." or len(numeral) > 1)
        plausible = len(numeral) > 1 and numeral.isupper() and "L" not in numeral and value != 30
        if not (ruler or label or ranks or plausible or (alone and not place.after.strip(". "))):
            return None
        if ending not in ("", "."):
            return f"{value}{ending}" if self.numerals.has_suffixes else None
        if ruler and not language.cued("cardinal_ruler", place):
            articles = language.say.get("regnal", {}).items()
            article = next((word for pattern, word in articles if place.fits(pattern)), "")
            stop = ending if self.numerals.has_suffixes else language.stop(match)
            return f"{article} {value}{ORDINAL}{stop}".lstrip()
        return f"{value}{ORDINAL * (ranks and not ruler)}{ending}"

    def _dialled(self, match: Match) -> str | None:
        """Say a telephone's number digit by digit, with a pause after each group."""
        written, groups = match[0], re.findall(r"\d+", match[0])
        count = sum(map(len, groups))
        if re.fullmatch(r"\+? ?\d+\.\d+|\(\d+\)?|\d\d\.\d\d ?- ?\d\d?\.\d\d", written):
            return None
        trunk = re.match(r"\(?0\d|\+ ?\d|\d \(\d{3}\)", written) and not written.endswith("000")
        unbroken = len(groups) == 1 and count > _LONGEST_COUNT and not written.endswith("000")
        shaped = trunk or unbroken or written.count("-") > 1
        cued = count > 2 and self.language.cued("dialled", Place.of(match, "1"))
        if not (cued or (shaped and count >= _LEAST_DIALLED)):
            return None
        return "+ " * written.startswith("+") + ", ".join(map(self.numerals.digits, groups))

    def _series(self, match: Match) -> str | None:
        """Part the numbers of a version, an address or a list that has no spaces."""
        if re.fullmatch(r"[1-9]\d{0,2}(?:[.,]\d\d)*(?:[.,]\d{3})+", match[0]):
            indian = self.names.group == match[1] == ","
            return (
                re.sub(r"\D", "", match[0])
                if indian or not re.search(r"\D\d\d\D", match[0])
                else None
            )
        link = ", " if match[1] == "," else f" {self.language.say.get('dot', '')} "
        return link.join(self.numerals.say(Number(part)) for part in match[0].split(match[1]))

    def _range(self, match: Match) -> str | None:
        say, place = self.language.say, Place.of(match, match["left"])
        left, right = match["left"], re.sub(r"\D", "", match["right"])
        if re.match(r"[\d.,() +×*/-]+=", place.after):
            return f"{match['first']} {self.numerals.minus} "
        below_zero = (
            place.before.endswith(("-", "−")) or ":" in match["first"] or "." in match["first"]
        )
        rises = int(left) <= int(right) or below_zero or (len(left), len(right)) == (4, 2)
        rises |= bool(re.match(r"\d{1,3}[ .]\d{3}", place.after)) or left[0] == "0"
        if self.language.cued("score", place) or not (rises or match["dash"][0] == " "):
            return f"{match['first']} {say.get('versus') or RANGE} "
        return f"{match['first']} {say.get('to') or RANGE} " if rises else None

    def _minus(self, match: Match) -> str | None:
        return f"{self.numerals.minus} " if self.numerals.minus else "-"

    def _forms(self, match: Match) -> list[str]:
        return self.grammar.ordinals(Place.of(match, match[1]))

    def _ordinal(self, match: Match, form: str) -> str:
        return self.numerals.whole(int(match[1]), form)

    def _dotted(self, match: Match) -> str | None:
        """Read "3." as an ordinal, unless its dot is only the end of a sentence."""
        if self.numerals.has_suffixes or not self.numerals.has("ordinal"):
            return None
        place = Place.of(match, match[1])
        goes_on = re.match(rf",| ({LETTER})", place.after)
        small = goes_on and (goes_on[1] or "a").islower()
        if len(match[1]) == 4 or not (small or self.language.cued("ordinal", place)):
            return None
        return f"{match[1]}{ORDINAL}{self.language.stop(match)}"

    def _indicated(self, match: Match) -> str | None:
        """Read "1.º" and "2ª". The sign for degrees is often typed in the place of the first."""
        form, place = f"ordinal-{_INDICATORS[match[2]]}", Place.of(match, match[1])
        if self.language.primary not in ("es", "it", "pt", "gl") or (
            match[2] == "°" and not self.language.cued("ordinal", place)
        ):
            return f"{match[1]}°" if match[2] == "º" else None
        agreed = self._forms(match)[0]
        return self._ordinal(
            match, f"{form}-plural" if match[3] else agreed if agreed.startswith(form) else form
        )

    def _suffixed(self, match: Match) -> str | None:
        """Read "2e" and "5-м" as the form whose word ends in that way."""
        suffix, place = _bare(match[3]), Place.of(match, match[1])
        if not suffix.islower() or (
            len(suffix) == 1 and not (match[2] or self.numerals.has_suffixes)
        ):
            return None
        ordinals = [
            *self._forms(match),
            *(f for f in self.numerals.forms if f.startswith("ordinal")),
        ]
        cardinals = [f for f in self.numerals.forms if f.startswith("cardinal") and match[2] == "-"]
        # Russians write "2-х" and "5-ти" for cardinals too.
        counts = self.language.cued(
            "suffixed_count", Place(place.before, match[1], f"-{match[3]} ")
        )
        forms = [*cardinals, *ordinals] if counts else [*ordinals, *cardinals]
        words = (self._ordinal(match, form) for form in forms)
        found = next((word for word in words if _bare(word).endswith(suffix)), None)
        return found if found and len(found) > len(suffix) else None

    def _number(self, match: Match) -> str:
        number = self.parsed(match)
        place = Place.of(match, number.whole)
        bare = match[0].isdigit() and len(match[0]) <= 4 and match[0][0] != "0"
        if bare and self.grammar.is_ordinal(place):
            form = self.grammar.ordinals(place)[0]
        elif bare and self.language.cued("year", place):
            if self.language.say.get("year") == "digits":
                return self.numerals.digits(number.whole)
            form = "numbering-year"
        else:
            form = self.grammar.cardinal(number, place)
        return self.spoken(number, form)
