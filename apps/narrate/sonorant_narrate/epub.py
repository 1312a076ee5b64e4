"""Reads an EPUB 2 or 3: its spine gives the order, and its table of contents the chapters."""

import collections
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

import lxml.etree

from sonorant.api import SonorantError, StrPath, prefix_errors
from sonorant_narrate import gutenberg
from sonorant_narrate.archive import Archive, parse_xml, resolve
from sonorant_narrate.book import Block, Book, by_headings, chapters_of, one_line
from sonorant_narrate.documents import decode_html, parse_html
from sonorant_narrate.markup import blocks_of, name_of, roles_of, text_of, without_contents

_DOCUMENTS = "application/xhtml+xml", "text/html", "image/svg+xml", "application/x-dtbook+xml"


class _Item(NamedTuple):
    path: str
    media_type: str
    properties: list[str]
    fallback: str | None


class _Package:
    """The package document, which lists a book's files and describes it."""

    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        if "META-INF/container.xml" not in archive:
            raise SonorantError("this ZIP archive is not an EPUB: it has no META-INF/container.xml")
        rootfile = archive.xml("META-INF/container.xml").find(".//{*}rootfile[@full-path]")
        if rootfile is None:
            raise SonorantError("the EPUB is broken: it names no package document")
        path = resolve("", rootfile.get("full-path"))[0]
        self.root = archive.xml(path)
        self.items = {
            item.get("id"): _Item(
                resolve(path, item.get("href", ""))[0],
                item.get("media-type", "").lower(),
                item.get("properties", "").split(),
                item.get("fallback"),
            )
            for item in self.root.iterfind("{*}manifest/{*}item")
        }

    def values(self, name: str) -> list[Any]:
        return [
            e for e in self.root.iterfind(f"{{*}}metadata//{{*}}{name}") if (e.text or "").strip()
        ]

    def authors(self) -> list[str]:
        """List the creators, without the illustrators and the like if there are others."""
        refined = {
            m.get("refines"): m.text.strip()
            for m in self.values("meta")
            if m.get("property") == "role"
        }
        creators = self.values("creator")
        roles = [
            c.get("{http://www.idpf.org/2007/opf}role") or refined.get(f"#{c.get('id')}", "aut")
            for c in creators
        ]
        return [
            one_line(c.text)
            for c, role in zip(creators, roles, strict=True)
            if role == "aut" or "aut" not in roles
        ]

    def spine(self) -> Iterator[str]:
        """Yield the documents in reading order. A picture gives way to its fallback."""
        for reference in self.root.iterfind("{*}spine/{*}itemref"):
            if reference.get("idref") not in self.items:
                raise SonorantError(
                    f"the EPUB is broken: its spine names no file as {reference.get('idref')!r}"
                )
            item, seen = self.items[reference.get("idref")], set[str | None]()
            while item.media_type not in _DOCUMENTS and item.fallback in self.items.keys() - seen:
                seen.add(item.fallback)
                item = self.items[item.fallback]
            if item.media_type in _DOCUMENTS and reference.get("linear") != "no":
                yield item.path

    def document(self, path: str) -> Any:
        data = self.archive.read(path)
        try:
            return parse_xml(data)
        except lxml.etree.XMLSyntaxError:
            # Many books in circulation are HTML that is not well formed, and readers show them.
            with prefix_errors(path):
                return parse_html(decode_html(data, None))

    def contents(self) -> Iterator[tuple[str, str, str]]:
        """Yield the file, the fragment and the title of each entry in the table of contents."""
        for item in self.items.values():
            if "nav" in item.properties and item.path in self.archive:
                elements = self.document(item.path).iter()
                navs = (e for e in elements if name_of(e) == "nav" and "toc" in roles_of(e))
                links = [
                    e for nav in navs for e in nav.iter() if name_of(e) == "a" and e.get("href")
                ]
                for link in links:
                    yield (
                        *resolve(item.path, link.get("href")),
                        text_of(link) or link.get("title", ""),
                    )
                if links:
                    return
        for item in self.items.values():
            if item.media_type == "application/x-dtbncx+xml" and item.path in self.archive:
                for point in self.archive.xml(item.path).iterfind("{*}navMap//{*}navPoint"):
                    if (content := point.find("{*}content[@src]")) is not None:
                        yield (
                            *resolve(item.path, content.get("src")),
                            point.findtext("{*}navLabel/{*}text", ""),
                        )
                return

    def cover(self) -> bytes | None:
        named = self.root.find("{*}metadata//{*}meta[@name='cover']")
        items = [item for item in self.items.values() if "cover-image" in item.properties]
        items += (
            [self.items[named.get("content")]]
            if named is not None and named.get("content") in self.items
            else []
        )
        usable = (i for i in items if i.path in self.archive and i.media_type not in _DOCUMENTS)
        return next((self.archive.read(item.path) for item in usable), None)


def _blocks(package: _Package) -> list[Block]:
    spine = list(package.spine())
    package.archive.check_text(spine)
    titles: dict[str, dict[str, str]] = collections.defaultdict(dict)
    for path, fragment, title in package.contents():
        # Of a part and its first chapter that start together, the chapter is named.
        titles[path][fragment] = title
    listed = any(path in titles for path in spine)
    blocks: list[Block] = []
    for path in spine:
        entries = titles.get(path, {})
        found = blocks_of(package.document(path), {k: v for k, v in entries.items() if k})
        # An entry whose anchor is missing points, as in a browser, to the top of its file.
        lost = [title for title in entries.values() if all(b.opens != title for b in found)]
        if lost:
            blocks.append(Block("", opens=lost[0]))
        elif not listed:
            blocks.append(Block("", opens=next((b.text for b in found if b.level), "")))
        blocks += found
    blocks = without_contents(gutenberg.without_boilerplate(blocks))
    return blocks if listed or len(spine) > 1 else by_headings([b for b in blocks if b.text])


def read_epub(path: StrPath) -> Book:
    """Read an EPUB. What is not in its linear reading order is left out."""
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise SonorantError(f"the EPUB is broken or cut short: {error}") from None
    with archive:
        package = _Package(Archive(archive))
        title, language = (
            next((e.text for e in package.values(n)), "") for n in ("title", "language")
        )
        chapters = chapters_of(_blocks(package), title := one_line(title))
        return Book(
            chapters, title, ", ".join(package.authors()), language.strip(), package.cover()
        )
