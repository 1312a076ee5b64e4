"""HTML, Markdown and a terminal's colour codes, taken out of the text that they mark."""

import re

from sonorant.text.escapes import shield

ROW = "\ufde0"
"""Alone on a line, it parts two items or rows, which are not two paragraphs."""

_COLOUR_CODE = r"\x1b\[[0-?]{0,64}[ -/]{0,2}[@-~]|\x1b\([A-B]"
_TERMINAL_TITLE = r"\x1b\][^\x07\x1b]{0,2000}(?:\x07|\x1b\\)"

_INLINE = "a|b|i|u|s|em|strong|span|code|sub|sup|small|font|img|mark|emphasis|prosody|say-as|voice"
_ROWS = "br|li|dt|dd|tr|td|th|break"
_BLOCK = "p|hr|div|h[1-6]|ul|ol|dl|table|pre|blockquote|html|head|title|body|speak"
_ATTRIBUTES = r"(?:\s[\w:-]{1,40}=[^<>]{0,500})?\s?/?>"
_COMMENT = r"<!--[^<]{0,5000}?-->|<[!?][a-z][^<>]{0,200}>"
_SCRIPT = r"<(script|style|title)\b[^<]{0,20000}</\1>"
_RAISED = r"<sup\b[^<>]{0,200}>(?:<a\b[^<>]{0,500}>)?"
_NOTE = (
    rf"{_RAISED}(?:\[\w{{1,4}}\]|[*†‡]{{1,3}}|\d{{1,3}}(?:[-–,] ?\d{{1,3}}){{0,9}})(?:</a>)?</sup>"
)
# What is raised after a number, a variable or a unit is a power.
_BEFORE_NOTE = r"""(?:(?<=[^\W\d]{3})(?<!sin|cos|tan|log)|(?<=[.,;:!?"”’>])|(?<=\b\d{4}))"""
_POWER = r"<sup>([-−]?\d{1,3})</sup>"
_RULE = r"(?m)^(?:[-*_=~⁂] ?){3,200}$"
_PAIRS = ("<!--", "-->"), ("<script", "</script"), ("<style", "</style"), ("<title", "</title")
_OTHER_END_TAG = r"</[a-z][\w:-]{0,30}>"
_OTHER_START_TAG = rf"(?<![\w<])<[a-z][\w:-]{{1,30}}{_ATTRIBUTES}(?=[^<]{{0,500}}</)"
_FENCE = r"(?:`{3,9}|~{3,9})"
_CITATION = r"\[(?:\d{1,3}(?:[-,]\s?\d{1,3}){0,9}|citation\sneeded)\]"

# Each rewrite runs only if the text holds its first item, which spares compiling the rest.
REWRITES = (
    ("<", f"(?is){_COMMENT}|{_SCRIPT}", " "),
    ("<sup", _BEFORE_NOTE + _NOTE, ""),
    ("<sup", _POWER, r"^\1"),
    ("<", rf"(?i)\s{{0,9}}(?:</?(?:{_ROWS}){_ATTRIBUTES}\s{{0,9}}){{1,9}}", f"\n{ROW}\n"),
    ("<", rf"(?i)</?(?:{_INLINE}){_ATTRIBUTES}", ""),
    ("<", rf"(?i)</?(?:{_BLOCK}){_ATTRIBUTES}", "\n\n"),
    ("<", f"(?i){_OTHER_END_TAG}|{_OTHER_START_TAG}", " "),
    ("<", r"<([^\s<>]{1,200}[@/][^\s<>]{1,500})>", r" \1 "),
    ("](", r"!?\[([^\[\]]{0,500})\]\([^\s()]{0,500}\)", r"\1"),
    ("[", rf"""(?:(?<=[\w)][.,;:!?])|(?<=[.!?]["')]))(?:{_CITATION}){{1,9}}""", ""),
    ("[^", r"\[\^\w{1,20}\]", ""),
    (":\n```", rf"(?<=:\n){_FENCE}[\w+#-]{{1,20}}\n", ""),
    ("```", rf"(?m)^{_FENCE}[\w+#-]{{0,20}}$", "\n"),
    ("~~~", rf"(?m)^{_FENCE}[\w+#-]{{1,20}}$", "\n"),
    ("\n", _RULE, "\n"),
    ("*", r"(?<![\w*)])(\*{1,3})(?=[^\s*])([^*]{1,500})(?<=\S)\1(?![\w*])", r"\2"),
    ("~~", r"~~([^~]{1,500})~~", r"\1"),
    ("`", "`", ""),
)


def without_colours(text: str) -> str:
    """Remove a terminal's colour codes and titles."""
    return re.sub(f"{_COLOUR_CODE}|{_TERMINAL_TITLE}", "", text) if "\x1b" in text else text


def without_entities(text: str) -> str:
    """Replace each of HTML's entities by its character, which is then text and not markup."""
    if "&" not in text:
        return text
    import html

    return re.sub(r"&#?\w{1,10};", lambda match: shield(html.unescape(match[0])), text)


def without_markup(text: str) -> str:
    """Remove the markup that can stand inside a line. White space must be single."""
    for sign, pattern, replacement in REWRITES:
        if sign in text:
            text = re.sub(pattern, replacement, text)
    return text


def inside_markup(text: str, at_blank_line: bool) -> bool:
    """Tell whether a text ends inside markup, so that it must not be cut there."""
    if "<" in text:
        lower = text.lower()
        if any(lower.rfind(start) > lower.rfind(end) for start, end in _PAIRS):
            return True
    if at_blank_line:
        return False
    near = without_colours(text[-500:])
    heading = near.rstrip(" ").rpartition("\n")[2].lstrip().startswith("#")
    unclosed = near.rfind("<") > near.rfind(">") or near.rfind("[") > near.rfind("]")
    emphasis = "*" in near and len(re.findall(r"\*+", near)) % 2
    return bool(heading or unclosed or emphasis or near.count("~~") % 2)
