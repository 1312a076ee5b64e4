"""From a message's text and modes to SSML: keys, spelling, punctuation and capital letters."""

import html
import re
import unicodedata

CAPITAL_MARK = "__sonorant_capital"
"""The mark at which the module plays a tone, and which it does not report."""

_SOME = "@#$%^&*+=_~|<>\\/"
_MOST = _SOME + '()[]{}"`:;-–—“”«»•'
_NAMED = {"some": _SOME, "most": _MOST, "all": _MOST + ".,?!'‘’…¿¡"}
_PAUSING = ".,;:?!"
_TAG = re.compile(r"(<!--.*?-->|<!\[CDATA\[.*?\]\]>|<(?:[^<>\"']|\"[^\"]*\"|'[^']*')*>)", re.DOTALL)
_SET_READING = re.compile(r"<(/?)(?:\w+:)?(?:say-as|phoneme|sub)\b.*(?<!/)>", re.DOTALL)
_MARK = re.compile(r"</?(?:\w+:)?mark[\s/>]")
_PROLOGUE = re.compile(r"<\?xml\s[^>]*>|<!DOCTYPE[^>]*>")
# SSIP has names for the keys whose characters it cannot hold.
_KEY_CHARACTERS = {"underscore": "_", "double-quote": '"'}
# The front end says these as a part of a number, and an apostrophe as a part of a word.
_IN_A_WORD = re.compile(r"(?<=\d)[.,:](?=\d)|\$(?=[.-]?\d)|(?<=\d)%|(?<=\w)['’](?=\w)")


def spelt(text: str) -> str:
    return f'<say-as interpret-as="characters">{html.escape(text)}</say-as>'


def _term(word: str) -> str:
    """Write SSML for `capital` or `space`, which a front end may say in its own language."""
    return f'<say-as interpret-as="x-term">{word}</say-as>'


def without_tags(text: str) -> str:
    return html.unescape(re.sub(r"<[^<>]*>", " ", text))


def _capital(mode: str) -> str:
    """Return the SSML that comes before a capital letter in the mode `spell` or `icon`."""
    return {"spell": _term("capital"), "icon": f'<mark name="{CAPITAL_MARK}"/>'}.get(mode, "")


def characters(text: str, capitals: str) -> str:
    """Write SSML that says each character by its name."""
    if not (sign := _capital(capitals)):
        return spelt(text)
    return " ".join(sign * c.isupper() + spelt(c) for c in text if not c.isspace())


def spelt_with_marks(ssml: str, capitals: str) -> str:
    """Rewrite well-formed SSML to spell its text, with its marks in their places."""
    pieces = []
    for index, piece in enumerate(_TAG.split(ssml)):
        if index % 2 == 0 and piece.strip():
            pieces.append(characters(html.unescape(piece), capitals))
        elif piece.startswith("<![CDATA["):
            pieces.append(characters(piece.removeprefix("<![CDATA[").removesuffix("]]>"), capitals))
        elif _MARK.match(piece):
            pieces.append(piece)
    return "".join(pieces)


def with_range(ssml: str, change: float) -> str:
    """Widen the range of pitch of well-formed SSML by `change`: −1 is flat, and 1 is twice."""
    if not change:
        return ssml
    return f'<prosody range="{change:+.0%}">{_PROLOGUE.sub("", ssml)}</prosody>'


def key(name: str, capitals: str) -> str:
    """Write SSML for a key as SSIP names it, such as `shift_a`, `kp--` or `num-lock`."""
    if not name.strip():
        said_as = unicodedata.name(name[:1] or " ", "space").lower()
        return _term(said_as) if said_as == "space" else said_as
    said = []
    for part in name.split("_") if len(name) > 1 else [name]:
        if part.startswith("kp-") and len(part) > 3:
            said.append("key pad")
            part = part[3:]
        part = _KEY_CHARACTERS.get(part, part)
        if part == "space":
            said.append(_term(part))
        elif len(part) == 1 or re.fullmatch(r"[fF]\d\d?", part):
            said.append(
                characters(part[0].lower() if part[1:] else part, capitals) + f" {part[1:]}"
            )
        else:
            said.append(html.escape(part.replace("-", " ")))
    return " ".join(said)


def _with_modes(text: str, punctuation: str, capitals: str) -> str:
    named, sign = _NAMED.get(punctuation, ""), _capital(capitals)
    kept, pieces = {match.start() for match in _IN_A_WORD.finditer(text)}, []
    for index, character in enumerate(text):
        if character in named and index not in kept:
            # A mark that ends a phrase still gives its pause, after its name.
            ends = character in _PAUSING and not text[index + 1 : index + 2].strip()
            pieces.append(f" {spelt(character)}{character if ends else ' '}")
        elif sign and character.isupper() and not text[index - 1 : index].isupper():
            pieces.append(f" {sign}{character}")
        else:
            pieces.append(html.escape(character))
    return "".join(pieces)


def with_modes(ssml: str, punctuation: str, capitals: str) -> str:
    """Rewrite well-formed SSML to name the punctuation of a mode, and announce its capitals."""
    if punctuation not in _NAMED and not _capital(capitals):
        return ssml
    pieces, depth = _TAG.split(ssml), 0
    for index, piece in enumerate(pieces):
        if index % 2 == 0:
            if not depth and piece.strip():
                pieces[index] = _with_modes(html.unescape(piece), punctuation, capitals)
        elif tag := _SET_READING.fullmatch(piece):
            depth += -1 if tag[1] else 1
    return "".join(pieces)
