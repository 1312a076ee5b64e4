"""Numbers in words, by CLDR's rule-based number formats.

A *form* is the name of one of a language's rule sets without its `spellout-`, such as
`ordinal-feminine`. Where a language has no rules, a number stays in digits.
"""

import functools
from typing import Any, NamedTuple

from sonorant_espeak.phrases import PART
from sonorant_espeak.text.language import Language

PLAIN = "numbering"
LONGEST = 15
"""More digits than this are said one by one."""

# eSpeak NG reads these languages' digits, and not all the words that CLDR has for them.
_KEEP_DIGITS = ("ja", "th")
_SOFT_HYPHEN = "\xad"


class Number(NamedTuple):
    """The digits before and after the decimal mark."""

    whole: str
    decimals: str = ""


@functools.cache
def _engine(tag: str) -> Any:
    from unicode_rbnf import RbnfEngine

    names = (tag, tag.partition("_")[0])
    name = next((name for name in names if name in RbnfEngine.get_supported_languages()), None)
    return RbnfEngine.for_language(name) if name and name not in _KEEP_DIGITS else None


class Numerals:
    """Says the numbers of one language. With `keep_digits`, a plain number stays as it is."""

    def __init__(self, language: Language, keep_digits: bool = False) -> None:
        self._keep_digits = keep_digits
        self._language, self._engine = language, _engine(language.tag)
        rules = self._engine.rulesets if self._engine else {}
        public = (name for name, rule in rules.items() if not rule.is_private)
        self.forms = [n.removeprefix("spellout-") for n in public if n.startswith("spellout-")]
        self.has_suffixes = any(name.startswith("digits-ordinal") for name in rules)

    def _nearest(self, form: str) -> str | None:
        """Return the form, or else the first of its kind, as `ordinal-masculine` for `ordinal`."""
        kind = form.partition("-")[0]
        names = (form, kind, f"{kind}-masculine", *(f for f in self.forms if f.startswith(kind)))
        return next((name for name in names if name in self.forms), None)

    def has(self, form: str) -> bool:
        return self._nearest(form) is not None

    def whole(self, number: int, form: str = PLAIN) -> str:
        """Say a whole number in a form, or in the nearest that the language has."""
        from unicode_rbnf.engine import RbnfError

        if self._keep_digits and form == PLAIN:
            return str(number)
        for name in filter(None, map(self._nearest, (form, PLAIN))):
            try:
                said = "".join(self._engine.iter_format_number(number, f"spellout-{name}"))
            except RbnfError:
                continue
            if said.strip() and not any(character in said for character in "0123456789#=$"):
                said = self._language.say.get("numbers", {}).get(said, said)
                return said.replace(_SOFT_HYPHEN, PART * self._language.parted_numbers)
        return str(number)

    def digits(self, digits: str) -> str:
        """Say digits one by one."""
        return " ".join(self.whole(int(digit)) for digit in digits)

    def _sign(self, rule: str) -> str:
        """Return the plain words of a special rule, such as that for a negative number."""
        rulesets = (self._engine.rulesets[f"spellout-{form}"] for form in sorted(self.forms)[::-1])
        for found in (r for s in rulesets for key, r in s.special_rules.items() if key == rule):
            texts = (
                getattr(part, "text", "") + getattr(part, "text_before", "") for part in found.parts
            )
            if (
                said := "".join(texts).replace(_SOFT_HYPHEN, "").strip(" '")
            ).isprintable() and said:
                return said
        return ""

    @functools.cached_property
    def minus(self) -> str:
        """The word before a negative number, or nothing if it is not known."""
        return self._sign("negative_number")

    @functools.cached_property
    def _point(self) -> str:
        return self._language.say.get("point") or self._sign("improper_fraction")

    def _in_parts(self, number: Number, form: str) -> str | None:
        """Say "three wholes, five tenths", where a language counts decimals in that way."""
        case = "".join(f"-{part}" for part in form.split("-")[2:])
        rulesets = self._engine.rulesets
        fractions = rulesets.get(f"fractions-feminine{case}")
        if not fractions or (scale := 10 ** len(number.decimals)) > 10**6:
            return None
        wholes = rulesets[f"spellout-cardinal-feminine{case}"].special_rules["improper_fraction"]
        said = []
        for rule, digits in (
            (wholes, number.whole),
            (fractions.numeric_rules[scale], number.decimals),
        ):
            noun = next(part for part in rule.parts if hasattr(part, "render"))
            said += [self.whole(int(digits), f"cardinal-feminine{case}")]
            said += [noun.render(int(digits), self._engine.language)]
        return " ".join(said)

    def say(self, number: Number, form: str = PLAIN) -> str:
        """Say a number. One that starts with 0, or is too long to count anything, is spelt."""
        whole, decimals = number
        spelt = len(whole) > LONGEST or (len(whole) > 1 and whole[0] == "0")
        if not decimals:
            return self.digits(whole) if spelt else self.whole(int(whole), form)
        if self._engine and not spelt and (parts := self._in_parts(number, form)):
            return parts
        if not self._point:
            return ""
        return f"{self.say(Number(whole))} {self._point} {self.digits(decimals)}"
