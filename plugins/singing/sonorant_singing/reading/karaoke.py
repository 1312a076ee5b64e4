"""The syllables among a MIDI file's texts, without its titles, tags and chords.

Lyric events follow the MIDI Association's RP-017 and RP-026. Karaoke files use text events, in
which `@` starts a header, and `/` or a backslash starts a line. Some put the same in lyric events.
"""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from sonorant.api import SonorantError, decode

Event = tuple[float, int, Any]
"""A place in quarter notes, a track, and mido's message."""

_CODE_SETS = {"{@latin}": "cp1252", "{@jp}": "cp932"}
_LINE_STARTS = ("/", "\\")
_HEADER_OR_CHORD = re.compile(r"@|%[A-H]")
# abc2midi names each track in a text, and copies a tune's fields.
_ABC = re.compile(r"(notes?|notes/lyric|lyric|gchord|drum|drone) track$|[A-Za-z]:.")
_RUBY = re.compile(r"[\u3400-\u9fff々]{1,20}\[([\u3041-\u30ff]{1,40})\]")
_TAG = re.compile(r"\{[@#][^{}]*\}?|\[[^\[\]]*\]")
# A backslash before a word, as in "\never", is karaoke's new line and not RP-026's escape.
_BREAK = re.compile(r"(?<=.)\\[rnt]|\\[rnt](?![a-z'])|[/\\<>^\n]")


class Syllable(NamedTuple):
    """A text at a place in quarter notes. `joins` says that it goes on with the word before."""

    place: float
    text: str
    joins: bool


def _texts(events: Sequence[Event], kind: str) -> dict[int, list[tuple[float, str]]]:
    """Collect each track's events of a kind, but for headers and chords, and still as Latin-1."""
    tracks: dict[int, list[tuple[float, str]]] = {}
    for place, track, message in events:
        if message.type == kind and not _HEADER_OR_CHORD.match(message.text):
            tracks.setdefault(track, []).append((place, message.text))
    return tracks


def _karaoke_texts(events: Sequence[Event]) -> dict[int, list[tuple[float, str]]]:
    """Collect the text events that are words. Any track may have others, such as credits."""
    tracks, lined = {}, {}
    for track, rows in _texts(events, "text").items():
        tracks[track] = rows = [row for row in rows if not _ABC.match(row[1])]
        first = next((i for i, row in enumerate(rows) if row[1].startswith(_LINE_STARTS)), None)
        if first is not None:
            # What stands at the very start, beside or before the first line, is about the song.
            titles = rows[first][0] < 0.1 or rows[max(first - 1, 0)][0] == 0
            lined[track] = rows[first:] if titles else rows
    headed = any(e[2].type == "text" and e[2].text.startswith("@") for e in events)
    longest = max(tracks, key=lambda track: len(tracks[track]), default=None)
    return lined or ({longest: tracks[longest]} if headed and longest is not None else {})


def _syllables(rows: Sequence[tuple[float, str]], encoding: str | None) -> list[Syllable]:
    """Read one track's texts. Some files end a word with a space, and others hyphenate it."""
    try:
        # MIDI names no encoding, and mido reads all text as Latin-1.
        texts = [decode(text.encode("latin-1"), encoding) for _, text in rows]
    except SonorantError:
        advice = "Name their encoding with --encoding, such as cp1252, cp1251 or shift_jis"
        raise SonorantError(f"its lyrics are not in {encoding or 'UTF-8'}. {advice}") from None
    texts = [_TAG.sub("", _RUBY.sub(r"\1", text)) for text in texts]
    spaces = sum(text != text.strip(" ") for text in texts)
    lined = any(text.startswith(_LINE_STARTS) for text in texts)
    texts = [_BREAK.sub(" ", text) for text in texts]
    gaps, hyphens = sum(t != t.strip() for t in texts), any(t.endswith("-") for t in texts)
    spaced = gaps > sum(map(bool, texts)) / 5 or (lined and spaces > 0)
    spaced &= spaces > 0 or not hyphens
    found, inside = [], False
    for (place, _), text in zip(rows, texts, strict=True):
        if any(character.isalnum() for character in text):
            joins = (inside and not text[0].isspace()) or text.startswith("-")
            found.append(Syllable(place, text.strip().strip("-"), joins))
            inside = text.rstrip().endswith("-") or (spaced and not text[-1].isspace())
        elif text[-1:].isspace():
            inside = False
    return found


def read_syllables(events: Sequence[Event], encoding: str | None) -> dict[int, list[Syllable]]:
    """List the syllables of each track that has some."""
    lyrics, texts = _texts(events, "lyrics"), _karaoke_texts(events)
    # A file may have its words in both kinds of event, or only a credit in one.
    in_lyrics, in_texts = (max(map(len, one.values()), default=0) for one in (lyrics, texts))
    tracks = lyrics if 2 * in_lyrics >= in_texts else texts
    starts = (text[:8].lower() for rows in tracks.values() for _, text in rows)
    declared = (name for text in starts for tag, name in _CODE_SETS.items() if text.startswith(tag))
    encoding = encoding or next(declared, None)
    return {t: found for t, rows in tracks.items() if (found := _syllables(rows, encoding))}
