"""Parses the values of SSML's attributes. Those that only SSML 1.0 has are taken too."""

import re
from collections.abc import Mapping

from sonorant.base.errors import SonorantError, unknown_name_error
from sonorant.speaking.prosody import Amount, Stretch, Style, clamped

LONGEST_BREAK = 60.0
LONGEST_DURATION = 3600.0

_NUMBER = re.compile(r"([-+]?)(\d{1,9}\.?\d{0,20}|\.\d{1,20}) ?([a-z%]*)", re.ASCII)
_STRENGTHS = {"none": 0, "x-weak": 0.05, "weak": 0.15, "medium": 0.3, "strong": 0.6, "x-strong": 1}
_RATES = {"x-slow": 0.5, "slow": 0.75, "medium": 1, "fast": 1.4, "x-fast": 2, "default": 1}
_SEMITONES = {"x-low": -6, "low": -3, "medium": 0, "high": 3, "x-high": 6, "default": 0}
_PITCHES = {label: 2 ** (semitones / 12) for label, semitones in _SEMITONES.items()}
_RANGES = {"x-low": 0.25, "low": 0.6, "medium": 1, "high": 1.5, "x-high": 2, "default": 1}
_TARGET = re.compile(r"\(([^(),]{1,40}),([^(),]{1,40})\)")
# Emphasis is a change of rate, pitch, range and volume.
_EMPHASES = {
    "strong": ("-25%", "+3st", "+60%", "+4db"),
    "moderate": ("-15%", "+1.5st", "+30%", "+2db"),
    "none": (),
    "reduced": ("+15%", "-1st", "-40%", "-3db"),
}
_GAINS = {
    "silent": 0, "x-soft": 0.25, "soft": 0.5, "medium": 1, "loud": 1.4, "x-loud": 2, "default": 1,
}  # fmt: skip
_LARGEST = 1e4


def _parsed(text: str, units: tuple[str, ...], name: str, forms: str) -> tuple[bool, float, str]:
    """Return whether the number has a sign, the number, and its unit."""
    match = _NUMBER.fullmatch(text)
    if not match or match[3] not in units:
        raise SonorantError(f"{name} must be like {forms}, not {text[:40]!r}")
    return bool(match[1]), float(match[1] + match[2]), match[3]


def _clamped(name: str, value: float, least: float = 0.0) -> float:
    return clamped(name, value, least, _LARGEST)


def _seconds(text: str, name: str) -> float:
    _, number, unit = _parsed(text.strip().lower(), ("s", "ms"), name, "250ms or 3s")
    return number / (1000 if unit == "ms" else 1)


def break_seconds(attributes: Mapping[str, str]) -> float:
    if "time" not in attributes:
        if (strength := attributes.get("strength", "medium").lower()) not in _STRENGTHS:
            raise unknown_name_error("strength", strength[:40], _STRENGTHS)
        return _STRENGTHS[strength]
    if not 0 <= (seconds := _seconds(attributes["time"], "time")) <= LONGEST_BREAK:
        raise SonorantError(f"a break lasts from 0 to {LONGEST_BREAK:g} s, not {seconds:g}")
    return seconds


def _speed(text: str, outer: float) -> float:
    """Parse a rate. A bare percentage is of the default, and a signed one changes `outer`.

    Some tools write 0% for no change, and nobody means a rate of nothing.
    """
    if text in _RATES:
        return _RATES[text]
    signed, number, unit = _parsed(text, ("%", ""), "rate", "150% or slow")
    factor = number / 100 if unit else number
    return _clamped("rate", outer * (1 + factor) if signed or not number else factor)


def _amount(name: str, text: str, outer: Amount, labels: Mapping[str, float]) -> Amount:
    """Parse a pitch or a range: a label, a number of hertz, or a change to the current one."""
    if text in labels:
        return Amount(labels[text])
    signed, number, unit = _parsed(text, ("%", "st", "hz"), name, "+2st, -10%, 200Hz or high")
    if unit == "hz":
        return Amount(outer.ratio, outer.hertz + number) if signed else Amount(0.0, number)
    factor = _clamped(name, 1 + number / 100 if unit == "%" else 2 ** (min(number, 240) / 12))
    return Amount(
        _clamped(name, outer.ratio * factor), _clamped(name, outer.hertz * factor, -_LARGEST)
    )


def _gain(text: str, outer: float) -> float:
    if text in _GAINS:
        return _GAINS[text]
    signed, number, unit = _parsed(text, ("db", "%", ""), "volume", "-6dB or soft")
    if unit == "db":
        return _clamped("volume", outer * 10 ** (min(number, 100) / 20))
    if not signed and (number or not unit):
        return _clamped("volume", number / 100)
    return _clamped("volume", outer * (1 + number / 100) if unit else outer + number / 100)


def _targets(text: str, outer: Amount) -> list[tuple[float, Amount]]:
    """Parse a contour's targets, in order of time. SSML passes over those outside 0 to 100%."""
    if _TARGET.sub("", text).strip(", \t\r\n"):
        raise SonorantError(f"contour must be like (0%,+20Hz) (50%,-2st), not {text[:40]!r}")
    targets = []
    for place, pitch in _TARGET.findall(text):
        share = _parsed(place.strip(), ("%",), "a place in a contour", "50%")[1] / 100
        if 0 <= share <= 1:
            targets.append((share, _amount("contour", pitch.strip(), outer, _PITCHES)))
    return sorted(targets, key=lambda target: target[0])


def prosody(attributes: Mapping[str, str], outer: Style) -> Style:
    """Return the style inside a `prosody` element. A contour overrides its pitch and its range."""
    rate, pitch, spread, volume, contour, duration = (
        attributes.get(name, "").strip().lower()
        for name in ("rate", "pitch", "range", "volume", "contour", "duration")
    )
    seconds = _seconds(duration, "duration") if duration else None
    if seconds is not None and not 0 <= seconds <= LONGEST_DURATION:
        raise SonorantError(f"a duration is from 0 to {LONGEST_DURATION:g} s, not {seconds:g}")
    targets = _targets(contour, outer.pitch)
    stretch = (Stretch(seconds, targets),) if targets or seconds is not None else ()
    return Style(
        _speed(rate, outer.speed) if rate else outer.speed,
        _amount("pitch", pitch, outer.pitch, _PITCHES) if pitch else outer.pitch,
        _amount("range", spread, outer.range, _RANGES) if spread else outer.range,
        _gain(volume, outer.gain) if volume else outer.gain,
        (*outer.stretches, *stretch),
    )


def emphasis(attributes: Mapping[str, str], outer: Style) -> Style:
    """Return the style inside an `emphasis` element."""
    if (level := attributes.get("level", "moderate").strip().lower()) not in _EMPHASES:
        raise unknown_name_error("level", level[:40], _EMPHASES)
    names = "rate", "pitch", "range", "volume"
    return prosody(dict(zip(names, _EMPHASES[level], strict=False)), outer)
