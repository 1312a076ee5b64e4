"""Scores and MIDI files as notation and karaoke programs save them."""

import sys

import mido
import pytest

from singing_support import midi, musicxml
from sonorant import SonorantError
from sonorant_singing.reading import Request, read_song
from sonorant_singing.song import phrases, with_breaths


def read(score, **request):
    return read_song(score.encode() if isinstance(score, str) else score, Request(**request))


def words(score, **request):
    notes = read(score, **request).notes
    return "".join(" " * note.starts_word + note.syllable for note in notes).strip()


def pitches(score):
    return [note.pitch for note in read(score).notes]


def marked(tune, **tokens):
    """Write a tune in which `NAME=x` stands for some XML."""
    score = musicxml(tune)
    for name, xml in tokens.items():
        score = score.replace(f'<sound {name}="x"/>', xml)
    return score


def printed(content):
    content = content if content.startswith("<") else f"<words>{content}</words>"
    return f"<direction><direction-type>{content}</direction-type></direction>"


SIGNS = {
    "DC": printed("D.C. al Fine"),
    "DS": printed("D.S. al Coda"),
    "FINE": printed("Fine."),
    "RIT": printed("rit. al fine"),
    "S": printed("<segno/>"),
    "CODA": printed("<coda/>"),
    "BARS": '<barline location="left" segno="s"><segno/></barline>',
    "AGAIN": '<barline><repeat direction="backward" after-jump="yes"/></barline>',
    "LATE": '<sound dacapo="yes" time-only="2"/>',
    "THIRD": '<barline location="left"><ending number="3" type="start"/></barline>',
    "RIGHT": '<barline location="right"><repeat direction="forward"/></barline>',
}


@pytest.mark.parametrize(
    ("bars", "expected"),
    [
        ("a FINE=x | b DC=x", "aba"),
        ("a RIT=x | b DC=x", "abab"),
        ("a FINE=x | b", "ab"),
        ("a | S=x b CODA=x | c DS=x | CODA=x d", "abcbd"),
        ("a | BARS=x b | c dalsegno=s", "abcbc"),
        ("segno=p a | segno=q b | c dalsegno=q", "abcbc"),
        ("segno=p a | segno=q b | c dalsegno=p", "abcabc"),
        ("segno=p a | b dalsegno=p | segno=q c | d dalsegno=q", "ababcdcd"),
        ("a tocoda=q | b dacapo=yes | coda=p c | coda=q d :|", "abadcd"),
        ("a tocoda=q | b dacapo=yes | coda=q c :|", "abacc"),
        ("a AGAIN=x | b dacapo=yes", "aabaab"),
        ("a :| | b dacapo=yes", "aabab"),
        ("a | |: b LATE=x | c :|", "abcbabc"),
        ("a | forward-repeat=yes b :|", "abb"),
        ("a RIGHT=x | b :|", "abb"),
        ("|: a | |: b :| | c :|", "abbcabbc"),
        ("|: a | [1 b :| | [2 |: c ] | d :|", "abacdcd"),
        ("|: a | [1 b :| | [2 c | |: d :| | e", "abacdde"),
        ("|: a | [1 b :| | [2 c | d | e :|", "abacdede"),
        ("a | [1 b ] | c :| | [2 d ]", "abcad"),
        ("a | [1 b :| | [2 c :| | THIRD=x d ]", "abacad"),
        ("a | [1 b dacapo=yes ] | [2 c ]", "abac"),
        ("a | S=x b | [1 c ] | [2 d ]", "abcbd"),
    ],
)
def test_repeats_and_jumps(bars, expected):
    tune = " ".join(f"C4:1:{token}" if token.isalpha() else token for token in bars.split())
    assert words(marked(tune, **SIGNS)) == " ".join(expected)


def test_a_jump_with_no_target_is_reported():
    song = read(musicxml("C4:1:a | C4:1:b dalsegno=s"))
    assert (len(song.notes), song.remarks) == (
        2,
        ["bar 2 jumps to a segno, but none comes before it"],
    )


@pytest.mark.parametrize(
    ("tune", "expected"),
    [
        ("C4:2:one back D4:1:/two E4:1:/more :|", "one two more"),
        ("C4:1:a/x C4:1:b back r:1 D4:.5:/y D4:.5:/z :|", "a b x y z"),
        # Two singers on one staff.
        ("E4:1:go E4:1:home back C4:.5:stay C4:1.5:here", "go home"),
        # A refrain, with an upbeat in the last bar of the verses.
        ("C4:1:a/x C4:1:oh | C4:1:hey :|", "a oh hey x oh hey"),
        ("C4:1:a-/x | C4:1:-way | C4:1:b/y :|", "away b x y"),
        ("C4:1:a/be- | C4:1:b | C4:1:c/-low :|", "a b c below"),
        # Upbeats that only the second verse has.
        ("C4:1:/and | C4:1:a/x :|", "a and x"),
        ("C4:1:so | |: C4:1:a/x r:1 C4:1:/then :|", "so a then x"),
        ("C4:1:a C4:1:-b C4:1:c- C4:1:d", "a b cd"),
        ("C4:1:1.One/2. C4:1:be\ue551in/two :|", "One be in two"),
        ("D4:0:hap- E4:1:-py", "happy"),
    ],
)
def test_verses_and_voices(tune, expected):
    assert words(musicxml(tune)) == expected


def test_a_melisma_stays_in_the_voice_of_its_verse():
    assert pitches(musicxml("C4:1:a D4:1 back E4:1:/b F4:1 :|")) == [60, 62, 64, 65]


def test_verses_as_sibelius_numbers_them_and_by_time_only():
    score = musicxml("C4:1:one/two D4:1:/blue :|")
    assert words(score.replace('lyric number="', 'lyric number="part1verse')) == "one two blue"
    score = musicxml("C4:1:one/two :|").replace('"backward"', '"backward" times="3"')
    for number, times in ("1", "1, 2"), ("2", "3"):
        score = score.replace(
            f'lyric number="{number}"', f'lyric number="{number}" time-only="{times}"'
        )
    assert words(score) == "one one two"


def test_a_part_with_two_staves():
    score = musicxml("C3:1 D3:1 back E4:1:on F4:1", attributes="<staves>2</staves>")
    for voice in "12":
        score = score.replace(f"<voice>{voice}</voice>", f"<voice>1</voice><staff>{voice}</staff>")
    assert (words(score), pitches(score)) == ("on", [64, 65])


def test_cue_notes_are_silent_but_for_musescores_small_notes():
    score = musicxml("C4:1:one | G5:1 | G5:1:small | D4:1:two")
    score = score.replace("<pitch><step>G", "<cue/><pitch><step>G")
    assert pitches(score) == [60, 62]
    assert "bar 3: words on rests and cue notes" in read(score).remarks[0]
    program = (
        "<identification><encoding><software>MuseScore 4</software></encoding></identification>"
    )
    assert pitches(score.replace("<part-list>", f"{program}<part-list>")) == [60, 79, 62]


def test_two_fonts_an_elision_a_spoken_word_and_an_octave_down():
    score = musicxml("D4:1:L@ord D4:1:the#end B4:1:hey B4:1")
    score = score.replace("@", "</text><text>").replace("#", "</text><elision/><text>")
    score = score.replace(
        "<pitch><step>B</step><alter>0</alter><octave>4</octave></pitch>", "<unpitched/>"
    )
    down = "<transpose><chromatic>0</chromatic><octave-change>-1</octave-change></transpose>"
    assert words(score) == "Lord the end hey"
    assert pitches(score.replace("</attributes>", f"{down}</attributes>")) == [50] * 3


def test_the_work_of_reading_grows_as_the_bars_do():
    def steps(bars):
        score, events = musicxml(" | ".join(["< C4:1:a/b C4:1:c ! :|"] * bars)), []
        before = sys.getprofile()
        sys.setprofile(lambda *_: events.append(None))
        try:
            read(score)
        finally:
            sys.setprofile(before)
        return len(events)

    read(musicxml("C4:1:a"))
    assert steps(100) < 4.1 * steps(25)


def test_too_many_words_on_a_note_or_notes_in_a_song_are_refused():
    with pytest.raises(SonorantError, match="bar 1: a note has over 300 letters"):
        read(musicxml("C4:1:@").replace("@", "word " * 3000))
    with pytest.raises(SonorantError, match="100,000 notes"):
        read(musicxml("C4:1:a " * 200 + ":|").replace('"backward"', '"backward" times="999"'))


@pytest.mark.parametrize("bar", ["C4:4", "C4:4:-la-", "C4:.0833:-la-"])
def test_an_endless_word_is_sung_in_short_phrases(bar):
    score = musicxml(f"C4:4:la- | |: {bar} :|").replace('"backward"', '"backward" times="440"')
    runs = list(phrases(with_breaths(read(score).notes)))
    assert sum(map(len, runs)) == 441
    assert all(run[-1].end - run[0].start <= 60 and len(run) <= 400 for run in runs)
    assert all(run[0].starts_word for run in runs)


@pytest.mark.parametrize(
    ("kind", "opening", "texts"),
    [
        ("lyrics", ["{@LATIN}", "{#Title=A Song}{#}"], ["Ne", "ver ", "more "]),
        ("lyrics", [], ["Ne", "ver\\r", "more "]),
        ("lyrics", [], ["Ne-", "ver\r", "[Am]more\n"]),
        ("lyrics", ["@KMIDI KARAOKE FILE", "@TA Song"], ["\\Ne", "ver", " more"]),
        ("text", ["@KMIDI KARAOKE FILE", "%F#m"], ["\\Ne", "ver", "/more"]),
        ("text", ["@KMIDI KARAOKE FILE", "notes/lyric track", "N:slow"], ["/Ne", "ver", " more"]),
        ("text", ["Sequenced by someone"], ["/Ne", "ver", " more"]),
    ],
)
def test_only_the_words_of_a_midi_file_are_sung(tmp_path, kind, opening, texts):
    rows = [*((0, None, text) for text in opening), *((1, 60, text) for text in texts)]
    other = [(1, None, mido.MetaMessage("text", text="Piano by someone"))]
    data = midi(tmp_path / "a.mid", other, rows, kind=kind).read_bytes()
    assert words(data) == words(b"RIFF....RMIDdata...." + data) == "Never more"


def test_a_midi_file_may_declare_its_encoding_and_its_readings(tmp_path):
    rows = [(0, None, "{@JP}"), (1, 60, "空[そ]"), (1, 60, "ら")]
    assert words(midi(tmp_path / "a.mid", rows, charset="cp932").read_bytes()) == "そ ら"


def test_each_track_of_a_duet_keeps_its_own_words(tmp_path):
    upper, lower = [(1, 67, "Ne"), (1, 67, "ver ")], [(1, 48, "Oh "), (1, 48, "no ")]
    data = midi(tmp_path / "a.mid", upper, lower).read_bytes()
    assert (words(data), words(data, part="2")) == ("Never", "Oh no")


@pytest.mark.parametrize(("name", "under"), [("Solo", 64), ("Track", 40)])
def test_the_melody_is_found_and_named_though_the_bass_fits_the_words(tmp_path, name, under):
    lyrics = [(1, None, text) for text in ("/one", " two", " three")]
    tune = [(1, 67, mido.MetaMessage("track_name", name=name)), (1, 69, ""), *[(0.5, 71, "")] * 2]
    song = read(
        midi(tmp_path / "a.kar", lyrics, [(1, under, "")] * 3, tune, kind="text").read_bytes()
    )
    assert [note.pitch for note in song.notes] == [67, 69, 71, 71]
    assert f"part 2 of 2, '{name}', is taken for the melody" in song.remarks[0]
