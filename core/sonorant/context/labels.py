"""HTS label files: one context a line, with or without times in units of 100 ns."""

import re
from collections.abc import Collection, Iterable

import attrs

from sonorant.base.errors import SonorantError
from sonorant.context.utterance import Context, Utterance

TICKS_PER_SECOND = 10_000_000
PAUSES = ("sil", "pau", "sp", "h#", "brth")
MAX_LABELS = 100_000
MAX_LABEL_LENGTH = 4096

_PHONE = re.compile(r"[^-]*-([^+]+)\+")
_STATE = re.compile(r"\[(\d{1,3})\]\Z")
_TIME = re.compile(r"-?\d{1,18}(\.\d*)?([eE][-+]?\d{1,2})?", re.ASCII)
_CELLS = re.compile(r'("?[-+.\de]+"?) ?[,;|] ?("?[-+.\de]+"?) ?[,;|] ?(\S+?)[,;|]*', re.IGNORECASE)
_LABELLED = re.compile(r'"?[\d.]+"?[\s,;|]+"?\d|\S*-[^\s+]+\+')
_HEADINGS = 4


def _lines(text: str) -> list[tuple[int, str]]:
    """Number the lines, and drop blank ones, an MLF's marks, and headings above the labels."""
    lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1)]
    lines = [
        (n, line)
        for n, line in lines
        if line.strip(',;|."\t ') and line[:2] not in ("#", "# ", "#!")
    ]
    real = (i for i, (_, x) in enumerate(lines[: _HEADINGS + 1]) if _LABELLED.match(x[:200]))
    return lines[next(real, 0) :]


def _split(line: str) -> tuple[float | None, float | None, str]:
    if len(line) > MAX_LABEL_LENGTH:
        raise SonorantError(f"the label is over the limit of {MAX_LABEL_LENGTH} characters")
    cells = _CELLS.fullmatch(line)
    fields = [field.strip('"') for field in (cells.groups() if cells else line.split())]
    if len(fields) == 1:
        return None, None, fields[0]
    if len(fields) < 3 or not all(map(_TIME.fullmatch, fields[:2])):
        raise SonorantError("expected LABEL or START END LABEL")
    start, end = float(fields[0]), float(fields[1])
    if 0 <= end < start:
        raise SonorantError("the label ends before it starts")
    first, last = (time / TICKS_PER_SECOND if time >= 0 else None for time in (start, end))
    return first, last, fields[2]


def parse_labels(text: str, pauses: Collection[str] = PAUSES) -> Utterance:
    """Read the phones of a label file. Lines for states, `label[2]` and on, join their phone."""
    contexts: list[Context] = []
    last_state = None
    for number, line in _lines(text):
        try:
            start, end, label = _split(line)
        except SonorantError as error:
            raise SonorantError(f"line {number}: {error}") from None
        if contexts and contexts[-1].end is None and start is not None:
            contexts[-1] = attrs.evolve(contexts[-1], end=start)
        state = None
        if suffix := label.endswith("]") and _STATE.search(label):
            label, state = label[: suffix.start()], int(suffix[1])
        if state and last_state and state > last_state and label == contexts[-1].label:
            contexts[-1] = attrs.evolve(contexts[-1], end=end)
        else:
            phone = found[1] if (found := _PHONE.match(label)) else label
            contexts.append(
                Context(label, phone, phone in pauses or phone.lower() in pauses, end=end)
            )
        last_state = state
        if len(contexts) > MAX_LABELS:
            raise SonorantError(f"the limit is {MAX_LABELS} phones in one label file")
    return Utterance(tuple(contexts))


def format_labels(rows: Iterable[tuple[float, float, str]]) -> str:
    """Write a timed label file from rows of start, end (in seconds) and label."""
    return "".join(
        f"{round(start * TICKS_PER_SECOND)} {round(end * TICKS_PER_SECOND)} {label}\n"
        for start, end, label in rows
    )
