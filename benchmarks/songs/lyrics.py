"""Reading scores: the sung words against the lyrics, and the time against the bars."""

import collections
import difflib
import re
import time
import zlib
from pathlib import Path

from papers.bench import show

from songs import musescore
from sonorant import SonorantError
from sonorant_singing.reading import Request, read_song

HALVES = ("even", "odd")


def words_in(text: str) -> list[str]:
    """Split a text into runs of letters, so that punctuation and verses' numbers do not count."""
    return re.findall(r"[^\W\d_]+", text.casefold())


def differences(path: Path, sung: str) -> list[str]:
    """List where the sung words differ from those of the `.mscz` beside the score."""
    ours, theirs = words_in(sung), words_in(musescore.sung_text(path.with_suffix(".mscz")))
    edits = [] if ours == theirs else difflib.SequenceMatcher(None, theirs, ours).get_opcodes()
    return [
        f"{' '.join(theirs[a:b])[:40]!r} is sung {' '.join(ours[c:d])[:40]!r}"
        for kind, a, b, c, d in edits
        if kind != "equal"
    ]


def compare(corpus: Path, half: str | None) -> None:
    """Read each `.mxl`, and print every refusal and every song whose words differ."""
    counts = {name: collections.Counter[str]() for name in HALVES}
    for path in sorted(corpus.rglob("*.mxl")):
        if half not in (None, name := HALVES[zlib.crc32(path.name.encode()) % 2]):
            continue
        try:
            song = read_song(path.read_bytes(), Request())
        except SonorantError as error:
            print(f"{name} {path.stem} is refused: {error}", flush=True)
            counts[name]["refused"] += 1
            continue
        sung = "".join(" " * note.starts_word + note.syllable for note in song.notes)
        if found := differences(path, sung):
            print(f"{name} {path.stem}, {len(found)} places: {'; '.join(found[:4])}", flush=True)
        verses_left = any("no repeat reaches" in remark for remark in song.remarks)
        counts[name].update(read=1, equal=int(not found), with_verses_left=int(verses_left))
    for name, count in counts.items():
        if count["read"]:
            show(name, **count, equal_pct=100 * count["equal"] / count["read"])


def growth() -> None:
    """Time the reading of ever longer scores, with a hairpin and a repeat in every bar."""
    wedge = '<direction><direction-type><wedge type="{}"/></direction-type></direction>'.format
    pitch = "<pitch><step>C</step><octave>4</octave></pitch>"
    notes = f"<note>{pitch}<duration>1</duration><lyric><text>la</text></lyric></note>" * 4
    closing = '<barline><repeat direction="backward"/></barline>'
    bar = f"<measure>{wedge('crescendo')}{notes}{wedge('stop')}{closing}</measure>"
    for bars in (500, 2000, 8000):
        score = f"<score-partwise><part>{bar * bars}</part></score-partwise>".encode()
        started = time.process_time()
        read_song(score, Request(tempo=600))
        show("reading", bars=bars, ms_a_bar=1000 * (time.process_time() - started) / bars)
