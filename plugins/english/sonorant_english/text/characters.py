"""Any text to ASCII and a few symbols, with its markup removed."""

import functools
import re
import unicodedata

from sonorant_english.text.tables import CURRENCIES, SYMBOLS

_FOLDED = {
    **dict.fromkeys("‘’‚‛ʼ′´‹›", "'"),
    **dict.fromkeys("“”„‟«»″", '"'),
    **dict.fromkeys("‐‑‒–−", "-"),
    **dict.fromkeys("—―⸺⸻", " -- "),
    **dict.fromkeys("•◦▪‣·", " ; "),
    **dict.fromkeys("\f\u2029", "\n\n"),
    **dict.fromkeys("\r\v\x85\u2028", "\n"),
    **dict.fromkeys("¿¡™®\u200b", " "),
    **dict(zip("øØłŁđĐı", "oOlLdDi", strict=True)),
    **dict(zip("ßæÆœŒðÐþÞ", ("ss", "ae", "Ae", "oe", "Oe", "th", "Th", "th", "Th"), strict=True)),
    **dict(zip("⁄∕。、‽№º", ("/", "/", ". ", ",", "?", "No. ", "°"), strict=True)),
}
_TAGS = "a|b|i|u|s|em|strong|span|code|sub|sup|small|font|img|mark|emphasis|prosody|say-as|voice"
_BLOCKS = (
    "p|br|hr|div|h[1-6]|li|ul|ol|tr|td|th|table|pre|blockquote|html|head|title|body|speak|break"
)
_ATTRIBUTES = r"(?:\s[\w:-]{1,40}=[^<>]{0,500})?\s?/?>"
# Each rewrite runs only if the text holds its first item, which spares compiling the rest.
_MARKUP = (
    (
        "<",
        r"(?is)<!--[^<]{0,5000}?-->|<(script|style)\b[^<]{0,20000}</\1>|<[!?][a-z][^<>]{0,200}>",
        " ",
    ),
    ("<", rf"(?i)</?(?:{_TAGS}){_ATTRIBUTES}", ""),
    ("<", rf"(?i)</?(?:{_BLOCKS}){_ATTRIBUTES}", "\n\n"),
    (
        "<",
        rf"(?i)</[a-z][\w:-]{{0,30}}>|(?<![\w<])<[a-z][\w:-]{{1,30}}{_ATTRIBUTES}(?=[^<]{{0,500}}</)",
        " ",
    ),
    ("<", r"<([^\s<>]{1,200}[@/][^\s<>]{1,500})>", r" \1 "),
    ("](", r"!?\[([^\[\]]{0,500})\]\([^\s()]{0,500}\)", r"\1"),
    ("# ", r"(?m)^#{1,6} +(.*)", r"\n\n\1\n\n"),
    ("> ", r"(?m)^(?:> )+", ""),
    ("- ", r"(?m)^ {0,8}- +", "\n\n"),
    ("\n", r"(?m)^ {0,8}(\d\d?)[.)] +", r"\n\n\1 , "),
    ("* ", r"(?m)^ {0,8}\* +", "\n\n"),
    ("*", r"(?<![\w*])(\*{1,3})(?=[^\s*])([^*]{1,500})(?<=\S)\1(?![\w*])", r"\2"),
    ("~~", r"~~([^~\n]{1,500})~~", r"\1"),
    (",", r"(?<![\d.,])(\d{1,3})\.(\d{3})(?:\.(\d{3}))?,(\d\d)(?![\d,])", r"\1\2\3.\4"),
    ("€", r"(?<![\d.,])(\d{1,9}),(\d\d)(?= ?€)", r"\1.\2"),
    (" 000", r"(?<![\d.,])(\d{1,3})(?: (\d{3}))? 000(?: (000))?(?!\d)", r"\1\g<2>000\3"),
    ("*", r"(?<=[\d)]) ?\* ?(?=[\d(])", " × "),
)


def clean(text: str) -> tuple[str, list[str]]:
    """The text that the rules read, and the distinct pieces left out of it."""
    left_out: dict[str, None] = {}

    def fold(match: re.Match[str]) -> str:
        return _fold_run(match[0], left_out)

    def drop(match: re.Match[str]) -> str:
        left_out[match[0]] = None
        return " , " if len(match[0]) > 2 else " "

    text = text.replace("\r\n", "\n")
    if "&" in text:
        import html

        text = re.sub(r"&#?\w{1,10};", lambda match: html.unescape(match[0]), text)
    if not text.isascii():
        # A space that does not break holds one number together.
        text = re.sub(r"(?<=\d)[\xa0\u2009\u202f](?=\d{3}(?!\d))", ",", text)
    text = re.sub(r"[^ -~\n]+", fold, text)
    for sign, pattern, replacement in _MARKUP:
        if sign in text:
            text = re.sub(pattern, replacement, text)
    # Rules and rows of symbols are decoration: nobody reads "equals equals equals".
    return re.sub(r"\*+|[#=~^+<>@%&$\\]{3,}", drop, text), list(left_out)


def _fold_run(run: str, left_out: dict[str, None]) -> str:
    if name := _greek_letter(run):
        return f" {name} "
    if run not in "²³" and not run.strip("⁻⁰¹²³⁴⁵⁶⁷⁸⁹"):
        return "^" + unicodedata.normalize("NFKC", run).replace("−", "-")
    if run.strip("μ°Ω\xa0\u202f") == "":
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
    """The name of a Greek letter that stands alone, as in mathematics."""
    if len(run) == 1 and ("α" <= run <= "ω" or "Α" <= run <= "Ψ") and run != "μ":
        return unicodedata.name(run, "").rpartition(" ")[2].lower().replace("lamda", "lambda")
    return None


@functools.lru_cache(maxsize=4096)
def _fold(character: str) -> str | None:
    """What stands for the character: nothing if it is invisible, and None if it is unspeakable."""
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
