import itertools

import pytest

from sonorant import SonorantError
from sonorant.context import parse_labels
from sonorant_corpora.columns import parse_columns
from sonorant_corpora.listings import parse_listing

EXPECTED = [("a", 'He said "go", 1,000 times; twice.'), ("b", "Bye.")]
RAW, QUOTED = EXPECTED[0][1], '"He said ""go"", 1,000 times; twice."'


def parse(text, columns=None):
    header = parse_columns(columns) if columns else ()
    return parse_listing(text, lambda cell: cell.strip() in ("a", "b", *NAMES), columns=header)


@pytest.mark.parametrize(
    "text",
    [
        f"a|{RAW}\nb|Bye.",
        f"a|He said go.|{RAW}\n\n\nb|Bye.|\n",
        f"a|{QUOTED}\nb|Bye.",
        f"a,{RAW}\nb,Bye.",
        f'"a|{QUOTED[1:]}\nb|Bye.',
        f'"a|{QUOTED[1:]};;\n"b|Bye.";;',
        '"a|He said ""go""", 1,000 times; twice.\nb|Bye.',
        f"file,text,speaker\na,{QUOTED}, me\nb,Bye., me",
        f'file,text,\na,{QUOTED},a note\nb,"Bye.\n",',
        f"a;{RAW}\nb;Bye.",
        f"a {RAW}\nb Bye.",
        f"Datei;Satz\na;{QUOTED}\nb;Bye.",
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
    assert [(row.name, row.text) for row in parse(text).rows] == EXPECTED


SAID = [
    "Well, you have the advantage.",
    "We paid 1,500 for it.",
    "Yes, they left, at last.",
    "Go on!",
]
SPEAKERS = ["anna", "Bob Smith", "anna", "Bob Smith"]
NO_SPEAKERS = {
    "one name": ["anna"] * 4,
    "zero": ["0"] * 4,
    "a number": ["27", "31", "8", "40"],
    "the length": [str(len(text)) for text in SAID],
    "seconds": ["2.5", "2.5", "3.25", "3.25"],
    "a state": ["checked", "checked", "redo", "checked"],
    "ratings": ["5", "4", "5", "4"],
    "moods": ["calm", "excited", "calm", "excited"],
    "names": ["anna", "bob", "anna", "bob"],
    "one note": ["recorded in the kitchen with the door shut"] * 4,
}
OTHER_TEXTS = {
    "German": ["Du bist im Vorteil.", "Wir zahlten viel.", "Sie sind fort.", "Nur weiter!"],
    "IPA": ["wˈɛl juː hæv ðɪ ɐdvˈæntɪdʒ", "wiː pˈeɪd", "jˈɛs ðeɪ lˈɛft", "ɡˌoʊ ˈɑːn"],
    "plain IPA": ["wɛl ju hæv ði ədvæntɪdʒ", "wi peɪd", "jɛs ðeɪ lɛft", "ɡoʊ ɑn"],
    "ARPAbet": ["W EH1 L Y UW1 HH AE1 V", "W IY1 P EY1 D", "Y EH1 S DH EY1", "G OW1 AA1 N"],
}  # fmt: skip
NAMES = ["u0", "u1", "u2", "u3"]


def table(*columns, separator="|"):
    return "\n".join(map(separator.join, zip(*columns, strict=True)))


def read(text, columns=None):
    return [(row.name, row.text, row.speaker) for row in parse(text, columns).rows]


@pytest.mark.parametrize("extra", NO_SPEAKERS)
@pytest.mark.parametrize("separator", "|\t;")
def test_a_third_column_is_neither_the_text_nor_a_speaker(extra, separator):
    text = table(NAMES, SAID, NO_SPEAKERS[extra], separator=separator)
    assert read(text) == [(name, said, None) for name, said in zip(NAMES, SAID, strict=True)]
    assert parse(text).text.startswith("column 2 ('Well, you")


@pytest.mark.parametrize("extra", NO_SPEAKERS)
@pytest.mark.parametrize("separator", [",", ", "])
def test_a_third_column_after_commas_that_were_not_quoted(extra, separator):
    text = table(NAMES, SAID, NO_SPEAKERS[extra], separator=separator)
    assert [row.text for row in parse(text, "id,text,-").rows] == SAID
    if (extra, separator) != ("one note", ", "):
        assert [row.text for row in parse(text).rows] == SAID


@pytest.mark.parametrize("speakers", [SPEAKERS, ["0", "1", "0", "1"]])
@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
@pytest.mark.parametrize("separator", "|,")
def test_speakers_are_pipers_or_else_the_flag_that_gives_them_is_named(order, speakers, separator):
    text = table(*([NAMES, SAID, speakers][place] for place in order), separator=separator)
    flag = ",".join(["id", "text", "speaker"][place] for place in order)
    expected = list(zip(NAMES, SAID, speakers, strict=True))
    assert read(text, flag) == expected
    if (flag, separator) == ("id,speaker,text", "|"):
        assert read(text) == expected
    elif flag.index("speaker") < flag.index("text"):
        with pytest.raises(SonorantError, match=f"may name speakers.*--columns {flag} or"):
            parse(text)
    else:
        assert read(text) == [(name, said, None) for name, said, _ in expected]
        assert parse(text).remark.endswith(f"--columns {flag}")


def test_the_flag_overrules_a_header_and_skips_columns():
    text = "file|text|speaker|note\n" + table(NAMES, SPEAKERS, NO_SPEAKERS["moods"], SAID)
    assert read(text, "id,speaker,-,text") == list(zip(NAMES, SAID, SPEAKERS, strict=True))


@pytest.mark.parametrize("flag", ["id,text", "id,text,-,speaker"])
@pytest.mark.parametrize("separator", "|,")
def test_a_flag_that_does_not_fit_the_table(flag, separator):
    (row,) = parse(table(NAMES, SAID, SPEAKERS, separator=separator), flag).rows
    assert f"--columns {flag} does not fit its 3 columns" in row.fault


@pytest.mark.parametrize("flag", ["", "text", "id,id,text", "id,text,gender"])
def test_a_flag_that_makes_no_sense(flag):
    with pytest.raises(SonorantError, match="--columns takes id, text"):
        parse_columns(flag)


def test_a_gender_is_not_a_speaker():
    assert parse("file,text,gender\nu0,Go on.,f\nu1,No.,m").speaker is None


def test_a_note_after_an_unquoted_comma_is_never_spoken():
    rows = parse("u0,Go on.,redo\nu1,No.\nu2,Yes,sir.").rows
    assert [row.text for row in rows] == ["", "No.", "Yes,sir."]
    assert "more columns" in rows[0].fault


@pytest.mark.parametrize("separator", "|,\t")
@pytest.mark.parametrize("name", ["speaker", "speaker_name", "client_id", "Speaker ID", "reader"])
def test_a_header_names_the_speaker(name, separator):
    rows = table(["file", *NAMES], ["text", *SAID], [name, *SPEAKERS], separator=separator)
    assert read(rows) == list(zip(NAMES, SAID, SPEAKERS, strict=True))


@pytest.mark.parametrize("separator", "|,\t")
def test_the_text_may_come_before_the_name(separator):
    assert [row.text for row in parse(table(SAID, NAMES, separator=separator)).rows] == SAID


@pytest.mark.parametrize(
    "said",
    [
        ["cat", "dog", "bird", "fish"],
        ["你好吗", "今天很好", "我们走吧", "谢谢你们"],
        ["Ɖeviawo le fefem.", "Mele dɔ wɔm.", "Ŋdi na mi.", "Akpe na wò."],
        ["YOU HAVE IT", "WE PAID", "THEY LEFT", "GO ON"],
        ["Say it again.", "Say it again.", "Say it again.", "Say it again."],
    ],
)
def test_texts_of_any_kind_are_told_from_speakers(said):
    speakers = ["anna", "bob", "anna", "bob"]
    assert read(table(NAMES, speakers, said)) == list(zip(NAMES, said, speakers, strict=True))
    assert read(table(NAMES, said, speakers)) == list(zip(NAMES, said, [None] * 4, strict=True))


def test_the_normalised_text_is_preferred_and_never_stood_in_for_by_a_name():
    text = "u0|anna|It is 5.|It is five.\nu1|bob|Go on.|\nu2|anna||\nu3|bob|Dr. No.|Doctor No."
    assert [row.text for row in parse(text).rows] == ["It is five.", "Go on.", "", "Doctor No."]
    assert parse(text).rows[2].fault


@pytest.mark.parametrize("other", OTHER_TEXTS.values(), ids=OTHER_TEXTS)
def test_two_columns_of_other_sentences_are_refused_until_a_header_or_the_flag_chooses(other):
    text = table(NAMES, SAID, other)
    doubt = r"column 2 .* column 3 .* first line.*--columns id,text,- or --columns id,-,text"
    with pytest.raises(SonorantError, match=doubt):
        parse(text)
    assert [row.text for row in parse(f"file|en|text\n{text}").rows] == other
    assert [row.text for row in parse(text, "id,text,-").rows] == SAID


def test_a_separator_inside_one_text_does_not_cut_it_short():
    rows = parse("u0|One two.\nu1|This way | or that way.\nu2|Go on.|checked\nu3|Hi.\na|Oh.").rows
    assert [row.text for row in rows] == ["One two.", "", "Go on.", "Hi.", "Oh."]
    assert "more columns" in rows[1].fault


@pytest.mark.parametrize("header", ["", "file, text, speaker\n"])
def test_a_space_after_each_comma_with_some_texts_in_quotes(header):
    said = [f'"{text}"' if "," in text else text for text in SAID]
    speakers = ["anna", "bob", "anna", "bob"]
    text = header + table(NAMES, said, speakers, separator=", ")
    flag = None if header else "id,text,speaker"
    assert read(text, flag) == list(zip(NAMES, SAID, speakers, strict=True))


@pytest.mark.parametrize("separator", "|\t")
def test_a_quote_joins_lines_only_within_one_cell(separator):
    text = 'u0|"One\ntwo."\nu1|"Go on,\nu2|and on."'.replace("|", separator)
    assert [row.text for row in parse(text).rows] == ["One two.", '"Go on,', 'and on."']


def test_numbers_that_follow_the_length_of_the_text_are_not_speakers():
    text = "\n".join(f"u{i % 4}|{'Go on. ' * (i % 6 + 1)}|{i % 6 + 2}" for i in range(24))
    assert parse(text).speaker is None


def test_an_empty_first_cell_keeps_its_place():
    assert read("\tfile\ttext\n0\tu0\tOne.\n\tu1\tTwo.") == [
        ("u0", "One.", None),
        ("u1", "Two.", None),
    ]


@pytest.mark.parametrize("top", ["", "start,end,label\n", '#!MLF!#\n"*/a.lab"\n', "Take one\n\n"])
@pytest.mark.parametrize("separator", [" ", "\t", ",", ";", "|"])
def test_labels_read_the_same_however_they_were_saved(top, separator):
    rows = [("0", "500000", "x^x-sil+a=x;1|2"), ("500000", "900000", "x^sil-a+x=x;1|2")]
    plain = parse_labels("\n".join(map(" ".join, rows)))
    assert parse_labels(top + "\n\n".join(map(separator.join, rows)) + "\n.\n") == plain


def test_english_labels_in_capitals(voice):
    labels = "\n".join(span.text for span in voice.say("Is it far, Al?").timings.labels)
    assert voice.frontend.labels(labels.upper()) == voice.frontend.labels(labels)
