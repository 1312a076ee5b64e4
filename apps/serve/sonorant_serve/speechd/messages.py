"""From one of Speech Dispatcher's messages to audio and index marks, in their order."""

import contextlib
import functools
import html
import itertools
import re
from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from sonorant import Speech, Voice
from sonorant.api import Floats, SonorantError
from sonorant.speaking import USUAL_SECONDS, check_markup, gender_of
from sonorant_serve.catalogue import Catalogue, Variant
from sonorant_serve.speechd import markup

_SLOWEST, _FASTEST = 0.4, 5.0
_LEAST_SPEED, _MOST_SPEED = 0.1, 10.0
_SEMITONES = 8
_VOICE_TYPE = re.compile("(?:child_)?(male|female)([1-3]?)")
_LEAD_SECONDS, _BLOCK_SECONDS = 0.03, 0.1
_TONE_SECONDS, _TONE_HZ = 0.05, 1200


def voice_names(catalogue: Catalogue) -> dict[str, Variant]:
    """Name each voice, and each of its speakers as `voice/speaker`."""
    variants = {}
    for name, voice in catalogue.voices.items():
        variants[name] = Variant(name)
        variants |= {f"{name}/{who}": Variant(name, who) for who in voice.speakers()}
    # The protocol keeps tabs and line ends for itself, and Speech Dispatcher lowers the case.
    return {"_".join(name.lower().split()): variant for name, variant in variants.items()}


@functools.lru_cache(maxsize=64)
def _of_type(catalogue: Catalogue, language: str, voice_type: str) -> Variant:
    """Choose a language's voice for a type such as `male1`, `female2` or `child_male`.

    With too few of that gender it is the last of them, and with none the language's first voice.
    """
    names = catalogue.for_language(language)
    speakers = {name: catalogue.voices[name].speakers() for name in names}
    # An average of many speakers is nobody's voice, so its speakers stand for it, and come last.
    widest = sorted(names, key=lambda name: (name != names[0], -catalogue.voices[name].rate))
    variants = [Variant(name) for name in widest if not speakers[name]]
    variants += [Variant(name, who) for name in names for who in speakers[name]]
    chosen = Variant(names[0])
    if len(variants) > 1 and (asked := _VOICE_TYPE.fullmatch(voice_type.lower())):
        fitting = (v for v in variants if gender_of(catalogue.voice(v)) == asked[1])
        *_, chosen = chosen, *itertools.islice(fitting, int(asked[2] or 1))
    return chosen


@attrs.frozen
class Message:
    """A message to speak, with its settings. Rate, pitch, its range and volume go from −100 to 100.

    `kind` is SPEAK, CHAR, KEY or SOUND_ICON.
    """

    kind: str
    text: str
    settings: Mapping[str, str]

    def _level(self, name: str, default: int = 0) -> float:
        with contextlib.suppress(ValueError):
            default = int(self.settings.get(name, default))
        return min(max(default, -100), 100) / 100

    def _voice(self, catalogue: Catalogue) -> Voice:
        named = voice_names(catalogue).get(self.settings.get("synthesis_voice", "").lower())
        language, voice_type = self.settings.get("language", ""), self.settings.get("voice", "")
        return catalogue.voice(named or _of_type(catalogue, language, voice_type))

    def _ssml(self, voice: Voice) -> str:
        # XML cannot hold control characters. A lone character of any other kind is to be named.
        alone = self.kind != "SPEAK" and len(self.text) == 1 and " " < self.text < "\ud800"
        text = "".join(c if c.isprintable() or alone else " " for c in self.text)
        capitals = self.settings.get("cap_let_recogn", "none")
        if self.kind != "SPEAK":
            return markup.key(text, capitals)
        try:
            check_markup(voice, text)
        except SonorantError:
            # Someone who cannot see the screen is better served by the words than by an error.
            text = html.escape(markup.without_tags(text))
        if self.settings.get("spelling_mode") == "on":
            return markup.spelt_with_marks(text, capitals)
        return markup.with_modes(text, self.settings.get("punctuation_mode", "none"), capitals)

    def events(self, catalogue: Catalogue) -> Iterator[Speech | str]:
        """Yield short blocks of audio, and between them the names of marks."""
        voice, rate = self._voice(catalogue), self._level("rate")
        speed = _FASTEST**rate if rate > 0 else _SLOWEST**-rate
        pitch, gain = _SEMITONES * self._level("pitch"), (1 + self._level("volume", 100)) / 2
        start, delay, text = 0, 0, markup.with_range(self._ssml(voice), self._level("pitch_range"))
        # A rate is always sent, and 0 means the module's own.
        speed = min(max(speed * (catalogue.delivery.speed or 1), _LEAST_SPEED), _MOST_SPEED)
        controls = attrs.evolve(catalogue.delivery, speed=speed).controls()
        for chunk in voice.stream(text, pitch=pitch, ssml=True, chunk=USUAL_SECONDS, **controls):
            if not start:
                # The pause before the first word would only be a delay.
                words, phones = chunk.timings.words, chunk.timings.phones
                first = words[0].start if words else phones[0].end if phones else 0
                delay = round(min(first - _LEAD_SECONDS, 0.3) * chunk.rate)
            at = max(delay - start, 0)
            for mark in chunk.timings.marks:
                end = max(round(mark.start * chunk.rate) - start, at)
                yield from _blocks(chunk.samples[at:end] * gain, chunk.rate)
                if mark.text == markup.CAPITAL_MARK:
                    yield Speech(_tone(chunk.rate) * gain, chunk.rate)
                else:
                    yield mark.text
                at = end
            yield from _blocks(chunk.samples[at:] * gain, chunk.rate)
            start += len(chunk.samples)


def _tone(rate: int) -> Floats:
    """Make the sound icon for a capital letter."""
    times = np.arange(round(_TONE_SECONDS * rate)) / rate
    return 0.3 * np.hanning(len(times)) * np.sin(2 * np.pi * _TONE_HZ * times)


def _blocks(samples: Floats, rate: int) -> Iterator[Speech]:
    size = round(_BLOCK_SECONDS * rate)
    return (Speech(samples[at : at + size], rate) for at in np.arange(0, len(samples), size))
