import numpy as np
import pytest

from sonorant.api import load_frontend
from sonorant_split.book import Break, parse_book
from sonorant_split.cutting import DIFFERS, HEADING, NO_PAUSE, NOT_IN_TEXT, Cutter
from sonorant_split.following import OTHER
from sonorant_split.script import Script
from sonorant_split.subtitles import spoken_text
from sonorant_split.transcribing import Sound


def sentences(text):
    book = parse_book(text)
    ends = np.flatnonzero(book.breaks == Break.SENTENCE) + 1
    return [book.quote(first, stop) for first, stop in zip([0, *ends], ends, strict=False)]


@pytest.mark.parametrize(
    "expected",
    [
        ['"Well--I don\'t know," said Mr. Smith.', "'Go!' he cried.", "It cost $5.50 & more."],
        ["« Bonjour ! » dit-il.", "— Où vas-tu ?", "Il dit : « Non. »"],
        ["„Ja“, sagte er am 3. Mai.", "»Nein!«"],
        ["你好，世界。", "「再见」他说。"],
        ["यह किताब है।", "¿Qué tal?"],
    ],
)
def test_sentences_keep_their_spelling_and_marks(expected):
    assert sentences(" ".join(expected)) == expected


def test_wrapped_text_is_joined_and_its_headings_are_known():
    text = (
        "CHAPTER TWO.\n\nThe Hill\n\n* * *\n\nA stone-\ncutter saw the moun-\ntain of\n\nglass | "
        "and\nTom saw a mountain too. It\nwas tall. It was\nbare. So it goes."
    )
    assert sentences(text)[:3] == [
        "CHAPTER TWO.",
        "The Hill",
        "A stone-cutter saw the mountain of glass and Tom saw a mountain too.",
    ]
    assert np.flatnonzero(parse_book(text).headings).tolist() == [0, 1, 2, 3]


def test_a_list_has_a_sentence_on_each_line():
    assert sentences("One is here.\nTwo has no stop\nThree has.\nFour too!")[1] == "Two has no stop"


def test_long_runs_of_marks_are_no_words():
    assert len(parse_book("-" * 20_000 + "\n" + '"' * 20_000 + " word")) == 1


def test_srt_loses_all_that_is_not_spoken():
    srt = (
        "1\n00:00:01,000 --> 00:00:02,000\n{\\an8}<i>JOHN: Tom &amp; I</i>\n- [bang] left.\n\n"
        "2\n00:09:02,5 --> 0:00:01,000 X1:4\n♪ ♪\n(laughs) Note: it is 5 < 6\n"
        "3\n00:00:05,000 --> 00:00:06,000\n>> in\n1984\n"
    )
    assert spoken_text(prose := "At 10:30 he [sic] left.\n1 --> 2") == prose
    assert spoken_text(srt).split("\n") == ["Tom & I", "left.", "Note: it is 5 < 6", "in", "1984"]


def test_rolling_captions_are_said_once():
    vtt = (
        "WEBVTT\nKind: captions\n\nSTYLE\n::cue { color: red }\n\n"
        "intro\n00:01.000 --> 00:02.000 align:start\n \n<v Ann>we<00:01.500><c> went</c>\n\n"
        "NOTE not said\n\n00:02.000 --> 00:02.010\nwe went\n \n\n"
        "00:02.010 --> 00:03.000\nwe went\nto the\n\n00:03.000 --> 00:04.000\nto the sea\n\n"
        "last\n00:04.000 --> 00:05.000\nto the sea\nat noon\n"
    )
    assert spoken_text(vtt) == "we went\nto the sea\nat noon"


def test_tags_with_classes_go_and_a_cue_that_the_next_starts_with_stays():
    vtt = (
        "WEBVTT\n\n00:01.000 --> 00:02.000\n<c.bg-black>Go</c>\n\n"
        "00:02.000 --> 00:03.000\n<v.first-speaker A>Go away.\n"
    )
    assert spoken_text(vtt) == "Go\nGo away."


@pytest.mark.parametrize(
    ("cues", "words"),
    [
        (["Go", "Go away.", "No", "No way."], None),
        (["Not me.", "Not me.", "Not me.", "Stop."], None),
        (["<c.color#E5E5E5>Go</c>&lrm;", "<ruby>山<rt.small>やま</ruby>"], ["Go", "山"]),
        (["we", "we went", "we went to", "we went to sea"], ["we went to sea"]),
    ],
)
def test_only_captions_that_roll_lose_their_repeats(cues, words):
    vtt = "".join(f"00:0{n}.000 --> 00:0{n}.900\n{cue}\n\n" for n, cue in enumerate(cues))
    assert spoken_text(vtt).split("\n") == (words or cues)


def test_a_name_that_starts_many_lines_is_a_speakers():
    cues = (f"00:0{n}.000 --> 00:0{n}.500\nAnn Lee: line {n}\n\n" for n in range(3))
    assert spoken_text("".join(cues)) == "line 0\nline 1\nline 2"


def test_a_word_is_said_as_in_its_sentence():
    script = Script(parse_book("I paid $5 million for 21 of them."), load_frontend("slt"))
    said = [[script.phones[p - 1] for slot in script.ways(w) for p in slot[0]] for w in range(8)]
    assert " ".join(said[2] + said[3]) == "f ay v m ih l y ax n d aa l er z"
    assert " ".join(said[5]) == "t w eh n t iy w ah n"


def cut(heard):
    """Each word lasts 0.4 s. `/N` is a pause of N frames, `?` another sound, and `*` a doubt."""
    tokens = heard.split(" ")
    text = " ".join(token.lstrip("*") for token in tokens if token[0] not in "/?")
    script, sounds, now, word = Script(parse_book(text), load_frontend("slt")), [], 0, 0
    for token in tokens:
        if token[0] == "/":
            now += int(token[1:])
            continue
        pause = now - (sounds[-1].stop if sounds else 0)
        if sounds:
            sounds[-1].after = pause
        sounds.append(Sound(OTHER if token == "?" else word, now, now + 40, token[0] == "*", pause))
        now, word = now + 40, word + (token != "?")
    sounds[-1].after = now - sounds[-1].stop
    return [
        (script.book.quote(s.words.start, s.words.stop) if s.words else "", s.reason)
        for s in Cutter(script, now).stretches(sounds)
    ]


CLAUSE = "the old man went down to the sea"


def test_cuts_are_at_sentences_that_a_pause_follows():
    assert cut("/50 Oh! /30 We ran home. /40 They sat still. It rained, /60 and we slept. /50") == [
        ("Oh! We ran home.", ""),
        ("They sat still. It rained, and we slept.", ""),
    ]


def test_the_sound_part_of_a_long_sentence_is_saved():
    assert cut(f"/50 So {CLAUSE}, /30 and *then {CLAUSE}. /50") == [
        (f"So {CLAUSE},", ""),
        (f"and then {CLAUSE}.", DIFFERS),
    ]


def test_an_added_word_spoils_both_its_sides():
    reasons = [reason for _, reason in cut(f"/50 So {CLAUSE} /30 ? /30 with his dog. /50")]
    assert reasons == [DIFFERS, NOT_IN_TEXT, DIFFERS]


def test_a_text_with_no_punctuation_is_cut_in_its_pauses():
    assert cut(f"/50 {f'{CLAUSE} /70 ' * 5}".strip()) == [(CLAUSE, "")] * 5
    assert [reason for _, reason in cut(f"/50 {f'{CLAUSE} ' * 9}/70")] == [NO_PAUSE]


def test_a_title_after_an_announcement_is_left_out():
    heard = f"/50 ? /50 The Long Road\n\n /80 Then {CLAUSE}. /50 So he did. /50 It was cold. /50"
    assert cut(heard)[:3] == [
        ("", NOT_IN_TEXT),
        ("The Long Road", HEADING),
        (f"Then {CLAUSE}.", ""),
    ]
