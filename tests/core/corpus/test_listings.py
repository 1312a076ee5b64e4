import pytest

from sonorant import SonorantError
from sonorant.base.files import decode
from sonorant.context import parse_labels
from sonorant.corpus.listings import parse_listing

EXPECTED = [("a", 'He said "go", 1,000 times; twice.'), ("b", "Bye.")]
RAW, QUOTED = EXPECTED[0][1], '"He said ""go"", 1,000 times; twice."'


@pytest.mark.parametrize(
    "text",
    [
        f"a|{RAW}\nb|Bye.",
        f"a|raw|{RAW}\n\n\nb|Bye.|\n",
        f"a|{QUOTED}\nb|Bye.",
        f"a,{RAW}\nb,Bye.",
        f"a;{RAW}\nb;Bye.",
        f"a,raw,{QUOTED}\nb,raw,Bye.\n,,\n",
        f'sep=;\n"a";{QUOTED};;\n"b";"Bye.";;',
        f"My recordings\n\nID\tText\na\t{RAW}\nb\tBye.",
        f"My recordings,,\nSentence,Speaker,File name\n{QUOTED},me,a\nBye.,me,b",
        f"client_id\tpath\tsentence\tup_votes\n7\ta\t{RAW}\t2\n7\tb\tBye.\t0",
        f"a,{QUOTED}\nb,Bye.".replace(" twice", "\ntwice"),
        f"file,text\na,{RAW}\nb,Bye.",
        f'Prompts\n( a “{RAW}” )\n(b\t"Bye.")',
    ],
)
def test_a_listing_reads_the_same_however_it_was_saved(text):
    assert [row[1:] for row in parse_listing(text)] == EXPECTED


@pytest.mark.parametrize("top", ["", "start,end,label\n", '#!MLF!#\n"*/a.lab"\n', "Take one\n\n"])
@pytest.mark.parametrize("separator", [" ", "\t", ",", ";", "|"])
def test_labels_read_the_same_however_they_were_saved(top, separator):
    rows = [("0", "500000", "x^x-sil+a=x;1|2"), ("500000", "900000", "x^sil-a+x=x;1|2")]
    plain = parse_labels("\n".join(map(" ".join, rows)))
    assert parse_labels(top + "\n\n".join(map(separator.join, rows)) + "\n.\n") == plain


def test_english_labels_in_capitals(voice):
    labels = "\n".join(span.text for span in voice.say("Is it far, Al?").timings.labels)
    assert voice.frontend.labels(labels.upper()) == voice.frontend.labels(labels)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("One\nПривет".encode("cp1251"), "line 2 is not UTF-8"),
        ("café au lait".encode("mac_roman"), "encoding is not known"),
        ("你好世界".encode("gbk"), "encoding is not known"),
        ("テスト".encode("cp932"), "encoding is not known"),
        ("małe".encode("cp1250"), "encoding is not known"),
        ("é à\n".encode() + b"caf\xe9", "line 2 is not in UTF-8, as the rest is"),
    ],
)
def test_an_ambiguous_encoding_is_named_and_not_guessed(data, cause):
    with pytest.raises(SonorantError, match=cause):
        decode(data)


def test_western_text_is_not_taken_for_another_encoding():
    text = "“Größe” – l’été, ¿qué? 5 m² ÉCOLE João’s…naïve"
    assert decode(text.encode("cp1252")) == text
