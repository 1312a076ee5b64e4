"""Ten traditional songs in the public domain, and the writing of notes as a MIDI file."""

import re
from pathlib import Path

import mido

# The tempo, the lyrics, and the notes. A note lasts one beat unless a number follows a colon.
# `_` holds a syllable over one more note, and `r` is a rest.
TUNES = {
    "twinkle": (
        100,
        "Twin- kle twin- kle lit- tle star how I won- der what you are up a- bove the world so "
        "high like a dia- mond in the sky",
        "C4 C4 G4 G4 A4 A4 G4:2 F4 F4 E4 E4 D4 D4 C4:1.5 r:.5 G4 G4 F4 F4 E4 E4 D4:2 "
        "G4 G4 F4 F4 E4 E4 D4:2",
    ),
    "mary": (
        120,
        "Ma- ry had a lit- tle lamb lit- tle lamb lit- tle lamb Ma- ry had a lit- tle lamb its "
        "fleece was white as snow",
        "E4 D4 C4 D4 E4 E4 E4:2 D4 D4 D4:2 E4 G4 G4:1.5 r:.5 E4 D4 C4 D4 E4 E4 E4 E4 "
        "D4 D4 E4 D4 C4:3",
    ),
    "row": (
        270,
        "Row row row your boat gent- ly down the stream mer- ri- ly mer- ri- ly mer- ri- ly "
        "mer- ri- ly life is but a dream",
        "C4:3 C4:3 C4:2 D4 E4:3 E4:2 D4 E4:2 F4 G4:5 r C5 C5 C5 G4 G4 G4 E4 E4 E4 C4 C4 C4 "
        "G4:2 F4 E4:2 D4 C4:6",
    ),
    "london": (
        120,
        "Lon- don Bridge is fall- ing down fall- ing down fall- ing down Lon- don Bridge is "
        "fall- ing down my fair la- dy",
        "G4:1.5 A4:.5 G4 F4 E4 F4 G4:2 D4 E4 F4:2 E4 F4 G4:1.5 r:.5 G4:1.5 A4:.5 G4 F4 E4 F4 "
        "G4:2 D4:2 G4:2 E4 C4:3",
    ),
    "yankee": (
        180,
        "Yan- kee Doo- dle went to town a rid- ing on a po- ny stuck a feath- er in his cap and "
        "called it mac- a- ro- ni",
        "F4 F4 G4 A4 F4 A4 G4 C4 F4 F4 G4 A4 F4:2 E4 r F4 F4 G4 A4 A#4 A4 G4 F4 E4 C4 D4 E4 "
        "F4:2 F4:2",
    ),
    "jingle": (
        170,
        "Jin- gle bells jin- gle bells jin- gle all the way oh what fun it is to ride in a one "
        "horse o- pen sleigh",
        "E4 E4 E4:2 E4 E4 E4:2 E4 G4 C4:1.5 D4:.5 E4:3 r F4 F4 F4:1.5 F4:.5 F4 E4 E4 E4:.5 E4:.5 "
        "G4 G4 F4 D4 C4:4",
    ),
    "grace": (
        100,
        "A- maz- ing _ grace how sweet the sound that saved a _ wretch like me I once was _ lost "
        "but now am found",
        "G3 C4:2 E4:.5 C4:.5 E4:2 D4 C4:2 A3 G3:2 G3 C4:2 E4:.5 C4:.5 E4:2 D4 G4:4 r E4 G4:2 "
        "E4:.5 C4:.5 E4:2 D4 C4:2 A3 G3:2",
    ),
    "susanna": (
        180,
        "I _ come from Al- a- ba- ma with a ban- jo on my knee I'm _ going to Louis- i- an- a "
        "my _ true love for to see",
        "C4:.5 D4:.5 E4 G4 G4:1.5 A4:.5 G4 E4 C4:1.5 D4:.5 E4 E4 D4 C4 D4:2 r C4:.5 D4:.5 E4 G4 "
        "G4:1.5 A4:.5 G4 E4 C4:1.5 D4:.5 E4 E4 D4 D4 C4:3",
    ),
    "silent": (
        130,
        "Si- _ lent night ho- _ ly night all is calm all is bright round yon vir- _ gin "
        "moth- er and child",
        "E4:1.5 F#4:.5 E4 C#4:3 E4:1.5 F#4:.5 E4 C#4:2 r B4:2 B4 G#4:3 A4:2 A4 E4:2 r F#4:2 F#4 "
        "A4:1.5 G#4:.5 F#4 E4:1.5 F#4:.5 E4 C#4:3",
    ),
    "clementine": (
        100,
        "In a cav- ern in a can- yon ex- ca- vat- ing for a mine dwelt a min- er for- ty nin- er "
        "and his daugh- ter Clem- en- tine",
        "D4:.75 D4:.25 D4 A3 F#4:.75 F#4:.25 F#4 D4 D4:.5 F#4:.5 A4:1.5 A4:.5 G4:.5 F#4:.5 E4:1.5 "
        "r:.5 E4:.75 F#4:.25 G4 G4 F#4:.75 E4:.25 F#4 D4 D4:.5 F#4:.5 E4:1.5 A3:.5 C#4:.5 E4:.5 "
        "D4:2",
    ),
}
_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
# With MIDI's usual tempo, a tick is a millisecond.
_TICKS = 500


def write_midi(path: Path, notes: list[tuple[float, float, int, str]]) -> None:
    """From the start and the end in seconds, the MIDI number and the syllable of each note."""
    track, now = mido.MidiTrack(), 0
    for start, end, pitch, syllable in notes:
        start, end = round(1000 * start), round(1000 * end)
        track.append(mido.MetaMessage("lyrics", text=syllable, time=start - now))
        track.append(mido.Message("note_on", note=pitch, velocity=80))
        track.append(mido.Message("note_off", note=pitch, time=end - start))
        now = end
    mido.MidiFile(ticks_per_beat=_TICKS, charset="utf-8", tracks=[track]).save(path)


def write_tune(path: Path, tempo: float, lyrics: str, tune: str) -> str:
    """Gives the words."""
    syllables, notes, now = lyrics.split(), [], 0.0
    for name, octave, beats in re.findall(r"(r|[A-G]#?)(\d?):?([\d.]*)", tune):
        start, now = now, now + float(beats or 1) * 60 / tempo
        if name != "r":
            pitch = _NAMES.index(name) + 12 * (int(octave) + 1)
            notes.append((start, now, pitch, syllables.pop(0).strip("_")))
    assert not syllables, path
    write_midi(path, notes)
    return " ".join(lyrics.replace("_ ", "").replace("- ", "").split())
