"""From the bytes of a MusicXML or MIDI file to a song."""

import importlib.util
import math

from sonorant.api import SonorantError, decode, install_advice
from sonorant_singing.reading.request import Request
from sonorant_singing.song import Song, check_song

MAX_BYTES = 32 << 20
"""Of a file, and of what an archive unpacks to."""

_LIBRARIES = ("defusedxml", "mido")


def as_written(data: bytes, request: Request) -> Song:
    """Read a part of a MusicXML or MIDI file, unchecked. The content tells which it is."""
    if not all(map(importlib.util.find_spec, _LIBRARIES)):
        raise SonorantError(f"reading a score needs the extra `sing`: {install_advice('sing')}")
    if request.tempo is not None and not 0 < request.tempo < math.inf:
        raise SonorantError(f"the tempo must be a positive number, not {request.tempo:g}")
    if not math.isfinite(request.transpose):
        raise SonorantError("the transposition must be a number of semitones")
    decode(b"", request.encoding)  # This refuses a name that is no encoding.
    if data.startswith(b"RIFF") and data[8:16] == b"RMIDdata":
        data = data[20:]
    if data.startswith(b"MThd"):
        from sonorant_singing.reading.midi import read_midi

        return read_midi(data, request)
    from sonorant_singing.reading.document import parse_document
    from sonorant_singing.reading.musicxml import read_musicxml

    return read_musicxml(parse_document(data, MAX_BYTES, request.encoding), request)


def read_song(data: bytes, request: Request, speed: float = 1.0) -> Song:
    """Read the part to sing, transposed, at `speed` times its tempo, and within the limits."""
    if not 0 < speed < math.inf:
        raise SonorantError(f"the speed must be a positive number, not {speed:g}")
    song = as_written(data, request)
    notes = [
        n._replace(start=n.start / speed, end=n.end / speed, pitch=n.pitch + request.transpose)
        for n in song.notes
    ]
    if not notes:
        raise SonorantError("the part has no notes")
    check_song(song := song._replace(notes=notes, seconds=song.seconds / speed))
    return song
