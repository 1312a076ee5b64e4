"""Opening MusicXML safely, plain or compressed."""

import io
import re
import zipfile
import zlib
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from sonorant.api import SonorantError, decode
from sonorant.speaking import checkpoint

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["'](?!(?i:utf))([\w.-]+)""")
_CONTAINER = "META-INF/container.xml"
_PARSED_AT_ONCE = 1 << 16
_MOST_MEMBERS = 1000


def _text(data: bytes, encoding: str | None) -> str:
    """Decode a document as any text file, or else as it declares.

    The parser would refuse Shift-JIS, and would trust a declaration that an editor left as it was
    when it saved the file as Unicode.
    """
    try:
        return decode(data, encoding)
    except SonorantError:
        if not (declared := _DECLARED.match(data[:200])):
            raise
        return decode(data, declared[1].decode())


def _parsed(data: bytes, encoding: str | None = "utf-8") -> Element:
    try:
        # The parser itself reads UTF-16 that has no byte-order mark.
        text = data if b"\0" in data[:2] else _text(data, encoding).lstrip()
        parser = DefusedXMLParser()
        for start in range(0, len(text), _PARSED_AT_ONCE):
            checkpoint()
            parser.feed(text[start : start + _PARSED_AT_ONCE])
        return parser.close()
    except DefusedXmlException:
        raise SonorantError("it declares entities, which a score never needs") from None
    except (ParseError, ValueError, LookupError, SonorantError) as error:
        raise SonorantError(f"this is neither MusicXML nor MIDI: {error}") from None


def _unpacked(data: bytes, limit: int) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if len(members) > _MOST_MEMBERS or sum(member.file_size for member in members) > limit:
            raise SonorantError(f"it unpacks past the limit of {limit >> 20} MB and 1,000 files")

        def read(name: str) -> bytes:
            # A size in an archive may be false, and this never unpacks more than it asks for.
            with archive.open(name) as file:
                return file.read(limit)

        present, names = archive.namelist(), []
        if _CONTAINER in present:
            files = _parsed(read(_CONTAINER)).findall(".//{*}rootfile")
            names += [file.get("full-path", "") for file in files]
        names += [n for n in present if n.endswith(("xml", "XML")) and "META-INF" not in n]
        if not (name := next((name for name in names if name in present), None)):
            raise SonorantError("the archive holds no MusicXML: export the score as that")
        return read(name)


def parse_document(data: bytes, limit: int, encoding: str | None) -> Element:
    """Return the `score-partwise` element of a file that unpacks to at most `limit` bytes."""
    if data.startswith(b"PK"):
        try:
            data = _unpacked(data, limit)
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as e:
            raise SonorantError(f"the archive cannot be read: {e}") from None
    if (root := _parsed(data, encoding)).tag != "score-partwise":
        found = root.tag[:40]
        raise SonorantError(f"it holds <{found}>: export the score as part-wise MusicXML")
    return root
