"""Opening MusicXML safely, plain or compressed."""

import codecs
import io
import re
import zipfile
import zlib
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from sonorant.api import SonorantError

_DECLARATION = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]+)")
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTAINER = "META-INF/container.xml"
_MOST_MEMBERS = 1000


def _text(data: bytes) -> str:
    """An editor may save a file in another encoding than the one that it declares."""
    encodings = [encoding for mark, encoding in _MARKS.items() if data.startswith(mark)]
    if b"\0" in data[:2]:
        encodings.append("utf-16-le" if data[0] else "utf-16-be")
    declared = _DECLARATION.match(data[:200])
    for encoding in (*encodings, "utf-8", *([declared[1].decode()] if declared else []), "cp1252"):
        try:
            return data.decode(encoding).lstrip()
        except (UnicodeError, LookupError):
            continue
    return data.decode("latin-1")


def _parsed(data: bytes) -> Element:
    try:
        root: Element = fromstring(_text(data))
    except DefusedXmlException:
        raise SonorantError("it declares entities, which a score never needs") from None
    except (ParseError, ValueError) as error:
        raise SonorantError(f"this is neither MusicXML nor MIDI: {error}") from None
    return root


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
            names += [own.get("full-path", "") for own in files]
        names += [n for n in present if n.endswith(("xml", "XML")) and "META-INF" not in n]
        if not (name := next((name for name in names if name in present), None)):
            raise SonorantError("the archive holds no MusicXML: export the score as that")
        return read(name)


def parse_document(data: bytes, limit: int) -> Element:
    """The `score-partwise` element of a file that unpacks to at most `limit` bytes."""
    if data.startswith(b"PK"):
        try:
            data = _unpacked(data, limit)
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as e:
            raise SonorantError(f"the archive cannot be read: {e}") from None
    if (root := _parsed(data)).tag != "score-partwise":
        found = root.tag[:40]
        raise SonorantError(f"it holds <{found}>: export the score as part-wise MusicXML")
    return root
