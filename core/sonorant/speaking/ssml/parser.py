"""Parses SSML into plain text with cues in it. No entity is declared, and nothing is fetched."""

import functools
import itertools
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple
from xml.parsers import expat

from sonorant.base.errors import SonorantError, unknown_name_error
from sonorant.interfaces import Frontend
from sonorant.speaking.prosody import Style
from sonorant.speaking.ssml import values
from sonorant.speaking.ssml.casting import Cast, can_speak
from sonorant.speaking.supervision import report

MAX_DEPTH = 200
MAX_HELD = 100_000
"""Characters in one tag, comment, `say-as` or `phoneme`."""

_STEP = 512
_UNSPOKEN = ("desc", "meta", "metadata", "lexicon", "sub")
_STYLED = {"prosody": values.prosody, "emphasis": values.emphasis}
_TOKENS = ("w", "token")
_WITH_LANGUAGE = ("speak", "p", "s", "lang", "voice", *_TOKENS)
_KEEPING = ("lang", "voice", *_TOKENS)
# A full stop after a short word may belong to an abbreviation, which the reader must see whole.
_PHRASE = re.compile(r"(.+?)((?:[,;:!?]|(?<=[^\W\d]{4})\.)+(?: |$)|\.? ?$)")
_ON_FAILURE = ("processorchoice", "changevoice", "ignoretext", "ignorelang")
_ALPHABETS = ("ipa", "x-sonorant", "x-arpabet", "cmu-arpabet")
_DOCUMENT = re.compile(r"<(\?xml\s|!DOCTYPE|(\w+:)?speak\b)")
_COMMENTS = re.compile(r"(?:<!--.*?-->|\s)*+", re.DOTALL)


class Pause(NamedTuple):
    seconds: float


class Bookmark(NamedTuple):
    name: str


class Pronounced(NamedTuple):
    """A word, with its phones as the front end's lexicon holds them."""

    text: str
    phones: str


class Restyle(NamedTuple):
    """The style from here on. `opens` is true at the start of an element, and false at its end."""

    style: Style
    opens: bool


class Reading(NamedTuple):
    """The front end's text for a `say-as`. It never joins the words around it."""

    text: str


class Recast(NamedTuple):
    """The voice from here on."""

    voice: Any


class Paragraph:
    """The start or the end of a `p`."""


class WordEdge:
    """The start or the end of a `w` or `token`. Letters on its two sides are two words."""


Event = str | Restyle | Pause | Bookmark | Pronounced | Reading | Recast | Paragraph | WordEdge


class _Language(NamedTuple):
    """The `xml:lang` and `onlangfailure` in force, and what became of them.

    `failure` is reported if text comes that the voice was not fit for. It is dropped if `muted`.
    With a `reader`, that front end pronounces it for the voice.
    """

    tag: str = ""
    on_failure: str = _ON_FAILURE[0]
    failure: str = ""
    muted: bool = False
    reader: Frontend | None = None


class _Element(NamedTuple):
    name: str
    attributes: Mapping[str, str]
    style: Style
    silent: bool
    voice: Any
    language: _Language = _Language()


def _required(element: _Element, attribute: str) -> str:
    if attribute not in element.attributes:
        raise SonorantError(f"<{element.name}> needs the attribute {attribute}")
    return element.attributes[attribute]


def _refuse(*_: object) -> None:
    raise SonorantError("entities and other declarations are not allowed")


class _Handler:
    def __init__(self, voice: Any) -> None:
        self.events: list[Event] = []
        self.open = [_Element("", {}, Style(), False, voice)]
        self.gathering, self.gathered = 0, ""
        self.reported: set[str] = set()
        self.foreign = ""

    @functools.cached_property
    def cast(self) -> Cast:
        return Cast(self.open[0].voice)

    @property
    def frontend(self) -> Frontend:
        return self.open[-1].voice.frontend

    def doctype(self, name: str, system: object, public: object, has_declarations: bool) -> None:
        if has_declarations:
            _refuse()

    def text(self, text: str) -> None:
        if self.open[-1].silent:
            return
        language = self.open[-1].language
        if language.failure and language.failure not in self.reported and text.strip():
            self.reported.add(language.failure)
            report(language.failure)
        if language.muted:
            self.events.append(" ")
        elif language.reader and not self.gathering:
            self.foreign += text
            if len(self.foreign) > MAX_HELD:
                self._pronounce_foreign()
        elif not self.gathering:
            # Only `p` and `s` end a sentence: the layout of the XML does not.
            self.events.append(self.frontend.literal(re.sub(r"[\t\r\n]", " ", text)))
        elif len(self.gathered) < MAX_HELD:
            self.gathered += text
        else:
            raise SonorantError(f"an element holds over {MAX_HELD:,} characters")

    def _pronounce_foreign(self) -> None:
        """Give the words in another language their phones, and keep the marks between them."""
        text, self.foreign = " ".join(f"<{self.foreign}>".split())[1:-1], ""
        if not (text and (reader := self.open[-1].language.reader)):
            return
        for phrase, mark in _PHRASE.findall(text):
            self.events += [WordEdge()]
            for word, phones in reader.pronounce(reader.literal(phrase)):
                self.events += [Pronounced(word, phones), WordEdge()]
            self.events.append(mark)

    def _in_language(self, element: _Element) -> _Element:
        """Apply `xml:lang` and `onlangfailure` to an element, as SSML 1.1 says."""
        tag = element.attributes.get("xml:lang", element.language.tag).strip()
        action = element.attributes.get("onlangfailure", element.language.on_failure).strip()
        if action not in _ON_FAILURE:
            raise unknown_name_error("onlangfailure", action[:40], _ON_FAILURE)
        if can_speak(voice := element.voice, tag):
            return element._replace(language=_Language(tag, action))
        chooses = action == "processorchoice"
        # A few words, or a text whose voice was just chosen, are read in that voice if they can be.
        stays = chooses and (element.name in _KEEPING or not self.cast.for_language(tag, [voice]))
        if stays and "xml:lang" in element.attributes and (other := self.cast.reading(voice, tag)):
            if element.name in _TOKENS or element.name == "lang":
                return element._replace(language=_Language(tag, action, reader=other.frontend))
            return element._replace(voice=other, language=_Language(tag, action))
        outcome = "left out" if action == "ignoretext" else f"read as {voice.frontend.language}"
        # Left to choose, we keep the voice that a `voice` element has picked.
        if action == "changevoice" or (chooses and element.name != "voice"):
            other = self.cast.for_language(tag, [outer.voice for outer in reversed(self.open)])
            voice = other or voice
            outcome = "spoken by another voice" if other else f"{outcome}, since no other can"
        failure = f"the voice cannot speak SSML's language {tag[:40]!r}, so that text is {outcome}"
        language = _Language(tag, action, failure, muted=action == "ignoretext")
        return element._replace(voice=voice, language=language)

    def start(self, name: str, attributes: Mapping[str, str]) -> None:
        if len(self.open) > MAX_DEPTH:
            raise SonorantError(f"elements are nested over {MAX_DEPTH} deep")
        self._pronounce_foreign()
        name, outer = name.rpartition(":")[2], self.open[-1]
        style = _STYLED[name](attributes, outer.style) if name in _STYLED else outer.style
        recasts = name == "voice" and attributes and not (outer.silent or self.gathering)
        voice = self.cast.choose(attributes, outer.voice) if recasts else outer.voice
        silent = outer.silent or name in _UNSPOKEN
        element = _Element(name, attributes, style, silent, voice, outer.language)
        declares = name in _WITH_LANGUAGE and attributes.keys() & {"xml:lang", "onlangfailure"}
        if (declares or voice is not outer.voice) and not (silent or self.gathering):
            element = self._in_language(element)
        if name == "sub":
            self.text(_required(element, "alias"))
            self._pronounce_foreign()
        self.open.append(element)
        if element.silent or self.gathering:
            return
        if name == "p":
            self.events.append(Paragraph())
        if element.voice is not outer.voice:
            self.events.append(Recast(element.voice))
        elif name in _TOKENS:
            self.events.append(WordEdge())
        elif name in ("say-as", "phoneme") and not element.language.muted:
            self.gathering, self.gathered = len(self.open), ""
        elif name == "s":
            self.events.append("\n\n")
        elif name == "break":
            self.events.append(Pause(values.break_seconds(attributes)))
        elif name == "mark":
            self.events.append(Bookmark(_required(element, "name")))
        elif name in _STYLED:
            self.events.append(Restyle(style, opens=True))

    def end(self, _: str) -> None:
        self._pronounce_foreign()
        if self.gathering == len(self.open):
            self.gathering = 0
            self.events.append(self._reading(self.open[-1], " ".join(self.gathered.split())))
        element = self.open.pop()
        if element.name in _STYLED:
            self.events.append(Restyle(self.open[-1].style, opens=False))
        elif element.voice is not self.open[-1].voice:
            self.events.append(Recast(self.open[-1].voice))
        elif element.name in ("s", *_TOKENS) and not (element.silent or self.gathering):
            self.events.append(WordEdge() if element.name in _TOKENS else "\n\n")
        if element.name == "p" and not (element.silent or self.gathering):
            self.events.append(Paragraph())

    def _reading(self, element: _Element, text: str) -> Event:
        if element.name == "say-as":
            kind, form = _required(element, "interpret-as"), element.attributes.get("format", "")
            said = self.frontend.say_as(text, kind.rpartition(":")[2].lower(), form.lower())
            return Reading(self.frontend.literal(text) if said == text else said)
        phones, alphabet = _required(element, "ph"), element.attributes.get("alphabet", "ipa")
        if alphabet.lower() not in _ALPHABETS:
            raise unknown_name_error("alphabet", alphabet[:40], _ALPHABETS)
        if not 0 < len(phones.strip()) <= 200:
            raise SonorantError("ph must have from 1 to 200 characters")
        if alphabet.lower() == "ipa":
            phones = self.frontend.from_ipa(phones)
        return Pronounced(text, self.frontend.check_lexicon({text: [phones]})[text][0])


def _as_document(pieces: Iterator[str]) -> Iterator[str]:
    """Put a fragment inside `speak`. What follows any comments tells it from a document."""
    head = rest = ""
    for piece in pieces:
        head = (head + piece).lstrip("\ufeff \t\r\n")
        rest = _COMMENTS.sub("", head, count=1)
        undecided = rest.startswith("<!--") or (len(rest) <= 16 and rest[:1] in "<")
        if not undecided or len(head) > MAX_HELD:
            break
    if _DOCUMENT.match(rest):
        return itertools.chain([head], pieces)
    return itertools.chain(["<speak>", head], pieces, ["</speak>"])


def parse(pieces: Iterable[str], voice: Any) -> Iterator[Event]:
    """Yield a document's events for a `Voice`, lazily. A fault is reported with its line."""
    # The text is decoded already, whatever its declaration says.
    parser, handler = expat.ParserCreate("utf-8"), _Handler(voice)
    parser.StartElementHandler, parser.EndElementHandler = handler.start, handler.end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = handler.text, handler.doctype
    parser.SkippedEntityHandler = _refuse
    slices = (p[i : i + _STEP] for p in _as_document(iter(pieces)) for i in range(0, len(p), _STEP))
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
