"""Small books, made in each format."""

import io
import zipfile

import PIL.Image

CONTAINER = """<container xmlns="urn:oasis:names:tc:opendocument:xmlns:container"><rootfiles>
<rootfile full-path="OPS/book.opf"/></rootfiles></container>"""


def picture(format="JPEG"):
    PIL.Image.new("RGB", (30, 40), "teal").save(file := io.BytesIO(), format)
    return file.getvalue()


def page(body):
    return (
        '<html xmlns="http://www.w3.org/1999/xhtml" xmlns:epub="http://www.idpf.org/2007/ops">'
        f"<head><title/></head><body>{body}</body></html>"
    )


def write_epub(path, pages, contents=(), language="en", ncx=False, more=None, aside=()):
    """`pages` maps the spine's file names to bodies. `contents` pairs links with titles."""
    items = "".join(
        f'<item id="p{i}" href="{name.replace(" ", "%20")}" media-type="application/xhtml+xml"/>'
        for i, name in reversed(list(enumerate(pages)))
    )
    spine = "".join(
        f'<itemref idref="p{i}" linear="{"no" if name in aside else "yes"}"/>'
        for i, name in enumerate(pages)
    )
    files = {f"OPS/{name}": page(body) for name, body in pages.items()}
    if ncx:
        points = "".join(
            f'<navPoint><navLabel><text>{title}</text></navLabel><content src="{link}"/></navPoint>'
            for link, title in contents
        )
        files["OPS/toc.ncx"] = f'<ncx xmlns="urn:x"><navMap>{points}</navMap></ncx>'
        items += '<item id="n" href="toc.ncx" media-type="application/x-dtbncx+xml"/>'
    elif contents:
        links = "".join(f'<li><a href="{link}">{title}</a></li>' for link, title in contents)
        files["OPS/nav.xhtml"] = page(f'<nav epub:type="toc"><ol>{links}</ol></nav>')
        items += (
            '<item id="n" href="nav.xhtml" properties="nav" media-type="application/xhtml+xml"/>'
        )
    items += '<item id="c" href="c.jpg" properties="cover-image" media-type="image/jpeg"/>'
    files["OPS/book.opf"] = f"""<package xmlns="http://www.idpf.org/2007/opf">
        <metadata xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>Moon &amp; Sea</dc:title>
        <dc:creator>A. Nönymous</dc:creator><dc:language>{language}</dc:language></metadata>
        <manifest>{items}</manifest><spine>{spine}</spine></package>"""
    files |= {"META-INF/container.xml": CONTAINER, "OPS/c.jpg": picture(), **(more or {})}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/epub+zip", zipfile.ZIP_STORED)
        for name, content in files.items():
            if content is not None:
                archive.writestr(name, content)
    return path
