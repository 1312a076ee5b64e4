import json
import tracemalloc

import numpy as np
import pytest
import soundfile

import sonorant
import sonorant_singing
from singing_support import heard_pitch, middle, midi, musicxml
from sonorant_singing import sing
from sonorant_singing.performance import perform
from sonorant_singing.song import note_name
from support import ROOT

EXAMPLE = ROOT / "examples/row-your-boat.musicxml"
TUNE = "tempo=80 r:1 F3:1:so- A3:.5:-fa G3:.5 | C4:2:sea r:1 | A3:1:to- r:1 F3:1:-day | r:1"
PITCHES = [53, 57, 55, 60, 57, 53]


@pytest.fixture
def score(tmp_path):
    def write(tune=TUNE):
        (path := tmp_path / "song.musicxml").write_text(musicxml(tune), encoding="utf-8")
        return path

    return write


@pytest.mark.filterwarnings("ignore:.*leaves the voice's range")
@pytest.mark.parametrize("name", [row["name"] for row in sonorant.voices()])
def test_every_bundled_voice_sings_in_tune_and_in_time(score, name):
    speech = sing(score(), name)
    assert speech.seconds == pytest.approx(7.5, abs=0.005)
    notes, track = speech.timings.notes, heard_pitch(speech)
    assert [note.text for note in notes] == list(map(note_name, PITCHES))
    assert [note.start / 0.75 for note in notes] == pytest.approx([1, 2, 2.5, 3, 6, 8])
    assert [np.nanmedian(middle(track, note)) for note in notes] == pytest.approx(PITCHES, abs=0.3)
    assert [own.text for own in speech.timings.syllables] == ["so", "fa", "sea", "to", "day"]
    assert [own.text for own in speech.timings.words] == ["sofa", "sea", "today"]
    levels = np.square(speech.samples[: len(track) // 10 * speech.rate // 20]).reshape(
        -1, speech.rate // 20
    )
    levels = np.sqrt(levels.mean(axis=1))
    assert (
        max(levels[:8].max(), levels[80:84].max(), levels[108:115].max(), levels[-8:].max()) < 1e-3
    )
    assert 0.03 < levels[50:70].min() < levels.max() < 0.15


def test_vowels_start_on_the_beat_and_consonants_come_before_it(score):
    speech = sing(score())
    phones, track = speech.timings.phones, heard_pitch(speech)
    assert " ".join(phone.text for phone in phones) == "s ow f ax s iy t ax d ey"
    assert [own.start for own in phones[1::2]] == pytest.approx(
        [0.75, 1.5, 2.25, 4.5, 6], abs=0.003
    )
    assert all(0.03 < own.end - own.start < 0.16 for own in phones[::2])
    for consonant in phones[:8:2]:
        inside = round(100 * (consonant.start + consonant.end))
        voiced = inside + np.isfinite(track[inside:]).argmax()
        # The tracker's window hears voicing up to 15 ms before it starts.
        assert -0.045 < voiced / 200 - consonant.end < 0.031


def test_long_notes_have_vibrato_and_changes_of_note_glide(score):
    f0 = sing(score("tempo=60 r:1 A3:3:ah E4:.3333 A3:1")).f0
    cents = 1200 * np.log2(f0[320:720] / 220)
    assert 15 < np.abs(cents).max() < 30
    assert np.abs(np.fft.rfft(cents)).argmax() / 2 == 5.5
    assert np.ptp(f0[820:845]) < 0.01
    assert np.count_nonzero((f0[780:820] > 228) & (f0[780:820] < 322)) >= 8


def test_dynamics_are_heard(score):
    song = sing(score("tempo=60 r:1 p A3:1:la r:1 f A3:1:la"))
    starts = (round(seconds * song.rate) for seconds in (1.25, 3.25))
    soft, loud = (song.samples[at : at + song.rate // 2].std() for at in starts)
    assert 20 * np.log10(loud / soft) == pytest.approx(9, abs=0.5)


def test_words_with_more_or_fewer_vowels_than_notes(score):
    timings = sing(score("r:1 A3:1:1.Heaven, A3:1:bless- B3:1:-ed A3:1:hmm A3:1:21")).timings
    assert [own.text for own in timings.words] == ["heaven", "blessed", "hmm", "21"]
    held = [own.text for own in timings.phones if own.end - own.start > 0.25]
    assert held == ["eh", "eh", "ih", "m", "ah"]


def test_a_song_that_starts_at_once_keeps_its_length_and_its_first_consonant(score):
    speech = sing(score("A3:1:star"))
    assert speech.seconds == 0.5
    assert [own.text for own in speech.timings.phones] == ["s", "t", "aa", "r"]
    assert 0 < speech.timings.phones[2].start <= 0.025


def test_a_part_out_of_range_gets_a_transposition_that_fits(score, recwarn):
    with pytest.warns(sonorant.SonorantWarning, match=r"from bar 2.*Try --transpose -12"):
        sing(path := score("C4:1:the D4:1:low | A5:1:high"), "slt")
    sing(path, "slt", transpose=-12)
    assert not recwarn.list


def test_lyrics_that_the_voice_cannot_read_name_their_bar(score):
    with pytest.raises(
        sonorant.SonorantError, match=r"song.musicxml: bar 2: .*cannot pronounce 'さ'"
    ):
        sing(score("C4:1:la | C4:1:さ"), "slt")


def test_memory_does_not_grow_with_the_song(score, voice):
    peaks = []
    for verses in (1, 4, 30):
        path = score(" | ".join(["tempo=30 A3:2:la r:1"] * verses))
        tracemalloc.start()
        assert sum(
            chunk.seconds for chunk in sonorant_singing.stream(path, voice)
        ) == pytest.approx(6 * verses)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.3 * peaks[1]


def test_the_command_sings_the_example(cli, tmp_path):
    out, timings = tmp_path / "song.flac", tmp_path / "song.json"
    assert (
        cli("sing", EXAMPLE, "-o", out, "--timings", timings, "--transpose=-5", "--tempo=180")[0]
        == 0
    )
    assert soundfile.info(out).duration == 9
    assert json.loads(timings.read_text())["notes"][0] == {"start": 1, "end": 1.5, "text": "G3"}
    status, _, errors = cli("sing", EXAMPLE, "-o", tmp_path / "none.wav", "--verse=2")
    assert (status, "no verse 2" in errors, (tmp_path / "none.wav").exists()) == (1, True, False)


def test_the_encoding_reaches_the_lyrics_from_the_command_python_and_the_server(
    cli, voice, tmp_path
):
    path = midi(tmp_path / "old.mid", [(0.5, 57, "café")], charset="cp1252")
    command = "sing", path, "-v", "slt", "-o", tmp_path / "a.wav", "--timings", tmp_path / "a.json"
    status, _, errors = cli(*command)
    assert (status, "old.mid" in errors, "--encoding" in errors) == (1, True, True)
    assert cli(*command, "--encoding", "cp1252")[0] == 0
    assert json.loads((tmp_path / "a.json").read_text())["words"][0]["text"] == "café"
    (served,) = perform(voice, path.read_bytes(), {"encoding": "cp1252"}, print)
    for speech in (served, sing(path, voice, encoding="cp1252")):
        assert [word.text for word in speech.timings.words] == ["café"]
