"""An EPUB's ZIP archive, read in place and within limits. Nothing is ever unpacked to the disk."""

import html.entities
import posixpath
import re
import unicodedata
import urllib.parse
import zipfile
import zlib
from typing import Any

import lxml.etree

from sonorant.api import SonorantError
from sonorant_narrate.book import MAX_TEXT_BYTES

MAX_UNPACKED_BYTES = 512 << 20
MAX_FILES = 50_000
MAX_FILE_BYTES = 32 << 20

# These only scramble fonts, which are not read.
_OBFUSCATIONS = "http://www.idpf.org/2008/embedding", "http://ns.adobe.com/pdf/enc#RC"
_ENCRYPTION = "META-INF/encryption.xml"
_DRM = "it is locked by DRM, so only its seller's reader can open it"


def resolve(base: str, link: str) -> tuple[str, str]:
    """Return the file and the fragment that a link in the file `base` points to."""
    path, _, fragment = (urllib.parse.unquote(part) for part in link.strip().partition("#"))
    joined = posixpath.join("/", posixpath.dirname(base), path.partition("?")[0]) if path else base
    return unicodedata.normalize("NFC", posixpath.normpath(joined).lstrip("/")), fragment


def _numbered(match: re.Match[bytes]) -> bytes:
    characters = html.entities.html5.get(match[1].decode() + ";", "")
    return "".join(f"&#{ord(c)};" for c in characters).encode() or match[0]


def parse_xml(data: bytes) -> Any:
    """Parse XML that may use HTML's entities. No other is expanded, and nothing is fetched."""
    parser = lxml.etree.XMLParser(resolve_entities=False, no_network=True)
    return lxml.etree.fromstring(
        re.sub(rb"&(\w{2,32});", _numbered, data).lstrip(b" \r\n\t"), parser
    )


class Archive:
    """The files of an EPUB. It refuses one that is too large or has DRM before reading any text."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, members = archive, archive.infolist()
        if len(members) > MAX_FILES:
            raise SonorantError(f"it holds more than the limit of {MAX_FILES:,} files")
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise SonorantError(f"it unpacks past the limit of {MAX_UNPACKED_BYTES >> 20} MiB")
        if any(member.flag_bits & 1 for member in members):
            raise SonorantError("it is locked by a password or by DRM")
        self._members = {unicodedata.normalize("NFC", _name(m)): m for m in members}
        if _ENCRYPTION in self:
            methods = self.xml(_ENCRYPTION).iterfind(".//{*}EncryptedData/{*}EncryptionMethod")
            if any(method.get("Algorithm") not in _OBFUSCATIONS for method in methods):
                raise SonorantError(_DRM)

    def __contains__(self, name: str) -> bool:
        return name in self._members

    def check_text(self, names: list[str]) -> None:
        """Refuse these documents together, if they are over the limit."""
        if sum(self._members[name].file_size for name in names if name in self) > MAX_TEXT_BYTES:
            raise SonorantError(f"its text unpacks past the limit of {MAX_TEXT_BYTES >> 20} MiB")

    def read(self, name: str) -> bytes:
        """Return a file's bytes."""
        if name not in self:
            raise SonorantError(f"the EPUB is broken: it lacks {name[:200]!r}")
        if (member := self._members[name]).file_size > MAX_FILE_BYTES:
            raise SonorantError(f"{name!r} unpacks past the limit of {MAX_FILE_BYTES >> 20} MiB")
        # Other methods are not EPUB's, and are unpacked whole whatever size they claim.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise SonorantError(f"the EPUB is broken: {name!r} is not packed by Deflate")
        try:
            with self._archive.open(member) as file:
                return file.read(member.file_size + 1)
        except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError) as error:
            raise SonorantError(f"the EPUB is broken: {name!r} does not unpack ({error})") from None

    def xml(self, name: str) -> Any:
        """Return the root of an XML file."""
        try:
            return parse_xml(self.read(name))
        except lxml.etree.XMLSyntaxError as error:
            raise SonorantError(f"the EPUB is broken: {name!r} is not XML ({error.msg})") from None


def _name(member: zipfile.ZipInfo) -> str:
    """Return a member's name. EPUB's are UTF-8, even where the archive does not say so."""
    name = (
        member.filename
        if member.flag_bits & 0x800
        else member.filename.encode("cp437").decode(errors="replace")
    )
    return name.replace("\\", "/").removeprefix("./")
