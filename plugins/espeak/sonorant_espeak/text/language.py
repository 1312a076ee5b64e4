"""What is known of a language beyond CLDR. docs/reference/languages.md describes the files."""

import functools
import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

_DATA = Path(__file__).parent.parent / "data"
_REACH = 48


def _wordset(words: str) -> frozenset[str]:
    return frozenset(words.split())


@attrs.frozen
class Place:
    """A number and the text on each side of it."""

    before: str
    digits: str
    after: str

    @classmethod
    def of(cls, match: re.Match[str], digits: str, inserted: str = "") -> "Place":
        """Take a little of the text round a match. `inserted` is what will follow the number."""
        before = match.string[max(match.start() - _REACH, 0) : match.start()]
        return cls(before, digits, inserted + match.string[match.end() : match.end() + _REACH])

    def fits(self, pattern: str) -> bool:
        """Search for a pattern in `before<digits>after`, such as `am <\\d+> Mai`."""
        plain = (re.sub("[<>]", " ", side) for side in (self.before, self.after))
        return bool(re.search(pattern, f"<{self.digits}>".join(plain)))


@attrs.frozen(eq=False)
class Language:
    """A language's tag in CLDR's form, and the keys of its file, if it has one."""

    tag: str
    words: frozenset[str] = attrs.field(default="", converter=_wordset)
    asks: frozenset[str] = attrs.field(default="", converter=_wordset)
    acronyms: frozenset[str] = attrs.field(default="", converter=_wordset)
    loanwords: frozenset[str] = attrs.field(default="", converter=_wordset)
    stress: frozenset[str] = attrs.field(default="", converter=_wordset)
    capital_nouns: bool = False
    parted_numbers: bool = False
    tune: str = ""
    say: Mapping[str, Any] = attrs.field(factory=dict)
    cues: Mapping[str, str] = attrs.field(factory=dict)
    fractions: Mapping[str, Any] = attrs.field(factory=dict)
    cardinal: Mapping[str, str] = attrs.field(factory=dict)
    ordinal: Mapping[str, str] = attrs.field(factory=dict)
    leading: Mapping[str, str] = attrs.field(factory=dict)
    trailing: Mapping[str, str] = attrs.field(factory=dict)
    first: Sequence[Sequence[str]] = ()
    last: Sequence[Sequence[str]] = ()
    signs: Mapping[str, str] = attrs.field(factory=dict)
    phones: Mapping[str, Mapping[str, str]] = attrs.field(factory=dict)

    @property
    def primary(self) -> str:
        return self.tag.partition("_")[0]

    def cued(self, name: str, place: Place) -> bool:
        """Tell whether the words round a number show it to be of a kind, such as `year`."""
        return name in self.cues and place.fits(self.cues[name])

    def stop(self, match: re.Match[str]) -> str:
        """Return a full stop if the one that ends this match also ends its sentence."""
        rest = match.string[match.end() : match.end() + _REACH]
        following = re.match(r"[\"'”“»«)]*(?:\s*$| [\"'„“«»(¿¡]*([^\W\d_]+))", rest)
        if not (match[0].endswith(".") and following):
            return ""
        word = following[1] or ""
        common = word.lower() in self.words or not self.capital_nouns
        return "." if not word or (word[0].isupper() and common) else ""


def _cldr_name(primary: str) -> str:
    """Return the code that CLDR files a language under, such as `ak` for `tw`."""
    import babel.core

    alias = {**babel.core.get_global("language_aliases"), "nb": "no"}.get(primary, primary)
    # An alias with a script or a region may be spelt otherwise.
    return primary if "_" in alias else str(alias)


@functools.cache
def language_of(tag: str) -> Language:
    """Return what is known of a language, by its tag in BCP 47 or in eSpeak NG."""
    primary, *others = re.split("[-_]", tag.lower())
    primary = _cldr_name(primary)
    region = [part.upper() for part in others[:1] if re.fullmatch(r"[a-z]{2}|\d{3}", part)]
    known = re.fullmatch("[a-z]{2,3}", primary) and (_DATA / f"{primary}.toml").is_file()
    keys = tomllib.loads((_DATA / f"{primary}.toml").read_text("utf-8")) if known else {}
    return Language("_".join([primary, *region]), **keys)
