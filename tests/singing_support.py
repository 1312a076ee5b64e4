"""Small scores, written in a short notation, and a pitch tracker that is not the project's."""

import html
import re

import mido
import numpy as np

from sonorant_vocoders.libraries import library

DIVISIONS = 12
MARKS = {
    "|:": '<barline location="left"><repeat direction="forward"/></barline>',
    ":|": '<barline><repeat direction="backward"/></barline>',
    "[1": '<barline location="left"><ending number="1" type="start"/></barline>',
    "[2": '<barline location="left"><ending number="2" type="start"/></barline>',
    "]": '<barline><ending number="2" type="discontinue"/></barline>',
    "<": '<direction><direction-type><wedge type="crescendo"/></direction-type></direction>',
    "!": '<direction><direction-type><wedge type="stop"/></direction-type></direction>',
    "back": f"<backup><duration>{2 * DIVISIONS}</duration></backup>",
}


def _lyric(verse, text):
    syllabic = ("single", "begin", "end", "middle")[text.endswith("-") + 2 * text.startswith("-")]
    text = html.escape(text.strip("-"))
    return f'<lyric number="{verse}"><syllabic>{syllabic}</syllabic><text>{text}</text></lyric>'


def _element(token, voice):
    """`C#4:1.5:syl-/other` has two verses. `~` before a note ends a tie, and `+` joins a chord."""
    if token in MARKS:
        return MARKS[token]
    if token in ("pp", "p", "mf", "f", "ff"):
        mark = f"<dynamics><{token}/></dynamics>"
        return f"<direction><direction-type>{mark}</direction-type></direction>"
    if "=" in token:
        return '<sound {}="{}"/>'.format(*token.split("="))
    name, beats, words = [*token.split(":", 2), "", ""][:3]
    flag, step, sharp, octave = re.fullmatch(r"([~+]?)([A-Gr])(#?)(\d?)", name).groups()
    pitch = (
        f"<pitch><step>{step}</step><alter>{len(sharp)}</alter><octave>{octave}</octave></pitch>"
    )
    length = round(DIVISIONS * float(beats or 1))
    body = (
        "<grace/>" * (not length)
        + "<chord/>" * (flag == "+")
        + ("<rest/>" if step == "r" else pitch)
    )
    body += f"<duration>{length}</duration>" * bool(length) + '<tie type="stop"/>' * (flag == "~")
    lyrics = "".join(_lyric(i, text) for i, text in enumerate(words.split("/"), 1) if text)
    return f"<note>{body}<voice>{voice}</voice>{lyrics}</note>"


def musicxml(*parts, attributes="", **named):
    """Each part is bars with ` | ` between them."""
    named = {f"Part {i}": part for i, part in enumerate(parts, 1)} | named
    listed, written = "", ""
    for i, (name, part) in enumerate(named.items()):
        listed += f'<score-part id="P{i}"><part-name>{name}</part-name></score-part>'
        written += f'<part id="P{i}">'
        for number, bar in enumerate(part.split(" | "), 1):
            head = f"<attributes><divisions>{DIVISIONS}</divisions>{attributes}</attributes>"
            tokens = bar.split()
            body = "".join(_element(t, 1 + ("back" in tokens[:k])) for k, t in enumerate(tokens))
            written += f'<measure number="{number}">{head * (number == 1)}{body}</measure>'
        written += "</part>"
    score = f"<score-partwise><part-list>{listed}</part-list>{written}</score-partwise>"
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{score}'


def midi(path, *tracks, charset="utf-8", kind="lyrics"):
    """A track is rows of beats, a MIDI number or None, and a lyric or a message."""
    file = mido.MidiFile(ticks_per_beat=480, charset=charset)
    for rows in tracks:
        track = file.add_track()
        for beats, pitch, extra in rows:
            if extra:
                track.append(
                    mido.MetaMessage(kind, text=extra) if isinstance(extra, str) else extra
                )
            track.append(mido.Message("note_on", note=pitch or 0, velocity=80 * bool(pitch)))
            track.append(mido.Message("note_off", note=pitch or 0, time=round(480 * beats)))
    file.save(path)
    return path


def heard_pitch(speech):
    """MIDI numbers every 5 ms, and NaN where unvoiced."""
    world, samples = library("pyworld"), speech.samples.astype(float)
    f0, times = world.dio(samples, speech.rate, 80.0, 700.0)
    f0 = world.stonemask(samples, f0, times, speech.rate)
    return 69 + 12 * np.log2(np.where(f0 > 0, f0, np.nan) / 440)


def middle(track, span):
    third = (span.end - span.start) / 3
    return track[round(200 * (span.start + third)) : round(200 * (span.end - third))]
