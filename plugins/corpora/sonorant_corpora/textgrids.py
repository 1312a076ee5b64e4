"""The words in a Praat TextGrid. praatio is not used, since it reads half a file as a whole one."""

import re

from sonorant.api import SonorantError
from sonorant.tables import column_key

_SAID = (
    "sentence", "utterance", "text", "transcript", "transcription", "orthography", "ortho", "ort",
    "phrase", "word", "ortmau",
)  # fmt: skip
_NOT_SAID = re.compile(r"phon|segment|syll|tone|ipa$|mau$|kan|gloss|translat|comment|note")
_SILENCE = {"", "sil", "sp", "pau", "<sil>", "<eps>", "<p:>", "<p>", "#", "_"}
# Praat reads only the strings, numbers and flags that stand free, so both its text formats are one.
_TOKEN = re.compile(r'"((?:[^"]|"")*+)"|(?<!\S)([-+]?\d[\d.eE+-]*+)(?!\S)|!.*')


def _tiers(text: str) -> list[tuple[str, list[str]]]:
    """List the name of each interval tier, and its labels that are not silence."""
    tokens = (m[2] or m[1].replace('""', '"') for m in _TOKEN.finditer(text) if m.lastindex)
    tiers = []
    try:
        file_type, kind, _, _, count = [next(tokens) for _ in range(5)]
        if not file_type.startswith("ooTextFile") or kind != "TextGrid":
            raise ValueError
        for _ in range(int(count)):
            kind, name, _, _, size = [next(tokens) for _ in range(5)]
            labels = []
            for _ in range(int(size)):
                for _ in range(2 if kind == "IntervalTier" else 1):
                    float(next(tokens))
                labels.append(" ".join(next(tokens).split()))
            if kind == "IntervalTier":
                tiers.append((name, [label for label in labels if label not in _SILENCE]))
    except (StopIteration, ValueError):
        raise SonorantError("this is not a whole TextGrid in one of Praat's text formats") from None
    return tiers


def parse_textgrid(text: str) -> tuple[str, str | None]:
    """Return what is said, and the name of its tier if that may be the speaker's.

    A tier of sentences is preferred to one of words. `ann - words` is a tier of Ann's words.
    """
    ranked: dict[int, list[tuple[str, str | None, list[str]]]] = {}
    tiers = _tiers(text)
    for name, labels in tiers:
        speaker, _, kind = name.rpartition(" - ")
        kind = column_key(kind).removesuffix("s")
        if labels and kind in _SAID:
            ranked.setdefault(_SAID.index(kind), []).append((name, speaker or None, labels))
        elif labels and not _NOT_SAID.match(kind):
            ranked.setdefault(len(_SAID), []).append((name, name or None, labels))
    if not ranked:
        raise SonorantError(f"none of its tiers {[name for name, _ in tiers][:9]} has words")
    (name, owner, labels), *others = ranked[min(ranked)]
    if others:
        raise SonorantError(
            f"the tiers {name!r} and {others[0][0]!r} could both be the text. If only one person "
            "speaks, name that tier `text`"
        )
    if "<unk>" in labels:
        raise SonorantError(f"the tier {name!r} has <unk> in place of a word")
    return " ".join(labels), owner
