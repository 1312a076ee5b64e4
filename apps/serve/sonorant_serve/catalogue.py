"""The voices that a server was started with. A request picks among them by name alone."""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from sonorant import Voice, load
from sonorant.api import (
    Choice,
    Overrides,
    SonorantError,
    StrPath,
    choices_that_fit,
    decode_argument,
    select,
    unknown_name_error,
)
from sonorant.speaking import bundled_voices, in_company

Voices = Sequence[StrPath] | Mapping[str, Voice]
"""Files and bundled names, or open voices by name. With none, every bundled voice."""

SWAPPED = ("generator", "duration", "vocoder")
_KEPT_VARIANTS = 16


@attrs.frozen
class Variant:
    """`swaps` pairs a kind with a component's name. `weight` is the generator's option."""

    voice: str
    speaker: str | tuple[float, ...] | None = None
    swaps: tuple[tuple[str, str], ...] = ()
    weight: float | None = None


def _opened(sources: Sequence[StrPath], overrides: Overrides) -> dict[str, Voice]:
    if not sources:
        return bundled_voices(overrides)
    voices = {}
    for source in sources:
        if (name := decode_argument(Path(source).stem)) in voices:
            raise SonorantError(f"{source}: another voice has the name {name!r}. Rename one")
        voices[name] = load(source, overrides)
    return voices


def _weight(voice: Voice, generator: str) -> float | None:
    choice = voice.model.config.choices["generator"]
    return getattr(
        select("generator", choice if choice.name == generator else Choice(generator)).options,
        "weight",
        None,
    )


class Catalogue:
    """The first voice is the default."""

    def __init__(self, voices: Voices = (), overrides: Overrides = ()) -> None:
        if isinstance(voices, Mapping) and voices:
            self.voices = {name: voice.configured(overrides) for name, voice in voices.items()}
        else:
            self.voices = _opened([voices] if isinstance(voices, str) else [*voices], overrides)
        self.default = next(iter(self.voices))
        self.voice = functools.lru_cache(_KEPT_VARIANTS)(self._build)

    @functools.cached_property
    def descriptions(self) -> dict[str, dict[str, Any]]:
        """For each voice, what a request may choose."""
        described = {}
        for name, voice in self.voices.items():
            speakers = voice.speakers()
            uses = {kind: choice.name for kind, choice in voice.model.config.choices.items()}
            choices = {k: sorted({uses[k], *choices_that_fit(k, voice.model)}) for k in SWAPPED}
            described[name] = {
                "id": name,
                "name": name,
                "language": voice.frontend.language,
                "rate": voice.rate,
                "speakers": {who: list(map(float, point)) for who, point in speakers.items()},
                "uses": uses,
                "choices": choices,
                "weights": {own: _weight(voice, own) for own in choices["generator"]},
            }
        return described

    def for_language(self, language: str) -> str:
        """The first voice of this language in any region, or else the default."""
        wanted = language.lower().replace("_", "-").partition("-")[0]
        spoken = ((name, v.frontend.language.lower()) for name, v in self.voices.items())
        return next((name for name, tag in spoken if tag.partition("-")[0] == wanted), self.default)

    def _build(self, variant: Variant) -> Voice:
        if variant.voice not in self.voices:
            raise unknown_name_error("voice", variant.voice[:80], self.voices)
        voice, overrides = self.voices[variant.voice], dict[str, Any](variant.swaps)
        for kind, name in variant.swaps:
            if name not in (choices := self.descriptions[variant.voice]["choices"][kind]):
                raise unknown_name_error(kind, name[:80], choices)
        if variant.weight is not None:
            overrides["generator.weight"] = variant.weight
        voice = in_company(voice.configured(overrides) if overrides else voice, self.voices)
        return voice.as_speaker(variant.speaker)
