"""The values of SSML's attributes. Those that only SSML 1.0 has are taken too."""

import re
from collections.abc import Mapping

from sonorant.base.errors import SonorantError, unknown_name_error
from sonorant.speaking.prosody import Style

LONGEST_BREAK = 60.0

_NUMBER = re.compile(r"([-+]?)(\d{1,9}\.?\d{0,20}|\.\d{1,20}) ?([a-z%]*)", re.ASCII)
_STRENGTHS = {"none": 0, "x-weak": 0.05, "weak": 0.15, "medium": 0.3, "strong": 0.6, "x-strong": 1}
_RATES = {"x-slow": 0.5, "slow": 0.75, "medium": 1, "fast": 1.4, "x-fast": 2, "default": 1}
_SEMITONES = {"x-low": -6, "low": -3, "medium": 0, "high": 3, "x-high": 6, "default": 0}
_GAINS = {
    "silent": 0, "x-soft": 0.25, "soft": 0.5, "medium": 1, "loud": 1.4, "x-loud": 2, "default": 1,
}  # fmt: skip
_LARGEST = 1e4


def _parsed(text: str, units: tuple[str, ...], name: str, forms: str) -> tuple[bool, float, str]:
    """Whether the number has a sign, the number, and its unit."""
    match = _NUMBER.fullmatch(text)
    if not match or match[3] not in units:
        raise SonorantError(f"{name} must be like {forms}, not {text[:40]!r}")
    return bool(match[1]), float(match[1] + match[2]), match[3]


def _held(value: float, least: float = 0.0) -> float:
    return min(max(value, least), _LARGEST)


def break_seconds(attributes: Mapping[str, str]) -> float:
    if "time" not in attributes:
        if (strength := attributes.get("strength", "medium").lower()) not in _STRENGTHS:
            raise unknown_name_error("strength", strength[:40], _STRENGTHS)
        return _STRENGTHS[strength]
    _, number, unit = _parsed(attributes["time"].lower(), ("s", "ms"), "time", "250ms or 3s")
    if not 0 <= (seconds := number / (1000 if unit == "ms" else 1)) <= LONGEST_BREAK:
        raise SonorantError(f"a break lasts from 0 to {LONGEST_BREAK:g} s, not {seconds:g}")
    return seconds


def _speed(text: str, outer: float) -> float:
    """A bare percentage is of the default rate, and one with a sign changes the current one."""
    if text in _RATES:
        return _RATES[text]
    signed, number, unit = _parsed(text, ("%", ""), "rate", "150% or slow")
    factor = number / 100 if unit else number
    return _held(outer * (1 + factor) if signed else factor)


def _pitch(text: str, outer: Style) -> tuple[float, float]:
    if text in _SEMITONES:
        return 2 ** (_SEMITONES[text] / 12), 0.0
    signed, number, unit = _parsed(text, ("%", "st", "hz"), "pitch", "+2st, -10%, 200Hz or high")
    if unit == "hz":
        return (outer.ratio, outer.hertz + number) if signed else (0.0, number)
    factor = _held(1 + number / 100) if unit == "%" else 2 ** (min(number, 120) / 12)
    return _held(outer.ratio * factor), _held(outer.hertz * factor, -_LARGEST)


def _gain(text: str, outer: float) -> float:
    if text in _GAINS:
        return _GAINS[text]
    signed, number, unit = _parsed(text, ("db", "%", ""), "volume", "-6dB or soft")
    if unit == "db":
        return _held(outer * 10 ** (min(number, 80) / 20))
    if not signed:
        return _held(number / 100)
    return _held(outer * (1 + number / 100) if unit else outer + number / 100)


def prosody(attributes: Mapping[str, str], outer: Style) -> Style:
    """The style inside a `prosody` element."""
    rate, pitch, volume = (
        attributes.get(k, "").strip().lower() for k in ("rate", "pitch", "volume")
    )
    return Style(
        _speed(rate, outer.speed) if rate else outer.speed,
        *(_pitch(pitch, outer) if pitch else (outer.ratio, outer.hertz)),
        _gain(volume, outer.gain) if volume else outer.gain,
    )
