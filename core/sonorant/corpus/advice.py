"""What to do about a corpus's findings, in plain words, for `validate`, `train` and `adapt`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

_LITTLE_MINUTES, _FAIR_MINUTES = 3, 30
_NOISY_DB = 30
_NARROW_HZ = 5500
_NAMED = 4


def _count(items: Any, noun: str) -> str:
    return f"{len(items)} {noun}{'s' * (len(items) != 1)}"


def _named(takes: Sequence[str]) -> str:
    more = f", and {len(takes) - _NAMED} more" if len(takes) > _NAMED else ""
    return "; ".join(takes[:_NAMED]) + more


def _amount(minutes: float) -> str:
    amount = f"There are {minutes:.1f} minutes of speech"
    if minutes < _LITTLE_MINUTES:
        return f"{amount}, too few to train from nothing. `--config auto` starts from a base."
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


def faults(report: Mapping[str, Any]) -> Iterator[str]:
    """Yield advice on the faults of sound that will harm the voice."""
    yield from _sound(report["sound"])
    if takes := report["clipped"]:
        count = f"{_count(takes, 'clipped take')} ({_named(takes)})"
        yield f"Record the {count} again with less gain: a voice learns the distortion."
    # Where every speaker is noisy, that has been said.
    all_noisy = all(sound["snr_db"] < _NOISY_DB for sound in report["sound"].values())
    if (takes := report["noisy"]) and not all_noisy:
        count = f"{_count(takes, 'very noisy take')} ({_named(takes)})"
        yield f"Record the {count} again in a quieter room: a voice learns noise too."
    if takes := report["other_voice"]:
        yield (
            f"Someone else, or another microphone, seems to be heard in {_count(takes, 'take')} "
            f"({_named(takes)}). Listen, and remove any that is not the speaker's."
        )


def hints(report: Mapping[str, Any]) -> Iterator[str]:
    """Yield advice on what training copes with, but a better corpus would not have."""
    if report["left_out"]:
        count = _count(report["left_out"], "file")
        yield f"{count} will be left out. Training goes on, but mend what you can."
    if report["quiet"]:
        count = _count(report["quiet"], "very quiet take")
        yield f"The {count} will be turned up, with any noise. Raise the gain if you record more."
    if report["no_silence"]:
        count = _count(report["no_silence"], "take")
        yield f"A word may be cut off in the {count} with no silence at an end."
    if report["unknown_words"]:
        count = _count(report["unknown_words"], "unknown word")
        yield f"Check the {count} with `sonorant phones`, and mend any with `--lexicon`."
    if scarce := [*report["missing_phones"], *report["rare_phones"]]:
        count = _count(scarce, "rare or missing phone")
        yield f"Record some sentences with the {count}, or other sounds will stand in."


def advise(report: Mapping[str, Any], *warnings: str | None) -> list[str]:
    """Write all the advice, the weightiest first. `warnings` are those of the recipe, or None."""
    sentences = [f"{warning[0].upper()}{warning[1:]}." for warning in warnings if warning]
    return [_amount(report["speech_minutes"]), *sentences, *faults(report), *hints(report)]
