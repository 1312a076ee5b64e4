"""HTS label files: one context a line, with or without times in units of 100 ns."""

import re
from collections.abc import Collection, Iterable

import attrs

from sonorant.context.utterance import Context, Utterance
from sonorant.errors import SonorantError

TICKS_PER_SECOND = 10_000_000
PAUSES = ("sil", "pau", "sp", "h#", "brth")
MAX_LABELS = 100_000
MAX_LABEL_LENGTH = 4096

_PHONE = re.compile(r"[^-]*-([^+]+)\+")
_STATE = re.compile(r"\[(\d{1,3})\]\Z")
_TIME = re.compile(r"-?\d{1,18}(\.\d*)?([eE][-+]?\d{1,2})?", re.ASCII)


def _split(line: str) -> tuple[float | None, float | None, str]:
    fields = line.split()
    if len(line) > MAX_LABEL_LENGTH:
        raise SonorantError(f"the label is over the limit of {MAX_LABEL_LENGTH} characters")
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
    """The phones of a label file. State-level lines, `label[2]` and on, join into their phone."""
    contexts: list[Context] = []
    last_state = None
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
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
            contexts.append(Context(label, phone, phone in pauses, end=end))
        last_state = state
        if len(contexts) > MAX_LABELS:
            raise SonorantError(f"the limit is {MAX_LABELS} phones in one label file")
    return Utterance(tuple(contexts))


def format_labels(rows: Iterable[tuple[float, float, str]]) -> str:
    """A timed label file from rows of start, end (in seconds) and label."""
    return "".join(
        f"{round(start * TICKS_PER_SECOND)} {round(end * TICKS_PER_SECOND)} {label}\n"
        for start, end, label in rows
    )
