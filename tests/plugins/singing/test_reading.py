import io
import zipfile

import mido
import pytest

from singing_support import midi, musicxml
from sonorant import SonorantError
from sonorant_singing.reading import Request, read_song
from sonorant_singing.singer.layout import entries
from sonorant_singing.song import note_name

TUNE = "C4:1:café D4:1:two"


def read(score, **request):
    return read_song(score.encode() if isinstance(score, str) else score, Request(**request))


def sung(score, **request):
    """The notes, in short."""
    notes = read(score, **request).notes
    return " ".join(f"{note_name(n.pitch)}{'-' * n.joins or ':'}{n.syllable}" for n in notes)


def times(song):
    return [round(time, 3) for note in song.notes for time in (note.start, note.end)]


def archive(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return buffer.getvalue()


def test_a_pickup_a_tie_a_tuplet_a_rest_and_a_change_of_tempo():
    tune = "tempo=60 G3:1:a- | C4:2:-way | ~C4:1 D4:.3333 E4:.3333 F4:.3333 | r:1 G4:1:go | r:2"
    song = read(score := musicxml(tune, "r:1 | r:2 | r:2 | r:1 tempo=120 r:1 | r:2"))
    assert sung(score) == "G3:a C4-way D4: E4: F4: G4:go"
    assert times(song) == [0, 1, 1, 4, 4, 4.333, 4.333, 4.667, 4.667, 5, 6, 6.5]
    assert song.seconds == 7.5
    assert read(score, tempo=120).seconds == 3.75


def test_a_metronome_mark_with_a_dotted_beat():
    mark = "<metronome><beat-unit>quarter</beat-unit><beat-unit-dot/><per-minute>c. 40</per-minute>"
    mark = f"<direction><direction-type>{mark}</metronome></direction-type></direction>"
    assert read(musicxml(TUNE).replace("<note>", f"{mark}<note>", 1)).seconds == 2


@pytest.mark.parametrize(
    ("tune", "expected"),
    [
        ("C4:1:a/b :| | D4:1:c", "a b c"),
        ("C4:1:a | |: D4:1:b/c | [1 E4:1:d :| | [2 F4:1:/e ] | G4:1:f", "a b d c e f"),
        ("|: C4:1:a :| | |: D4:1:b/c | E4:1:d :|", "a a b d c d"),
        ("C4:1:a/z fine=yes | D4:1:b dacapo=yes", "a b z"),
        ("C4:1:a | segno=s D4:1:b tocoda=c | E4:1:c dalsegno=s | coda=c F4:1:d", "a b c b d"),
        ("C4:1:a | [1 D4:1:b :| | [2 E4:1:c fine=yes ] | F4:1:d dacapo=yes", "a b a c d a c"),
    ],
)
def test_repeats_take_the_verses_in_turn(tune, expected):
    assert " ".join(note.syllable for note in read(musicxml(tune)).notes) == expected


def test_a_repeat_goes_back_to_its_tempo():
    assert read(musicxml("tempo=60 C4:1:a | tempo=120 D4:1:b :|")).seconds == 3


def test_a_verse_can_be_chosen_and_the_chorus_stays():
    score = musicxml("C4:1:one/two | D4:1:all")
    assert sung(score, verse=2) == "C4:two D4:all"
    assert "verse 2" in read(score).remarks[0]
    with pytest.raises(SonorantError, match=r"no verse 3\. Its verses: 1, 2"):
        read(score, verse=3)


def test_the_sung_part_is_found_or_named():
    score = musicxml(Piano="C3:1 E3:1", Soprano="E4:1:hi G4:1:there", Bass="C3:1:hi C3:1:there")
    assert sung(score) == "E4:hi G4:there"
    assert sung(score, part="bass") == sung(score, part="3") == "C3:hi C3:there"
    with pytest.raises(SonorantError, match="Did you mean 'Soprano'"):
        read(score, part="Sopran")
    with pytest.raises(SonorantError, match=r"no part has lyrics.*Piano"):
        read(musicxml(Piano="C3:1"))


def test_chords_second_voices_grace_notes_and_transposing_parts():
    tune = "C4:1:low +E4:1 D4:0:grace F4:1 | A3:2 back G4:1:top A4:1:line"
    assert sung(musicxml(tune)) == "E4:low F4:grace G4:top A4:line"
    down = "<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose>"
    assert sung(musicxml("D4:1:a", attributes=down), transpose=12) == "C5:a"


def test_dynamics_and_a_hairpin():
    levels = [n.level for n in read(musicxml("p < C4:1:a C4:1:b C4:1:c ! | ff C4:1:d")).notes]
    assert levels == [-6, -4, -2, 5]


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16"),
        lambda text: text.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16-be"),
        lambda text: ("\r\n" + text).encode(),
        # An editor has saved these as Unicode, and left the declaration.
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("UTF-8", "UTF-16").encode(),
        lambda text: text.replace("UTF-8", "ISO-8859-1").encode(),
        lambda text: text.replace("\n", '<!DOCTYPE score-partwise PUBLIC "a" "b.dtd">').encode(),
        lambda text: archive({"song.musicxml": text}),
        lambda text: archive(
            {
                "a.xml": "<other/>",
                "META-INF/container.xml": '<container><rootfile full-path="b/c"/></container>',
                "b/c": text,
            }
        ),
    ],
)
def test_however_it_was_saved(saved):
    assert sung(saved(musicxml(TUNE))) == "C4:café D4:two"


def test_a_declared_encoding_with_several_bytes_a_letter():
    assert sung(musicxml("C4:1:さ").replace("UTF-8", "Shift_JIS").encode("shift_jis")) == "C4:さ"


@pytest.mark.parametrize("declared", ["UTF-8", "utf-8"])
def test_a_score_that_is_not_as_it_declares_needs_its_encoding(declared):
    data = musicxml("C4:1:łąka").replace("UTF-8", declared).encode("cp1250")
    with pytest.raises(SonorantError, match=r"line 2 is not text in UTF-8.*--encoding"):
        read(data)
    assert sung(data, encoding="cp1250") == "C4:łąka"
    with pytest.raises(SonorantError, match=r"^'polish' is not a text encoding"):
        read(data, encoding="polish")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (
            lambda: musicxml(TUNE).replace("\n", '<!DOCTYPE a [<!ENTITY b "c">]>'),
            "declares entities",
        ),
        (lambda: archive({"a.xml": bytes(40 << 20)}), "unpacks past the limit of 32 MB"),
        (lambda: archive({"a.mscx": "x"}), "holds no MusicXML"),
        (lambda: archive({"a.xml": musicxml(TUNE)})[:-30], "archive cannot be read"),
        (lambda: musicxml(TUNE)[:-20], "neither MusicXML nor MIDI"),
        (lambda: "<score-timewise/>", "part-wise"),
        (lambda: b"", "neither"),
        (lambda: b"MThd\0\0", "MIDI file is damaged"),
        (lambda: musicxml("C4:1:a | D4:200:b"), "bar 2: a note lasts over 60 s"),
        (lambda: musicxml("C4:1:a | D8:1:b"), "bar 2: no voice can sing D8"),
        (lambda: musicxml("C4:1:a | D4:1:b").replace(">D<", ">H<"), "bar 2: it cannot be read"),
        (lambda: musicxml(TUNE).replace("<duration>12", "<duration>x"), "bar 1: a bad number"),
        (lambda: musicxml("C4:1:a :|").replace('"backward"', '"backward" times="999999"'), "limit"),
    ],
)
def test_what_cannot_be_sung_is_refused_with_its_cause(make, cause):
    with pytest.raises(SonorantError, match=cause):
        read(make())


@pytest.mark.parametrize(
    ("lyrics", "options"),
    [
        (["A-", "way", "", "café"], {}),
        (["A", "way ", "", "café "], {}),
        (["/A", "way", "", " café"], {"kind": "text"}),
    ],
)
def test_midi_lyrics_in_each_convention(tmp_path, lyrics, options):
    slower = mido.MetaMessage("set_tempo", tempo=1_000_000)
    piano = [(0, None, "@KMIDI" * ("kind" in options)), *[(0.5, 48, "")] * 4, (1, 50, slower)]
    tune = list(zip([1, 1, 0.5, 0.5], [60, 62, 64, 65], lyrics, strict=True))
    data = midi(tmp_path / "a.mid", piano, tune, **options).read_bytes()
    assert sung(data) == "C4:A D4-way E4: F4:café"
    assert times(read(data)) == [0, 0.5, 0.5, 1, 1, 1.5, 1.5, 2]


def test_midi_lyrics_in_a_track_of_their_own(tmp_path):
    words, tune = [(1, None, "さ"), (1, None, "く")], [(1, 69, ""), (1, 71, "")]
    path = midi(tmp_path / "a.mid", words, [(0.25, 48, "")] * 8, tune)
    assert sung(path.read_bytes()) == "A4:さ B4:く"


@pytest.mark.parametrize(
    ("word", "encoding"),
    [("café", "cp1252"), ("łąka", "cp1250"), ("поле", "cp1251"), ("ソ", "shift_jis")],
)
def test_midi_lyrics_that_are_not_utf8_need_their_encoding(tmp_path, word, encoding):
    data = midi(tmp_path / "a.mid", [(1, 60, word)], charset=encoding).read_bytes()
    with pytest.raises(SonorantError, match=r"its lyrics.*--encoding"):
        read(data)
    assert sung(data, encoding=encoding) == f"C4:{word}"


def test_a_tracks_name_in_another_encoding_stops_no_song(tmp_path):
    rows = [(1, 60, mido.MetaMessage("track_name", name="Ténor")), (1, 62, "la")]
    data = midi(tmp_path / "a.mid", rows, charset="cp1252").read_bytes()
    assert sung(data) == sung(data, part="ténor", encoding="cp1252") == "C4: D4:la"


def test_a_corpus_of_songs_takes_the_encoding(tmp_path):
    midi(tmp_path / "a.mid", [(1, 60, "さ")], charset="shift_jis")
    (tmp_path / "a.wav").touch()
    with pytest.raises(SonorantError, match=r"a\.mid: its lyrics.*--encoding"):
        list(entries(tmp_path))
    assert "さ" in next(entries(tmp_path, encoding="shift_jis")).text
