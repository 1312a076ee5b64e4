"""From SSML to plain text with cues in it. No entity is declared, and nothing is fetched."""

import itertools
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple
from xml.parsers import expat

from sonorant.base.errors import SonorantError, SonorantWarning, unknown_name_error
from sonorant.interfaces import Frontend
from sonorant.speaking.prosody import Style
from sonorant.speaking.ssml import values

MAX_DEPTH = 200
MAX_HELD = 100_000
"""Characters in one tag, comment, `say-as` or `phoneme`."""

_STEP = 512
_UNSPOKEN = ("desc", "meta", "metadata", "lexicon", "sub")
_ALPHABETS = ("ipa", "x-sonorant", "x-arpabet", "cmu-arpabet")
_DOCUMENT = re.compile(r"<(\?xml|!|(\w+:)?speak\b)")


class Pause(NamedTuple):
    seconds: float


class Bookmark(NamedTuple):
    name: str


class Pronounced(NamedTuple):
    """A word, with its phones as the front end's lexicon holds them."""

    text: str
    phones: str


Event = str | Style | Pause | Bookmark | Pronounced


class _Element(NamedTuple):
    name: str
    attributes: Mapping[str, str]
    style: Style
    silent: bool


def _required(element: _Element, attribute: str) -> str:
    if attribute not in element.attributes:
        raise SonorantError(f"<{element.name}> needs the attribute {attribute}")
    return element.attributes[attribute]


def _refuse(*_: object) -> None:
    raise SonorantError("entities and other declarations are not allowed")


class _Handler:
    def __init__(self, frontend: Frontend) -> None:
        self.frontend = frontend
        self.events: list[Event] = []
        self.open = [_Element("", {}, Style(), False)]
        self.gathering, self.gathered = 0, ""

    def doctype(self, name: str, system: object, public: object, has_declarations: bool) -> None:
        if has_declarations:
            _refuse()

    def text(self, text: str) -> None:
        if self.open[-1].silent:
            return
        if not self.gathering:
            # Only `p` and `s` end a sentence: the layout of the XML does not.
            self.events.append(text.replace("\n", " "))
        elif len(self.gathered) < MAX_HELD:
            self.gathered += text
        else:
            raise SonorantError(f"an element holds over {MAX_HELD:,} characters")

    def start(self, name: str, attributes: Mapping[str, str]) -> None:
        if len(self.open) > MAX_DEPTH:
            raise SonorantError(f"elements are nested over {MAX_DEPTH} deep")
        name, outer = name.rpartition(":")[2], self.open[-1]
        style = values.prosody(attributes, outer.style) if name == "prosody" else outer.style
        element = _Element(name, attributes, style, outer.silent or name in _UNSPOKEN)
        if name == "sub":
            self.text(_required(element, "alias"))
        self.open.append(element)
        if element.silent or self.gathering:
            return
        if name in ("say-as", "phoneme"):
            self.gathering, self.gathered = len(self.open), ""
        elif name in ("p", "s"):
            self.events.append("\n\n")
        elif name == "break":
            self.events.append(Pause(values.break_seconds(attributes)))
        elif name == "mark":
            self.events.append(Bookmark(_required(element, "name")))
        elif name == "prosody":
            self.events.append(style)
            for ignored in sorted(attributes.keys() & {"contour", "range", "duration"}):
                warnings.warn(f"SSML's {ignored} is not used", SonorantWarning, stacklevel=2)

    def end(self, _: str) -> None:
        if self.gathering == len(self.open):
            self.gathering = 0
            self.events.append(self._reading(self.open[-1], " ".join(self.gathered.split())))
        element = self.open.pop()
        if element.name == "prosody":
            self.events.append(self.open[-1].style)
        elif element.name in ("p", "s") and not (element.silent or self.gathering):
            self.events.append("\n\n")

    def _reading(self, element: _Element, text: str) -> Event:
        if element.name == "say-as":
            kind, form = _required(element, "interpret-as"), element.attributes.get("format", "")
            return f" {self.frontend.say_as(text, kind.rpartition(':')[2].lower(), form.lower())}"
        phones, alphabet = _required(element, "ph"), element.attributes.get("alphabet", "ipa")
        if alphabet.lower() not in _ALPHABETS:
            raise unknown_name_error("alphabet", alphabet[:40], _ALPHABETS)
        if not 0 < len(phones.strip()) <= 200:
            raise SonorantError("ph must have from 1 to 200 characters")
        if alphabet.lower() == "ipa":
            phones = self.frontend.from_ipa(phones)
        return Pronounced(text, self.frontend.check_lexicon({text: [phones]})[text][0])


def _as_document(pieces: Iterable[str]) -> Iterator[str]:
    """A fragment is put inside `speak`."""
    pieces, head = iter(pieces), ""
    for piece in pieces:
        if len(head := (head + piece).lstrip("\ufeff \t\r\n")) > 16 or head[:1] not in "<":
            break
    if _DOCUMENT.match(head):
        return itertools.chain([head], pieces)
    return itertools.chain(["<speak>", head], pieces, ["</speak>"])


def parse(pieces: Iterable[str], frontend: Frontend) -> Iterator[Event]:
    """Lazily. A fault is reported when it is reached, with its line."""
    # The text is decoded already, whatever its declaration says.
    parser, handler = expat.ParserCreate("utf-8"), _Handler(frontend)
    parser.StartElementHandler, parser.EndElementHandler = handler.start, handler.end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = handler.text, handler.doctype
    parser.SkippedEntityHandler = _refuse
    slices = (p[i : i + _STEP] for p in _as_document(pieces) for i in range(0, len(p), _STEP))
    fed = 0
    for piece in itertools.chain(slices, [""]):
        try:
            parser.Parse(data := piece.encode(errors="replace"), not piece)
            if (fed := fed + len(data)) - parser.CurrentByteIndex > 4 * MAX_HELD:
                raise SonorantError(f"a tag or comment is over {MAX_HELD:,} characters")
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            raise SonorantError(f"SSML, line {error.lineno}: {cause}") from None
        except SonorantError as error:
            raise SonorantError(f"SSML, line {parser.CurrentLineNumber}: {error}") from None
        yield from handler.events
        handler.events.clear()
