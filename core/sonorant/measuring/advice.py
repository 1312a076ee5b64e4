"""What to do about the findings of `validate`, in plain words, the weightiest first."""

from collections.abc import Iterator, Mapping
from typing import Any

_LITTLE_MINUTES, _FAIR_MINUTES = 3, 30
_NOISY_DB = 30
_NARROW_HZ = 5500
_NAMED = 4


def _count(items: Any, noun: str) -> str:
    return f"{len(items)} {noun}{'s' * (len(items) != 1)}"


def _amount(minutes: float) -> str:
    amount = f"There are {minutes:.1f} minutes of speech"
    if minutes < _LITTLE_MINUTES:
        return f"{amount}, too few to train from nothing. In English, use `--config auto`."
    if minutes < _FAIR_MINUTES:
        return f"{amount}, enough for a fair voice with `--config auto`. An hour gives a good one."
    return f"{amount}, enough for a good voice."


def _sound(speakers: Mapping[str, Mapping[str, Any]]) -> Iterator[str]:
    def whose(names: list[str]) -> str:
        more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
        return f" of {', '.join(names[:_NAMED])}{more}" if len(speakers) > 1 else ""

    if noisy := [name for name, sound in speakers.items() if sound["snr_db"] < _NOISY_DB]:
        yield (
            f"The speech{whose(noisy)} is under {_NOISY_DB} dB above the noise, and a voice learns "
            "noise too. Record in a quieter room, or nearer to the microphone."
        )
    if narrow := [name for name, sound in speakers.items() if sound["bandwidth_hz"] < _NARROW_HZ]:
        yield (
            f"The speech{whose(narrow)} has nothing above {_NARROW_HZ / 1000} kHz, so the voice "
            "will sound like a telephone. Use the original files, or another microphone."
        )
    if mixed := [name for name, sound in speakers.items() if sound["narrower"]]:
        first = speakers[mixed[0]]["narrower"][0]
        yield (
            f"Some takes{whose(mixed)} are much duller than the rest, such as {first}. "
            "A voice is best from one microphone and one format."
        )


def advise(report: Mapping[str, Any], *warnings: str | None) -> list[str]:
    """Write sentences about a report. `warnings` are those that `train` would give, or None."""
    lines = [_amount(report["speech_minutes"])]
    lines += [f"{warning[0].upper()}{warning[1:]}." for warning in warnings if warning]
    if report["left_out"]:
        count = _count(report["left_out"], "file")
        lines.append(f"{count} will be left out. Training goes on, but mend what you can.")
    lines += _sound(report["sound"])
    if report["clipped"]:
        count = _count(report["clipped"], "clipped take")
        lines.append(f"Record the {count} again with less gain: a voice learns the distortion.")
    if report["quiet"]:
        count = _count(report["quiet"], "very quiet take")
        lines.append(f"Listen to the {count}, and raise the gain if you record more.")
    if report["no_silence"]:
        count = _count(report["no_silence"], "take")
        lines.append(f"A word may be cut off in the {count} with no silence at an end.")
    if report["unknown_words"]:
        count = _count(report["unknown_words"], "unknown word")
        lines.append(f"Check the {count} with `sonorant phones`, and mend any with `--lexicon`.")
    if scarce := [*report["missing_phones"], *report["rare_phones"]]:
        count = _count(scarce, "rare or missing phone")
        lines.append(f"Record some sentences with the {count}, or other sounds will stand in.")
    return lines
