"""What is read from each format of book."""

import pytest

import sonorant
from book_support import picture, write_epub
from sonorant import SonorantError
from sonorant_narrate import archive
from sonorant_narrate.reading import picked, read_book

PROSE = "The tide came in over the sand, and the boats rose with it. " * 6


def chapters(path, encoding=None):
    return [(c.title, " | ".join(c.paragraphs)) for c in read_book(path, encoding).chapters]


@pytest.mark.parametrize("ncx", [False, True])
def test_an_epub_follows_its_spine_and_its_contents(tmp_path, ncx):
    pages = {
        "z one.xhtml": '<h1>One</h1><p>A.</p><h2><a id="é"/>Two</h2><p>B.</p>',
        "key.xhtml": "<p>Answers.</p>",
        "y.xhtml": "<p>More&nbsp;of&mdash;two.</p>",
        "x.xhtml": "<p>C.<br>D & E.",
    }
    contents = ("x.xhtml#gone", "Third"), ("z%20one.xhtml", "First"), ("z%20one.xhtml#é", "Second")
    path = write_epub(tmp_path / "a.epub", pages, contents, ncx=ncx, aside=["key.xhtml"])
    assert chapters(path) == [
        ("First", "One | A."),
        ("Second", "Two | B. | More of—two."),
        ("Third", "C.\nD & E."),
    ]
    book = read_book(path)
    assert (book.title, book.author, book.cover) == ("Moon & Sea", "A. Nönymous", picture())


def test_an_epub_with_no_contents_has_a_chapter_for_each_document(tmp_path):
    pages = {
        "a.xhtml": "<h1>One</h1><p>A.</p>",
        "b.xhtml": '<img src="c.jpg"/>',
        "c.xhtml": "<p>B.</p>",
    }
    assert chapters(write_epub(tmp_path / "a.epub", pages)) == [("One", "One | A."), ("B.", "B.")]


@pytest.mark.parametrize(
    "furniture",
    [
        '<a epub:type="noteref" href="#n">1</a>',
        '<sup><a href="notes.xhtml#n">12</a></sup>',
        '<a href="#n"><sup>*</sup></a>',
        '<a href="#n">[3]</a>',
        "<sup>4</sup>",
        '<span epub:type="pagebreak" title="9">9</span>',
        '<span class="pagenum">[Pg 9]</span>',
        '<span role="doc-footnote">A note.</span>',
        '<span hidden="">Secret</span><script>x</script><!-- no --><rt>kana</rt>',
    ],
)
def test_furniture_is_not_read_into_the_story(tmp_path, furniture):
    body = f'<p>It was late{furniture} in 9 m<sup>2</sup>. See <a href="#n">5</a>.</p>'
    path = write_epub(
        tmp_path / "a.epub", {"a.xhtml": body + '<aside epub:type="footnote">No.</aside>'}
    )
    assert read_book(path).chapters[0].paragraphs == ["It was late in 9 m². See 5."]


MARKDOWN = """---
title: "Tides"
author: N. Body
lang: de
---
# Tides

One
---
It *rose*[^1] high.

```
# not a heading
```

### Detail
## Two
It [fell](http://a.b).

[^1]: A note.
"""
HTML = """<html lang="de"><head><meta charset="windows-1252"><title>Tides</title>
<meta name="author" content="N. Body"></head><body><nav>Home</nav><h1>Tides</h1><h2>Contents</h2>
<p>One</p><h2>One</h2><p>It <i>rose</i><sup>1</sup> high.<pre># not a heading</pre><h3>Detail</h3>
<h2>Two</h2><p>It fell.<!-- é -->"""


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.md", MARKDOWN.encode()),
        ("a.MD", MARKDOWN.replace("\n", "\r\n").encode("utf-16")),
        ("a.html", HTML.encode("cp1252")),
        ("a.htm", HTML.encode("utf-8-sig")),
    ],
)
def test_headings_make_the_chapters_of_markdown_and_html(tmp_path, name, data):
    (path := tmp_path / name).write_bytes(data)
    assert chapters(path) == [
        ("One", "Tides | One | It rose high. | # not a heading | Detail"),
        ("Two", "Two | It fell."),
    ]
    book = read_book(path)
    assert (book.title, book.author, book.language) == ("Tides", "N. Body", "de")


@pytest.mark.parametrize(
    ("first", "second", "titles"),
    [
        (
            "CHAPTER I.\n\nThe Storm\n\n",
            "\n\nCHAPTER II.\n\n",
            ["CHAPTER I. The Storm", "CHAPTER II."],
        ),
        (
            "Kapitel 1: Sturm\n\n",
            "\n\nKapitel 2: Ruhe\n\n",
            ["Kapitel 1: Sturm", "Kapitel 2: Ruhe"],
        ),
        ("1\n\n", "\n\n2\n\n", ["1", "2"]),
        ("The Storm\n\n", "\n\n\n\nTo the Sea!\n\n", ["The Storm", "To the Sea!"]),
        ("THE STORM\n\n", "\n\nTHE CALM\n\n", ["THE STORM", "THE CALM"]),
        ("Contents\n\nStorm .. 1\nCalm .. 9\n\nSTORM\n\n", "\n\nCalm.\n\n", ["STORM", "Calm."]),
    ],
)
def test_the_headings_of_plain_text_are_found(tmp_path, first, second, titles):
    body = f"{PROSE}\n\n'No!'\n\nHe left.\n\n* * *\n\n{PROSE}".replace("it. ", "it.\n").strip()
    (path := tmp_path / "a.txt").write_text(first + body + second + body)
    found = read_book(path).chapters
    assert [chapter.title for chapter in found] == titles
    assert [len(chapter.paragraphs) for chapter in found] == [5, 5]


def test_plain_text_loses_its_boilerplate_pages_and_notes(tmp_path):
    header = "A free book.\n\nTitle: Marées\n\nAuthor: N. Body\n\nLanguage: French\n\n"
    story = (
        "Produced by volunteers\n\nIt rose.\n\nIt fell.\n\nIt rose.\n\n"
        "He _ran_[1] to the\n\n12\n\nsea.\n\n"
        "[Footnote 1: Fast.]\n\n[Illustration: A\nboat]\n\n- 13 -\n\nIt sank.\n\n"
    )
    marks = (
        f"*** {word} OF THE PROJECT GUTENBERG EBOOK MAREES ***\n\n" for word in ("START", "END")
    )
    (path := tmp_path / "a.txt").write_text(header + story.join(marks) + "Licence.", "cp1252")
    with pytest.raises(SonorantError, match="--encoding"):
        read_book(path)
    book = read_book(path, "cp1252")
    assert (book.title, book.author, book.language) == ("Marées", "N. Body", "fr")
    assert book.chapters[0].paragraphs[3:] == ["He ran to the\nsea.", "It sank."]
    assert book.chapters[0].paragraphs[0] == "It rose."


def test_a_real_book(data):
    book = read_book(data / "corpora/long/crimson-fairy-book.txt")
    titles = [chapter.title for chapter in book.chapters]
    assert (len(titles), titles[0], titles[-1]) == (37, "Preface", "The Magic Kettle")
    text = " ".join(text for chapter in book.chapters for text in chapter.paragraphs)
    assert "Gutenberg" not in text
    assert len(text.split()) > 95_000


def encryption(algorithm):
    method = f'<EncryptedData><EncryptionMethod Algorithm="{algorithm}"/></EncryptedData>'
    return {"META-INF/encryption.xml": f"<encryption>{method}</encryption>"}


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (encryption("http://www.w3.org/2001/04/xmlenc#aes128-cbc"), "DRM"),
        ({"OPS/a.xhtml": None}, "broken: it lacks 'OPS/a.xhtml'"),
        ({"OPS/book.opf": "<package"}, "is not XML"),
        ({"META-INF/container.xml": None}, "not an EPUB"),
        ({"padding": bytes(2 << 20)}, "unpacks past the limit of 1 MiB"),
        ({"OPS/a.xhtml": "<p><img/></p>"}, "no text"),
    ],
)
def test_a_bad_epub_is_refused_and_nothing_is_written(cli, tmp_path, monkeypatch, more, cause):
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 1 << 20)
    path = write_epub(tmp_path / "a.epub", {"a.xhtml": "<p>A.</p>"}, more=more)
    status, _, errors = cli("narrate", path, "-o", tmp_path / "out")
    assert (status, cause in errors, errors.count("\n")) == (1, True, 1)
    assert list(tmp_path.iterdir()) == [path]


def test_a_damaged_archive_and_other_formats_are_named(tmp_path):
    data = write_epub(path := tmp_path / "a.epub", {"a.xhtml": f"<p>{PROSE}</p>"}).read_bytes()
    start = data.index(b"OPS/a.xhtml") + 30
    flipped = data[:start] + bytes(8) + data[start + 8 :]
    for content, cause in ((data[:-99], "cut short"), (flipped, "broken"), (b"%PDF-1.4", "a PDF")):
        path.write_bytes(content)
        with pytest.raises(SonorantError, match=cause):
            read_book(path)


def test_scrambled_fonts_are_no_drm_and_entities_read_no_file(tmp_path):
    (secret := tmp_path / "secret").write_text("hidden")
    document = f'<!DOCTYPE p [<!ENTITY x SYSTEM "file://{secret}">]><p>A &x;.</p>'
    more = {**encryption("http://www.idpf.org/2008/embedding"), "OPS/a.xhtml": document}
    assert chapters(write_epub(tmp_path / "a.epub", {"a.xhtml": ""}, more=more))[0][1] == "A ."


def test_chapters_are_picked_by_number(tmp_path):
    (path := tmp_path / "a.md").write_text("".join(f"# {n}\nA.\n" for n in range(1, 7)))
    book = read_book(path)
    assert [list(picked(book, c)) for c in ("5-, 1", "2-3,3", [4])] == [[1, 5, 6], [2, 3], [4]]
    for wrong in ("0", "7", "3-2", "1-99", "one", "", []):
        with pytest.raises(SonorantError, match=r"no chapter|given as in"):
            sonorant.narrate(path, chapters=wrong)
