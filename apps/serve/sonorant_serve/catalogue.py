"""The voices that a server was started with. A request picks among them by name alone."""

import contextlib
import functools
import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from sonorant import Voice, load
from sonorant.api import (
    Overrides,
    SonorantError,
    StrPath,
    unknown_name_error,
)
from sonorant.speaking import (
    Delivery,
    alternatives,
    bundled_voices,
    distinct_choices,
    gender_of,
    in_company,
)
from sonorant.text import language_distance

Voices = Sequence[StrPath] | Mapping[str, Voice]
"""Files and bundled names, or open voices by name. With none, every bundled voice."""

SWAPPED = ("generator", "duration", "vocoder")
_KEPT_VARIANTS = 16


@attrs.frozen
class Variant:
    """A served voice as a request changes it.

    `swaps` pairs a kind with a component's name, and `settings` a key of the config with a number.
    """

    voice: str
    speaker: str | tuple[float, ...] | None = None
    swaps: tuple[tuple[str, str], ...] = ()
    settings: tuple[tuple[str, float], ...] = ()


def _opened(sources: Sequence[StrPath], overrides: Overrides) -> dict[str, Voice]:
    if not sources:
        return bundled_voices(overrides)
    voices = {}
    for source in sources:
        # The name goes into JSON, whatever bytes the file's has and whatever the locale.
        name = os.fsencode(Path(source).stem).decode(errors="replace")
        if name in voices:
            raise SonorantError(f"{source}: another voice has the name {name!r}. Rename one")
        voices[name] = load(source, overrides)
    return voices


def _in_words(voice: Voice) -> str:
    """Say who a voice is and what it is made of, as in `female pitch, 24 kHz, conv model`."""
    who = [f"{len(voice.speakers())} speakers"] if voice.speakers() else []
    with contextlib.suppress(SonorantError):
        who = who or [f"{gender_of(voice)} pitch"]
    return ", ".join([*who, f"{voice.rate / 1000:g} kHz", f"{voice.acoustic.name} model"])


def _description(name: str, voice: Voice) -> dict[str, Any]:
    """Describe a voice, and what a request may choose for it. Only numbers are among `options`."""
    choices = {kind: alternatives(voice, kind) for kind in SWAPPED}
    return {
        "id": name,
        "name": name,
        "language": voice.frontend.language,
        "description": _in_words(voice),
        "rate": voice.rate,
        "speakers": {who: list(map(float, point)) for who, point in voice.speakers().items()},
        "uses": {kind: choice.name for kind, choice in voice.model.config.choices.items()},
        "choices": {kind: list(names) for kind, names in choices.items()},
        "options": {
            generator: {key: value for key, value in options.items() if type(value) in (int, float)}
            for generator, options in choices["generator"].items()
        },
    }


class Catalogue:
    """Holds the served voices, and builds their variants. The first voice is the default.

    `delivery` is the speed and the pauses of a request that gives none.
    """

    def __init__(
        self, voices: Voices = (), overrides: Overrides = (), delivery: Delivery | None = None
    ) -> None:
        self.delivery = delivery or Delivery()
        if isinstance(voices, Mapping) and voices:
            self.voices = {name: voice.configured(overrides) for name, voice in voices.items()}
        else:
            self.voices = _opened([voices] if isinstance(voices, str) else [*voices], overrides)
        self.default = next(iter(self.voices))
        self.voice = functools.lru_cache(_KEPT_VARIANTS)(self._build)
        self.offers = functools.cache(self._offers)

    @functools.cached_property
    def descriptions(self) -> dict[str, dict[str, Any]]:
        """Describe each voice, by name."""
        return {name: _description(name, voice) for name, voice in self.voices.items()}

    def for_language(self, language: str) -> list[str]:
        """Name the voices whose tag is nearest to this one, or else those of the default's."""
        tags = {name: voice.frontend.language for name, voice in self.voices.items()}
        distances = {name: language_distance(language, tag) for name, tag in tags.items()}
        if (least := min(distances.values())) == math.inf:
            return self.for_language(tags[self.default])
        return [name for name, distance in distances.items() if distance == least]

    def _offers(self, name: str) -> dict[str, dict[str, str]]:
        """Sum up the components that sound different in a voice, by kind and name."""
        return {kind: distinct_choices(self.voice(Variant(name)), kind) for kind in SWAPPED}

    def _build(self, variant: Variant) -> Voice:
        if variant.voice not in self.voices:
            raise unknown_name_error("voice", variant.voice[:80], self.voices)
        voice, overrides = (
            self.voices[variant.voice],
            dict[str, Any](variant.swaps + variant.settings),
        )
        for kind, name in variant.swaps:
            if name not in (choices := self.descriptions[variant.voice]["choices"][kind]):
                raise unknown_name_error(kind, name[:80], choices)
        voice = in_company(voice.configured(overrides) if overrides else voice, self.voices)
        return voice.as_speaker(variant.speaker)
