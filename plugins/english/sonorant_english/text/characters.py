"""Any text to ASCII and a few symbols."""

import functools
import re
import unicodedata

from sonorant.text import STAND_INS
from sonorant_english.lexicon import look_up
from sonorant_english.text.escapes import SPELT, SPELT_PATTERN
from sonorant_english.text.tables import CURRENCIES, SYMBOLS
from sonorant_english.tokens import wordset

_FOLDED = {
    **dict.fromkeys("‘’‚‛ʼ′´‹›", "'"),
    **dict.fromkeys("“”„‟«»″", '"'),
    **dict.fromkeys("‐‑‒–−", "-"),
    **dict.fromkeys("—―⸺⸻", " -- "),
    **dict.fromkeys("•◦▪‣·", " ; "),
    **dict.fromkeys("\f\u2029", "\n\n"),
    **dict.fromkeys("\r\v\x85\u2028", "\n"),
    **dict.fromkeys("¿¡™®\u200b", " "),
    **dict.fromkeys("⋅∗✕", "×"),
    **dict.fromkeys("⇒⟶➔➜", "→"),
    **dict(zip("øØłŁđĐı", "oOlLdDi", strict=True)),
    **dict(zip("ßæÆœŒðÐþÞ", ("ss", "ae", "Ae", "oe", "Oe", "th", "Th", "th", "Th"), strict=True)),
    **dict(zip("⁄∕。、‽№º", ("/", "/", ". ", ",", "?", "No. ", "°"), strict=True)),
}
_UNUSUAL = rf"[^ -~\s{SPELT}{STAND_INS}]+|[^\S \n]"
_FOOTNOTE = r"""(?:(?<=[^\W\d][.,;:!?])|(?<=[.!?]["”’)])|(?<=\d\.))[⁰¹²³⁴-⁹]{1,3}(?!\w)"""
# After a word it is a footnote too, but after a variable, a unit or a function it is a power.
_RAISED = (
    r"\b([A-Za-z]{2,30}|(?:1[5-9]|20)\d\d)[⁰¹²³⁴-⁹]{1,3}(?:[,⁻˒][⁰¹²³⁴-⁹]{1,3}){0,9}(?!\w| ?[=+×/])"
)
_POWERED = wordset("""sin cos tan log sec chi sigma alpha beta radius meter meters metre metres feet
    foot inch inches mile miles second seconds kilometers kilometres""")
_SHORT_WORDS = wordset("be do go he is it me no so to up us we")
# Spaces that do not break may hold the groups of one whole number together.
_GROUPED = (
    r"(?<![\d+)])(?<![\d)]\s)(?<![\w:]\xa0)"
    r"[1-9]\d{0,2}(?:[\xa0\u2009\u202f]\d{3}){1,5}(?!\s?\d|\.\d{1,3}\.\d)"
)


def fold(text: str, left_out: dict[str, None]) -> str:
    """Rewrite a text in the characters that the kinds read. Add what has none to `left_out`."""
    text = text.replace("\r\n", "\n")
    if not text.isascii():
        text = re.sub(_GROUPED, lambda match: ",".join(match[0].split()), text)
        text = re.sub(r"(?<=\s)−(?=\s)", "minus", text)
        text = re.sub(r"\xad(?=[^\S\n]{0,9}\n)", "-", text)
        text = re.sub(_RAISED, _without_footnote, re.sub(_FOOTNOTE, "", text))
        text = re.sub(f"({SPELT_PATTERN})|{SPELT}", r"\1", text)
    # White space and escapes end a run, so that they do not change how its characters are read.
    return re.sub(_UNUSUAL, lambda match: _fold_run(match[0], left_out), text)


def _without_footnote(match: re.Match[str]) -> str:
    word = match[1].lower()
    is_word = word in _SHORT_WORDS or word.isdigit() or (len(word) > 2 and look_up(word))
    is_name = len(word) > 3 and match[1].istitle()
    return match[1] if (is_word or is_name) and word not in _POWERED else match[0]


def _fold_run(run: str, left_out: dict[str, None]) -> str:
    if name := _greek_letter(run):
        return f" {name} "
    if run not in "²³" and not run.strip("⁻⁰¹²³⁴⁵⁶⁷⁸⁹"):
        return "^" + unicodedata.normalize("NFKC", run).replace("−", "-")
    if not run.strip("μ°Ω"):
        run = run.replace("μ", "µ")  # Only away from other Greek is this the sign for micro.
    kept: list[str] = []
    lost: list[str] = []
    for character in run + "\n":
        folded = _fold(character)
        # A mark or joiner belongs to the piece that it follows.
        if folded is None or (lost and not folded):
            lost.append(character)
            continue
        if lost:
            left_out["".join(lost)] = None
            kept.append(" ")
            lost.clear()
        kept.append(folded)
    return "".join(kept[:-1])


def _greek_letter(run: str) -> str | None:
    """Name a Greek letter that stands alone, as in mathematics."""
    if len(run) == 1 and ("α" <= run <= "ω" or "Α" <= run <= "Ψ") and run != "μ":
        return unicodedata.name(run, "").rpartition(" ")[2].lower().replace("lamda", "lambda")
    return None


@functools.lru_cache(maxsize=4096)
def _fold(character: str) -> str | None:
    """Return a character's stand-in: empty if it is invisible, and None if it is unspeakable."""
    if character in _FOLDED:
        return _FOLDED[character]
    if " " <= character <= "~" or character in SYMBOLS or character in CURRENCIES:
        return character
    if character.isspace():
        return "\n" if character == "\n" else " "
    if "Ⅰ" <= character <= "ⅿ":
        return f" {unicodedata.numeric(character):.0f} "
    if character.isdecimal():
        return str(unicodedata.decimal(character))
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return ""
    parts = unicodedata.normalize("NFKD", character)
    folded = [None] if parts == character else [_fold(part) for part in parts]
    if None in folded:
        return None
    # The space keeps 1½ from becoming 11/2.
    return " " * ("⁄" in parts) + "".join(filter(None, folded))
