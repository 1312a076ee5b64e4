"""Picks a voice for a language, or has a voice read the text as another language."""

import contextlib
import math
from typing import Any

import attrs

from sonorant.base.errors import SonorantError
from sonorant.interfaces.abilities import Multilingual, StandsIn
from sonorant.model.model import Model
from sonorant.plugging.assembly import DEFAULT, loadable, select
from sonorant.plugging.faults import blaming_plugins
from sonorant.plugging.handover import handed_to
from sonorant.plugging.registry import installed
from sonorant.speaking.sources import read_any
from sonorant.text.tags import language_distance


def _language(model: Model) -> str:
    return (
        select("frontend", model.config.choices["frontend"], model.packages).build(model).language
    )


def bundled_for(language: str) -> tuple[str | None, list[str]]:
    """Name the bundled voice whose language is nearest, if any has it, and list their languages.

    The default voice wins a tie.
    """
    tags = {}
    for name in dict.fromkeys((DEFAULT, *installed().names("voice"))):
        try:
            tags[name] = _language(read_any(installed().voice(name)))
        except SonorantError:
            continue
        if not language_distance(language, tags[name]):
            break
    fitting = [name for name, tag in tags.items() if language_distance(language, tag) < math.inf]
    nearest = min(fitting, key=lambda name: language_distance(language, tags[name]), default=None)
    return nearest, sorted(set(tags.values()))


def voice_for(language: str) -> str:
    """Name the bundled voice for a language, or raise."""
    name, languages = bundled_for(language)
    if name is None:
        raise SonorantError(
            f"no bundled voice speaks {language[:40]!r}. They speak {', '.join(languages)}. Name "
            "a voice too: one that is not English can read other languages, with its own accent"
        )
    return name


def _through_stand_in(model: Model, language: str) -> Model | None:
    """Have a front end that knows the language read it, if one can take the voice over."""
    for cls in (c for c in loadable("frontend") if isinstance(c, StandsIn) and c.stands_in):
        with contextlib.suppress(SonorantError):
            if (handed := handed_to(model, cls.name)) and (found := _set_to(handed, language)):
                select("frontend", found.config.choices["frontend"]).check(found.layout)
                return found
    return None


def reading(model: Model, language: str) -> Model | None:
    """Set a model to read a language. Return None if it cannot."""
    # The rules of the voice's own spelling would misread another language.
    is_foreign = language_distance(language, _language(model)) == math.inf
    return (is_foreign and _through_stand_in(model, language)) or _set_to(model, language)


def _set_to(model: Model, language: str) -> Model | None:
    selected = select("frontend", model.config.choices["frontend"], model.packages)
    distance = language_distance(language, selected.build(model).language)
    options: Any = None
    with blaming_plugins(selected.cls):
        if distance >= 1 and isinstance(selected.cls, Multilingual):
            options = selected.cls.options_for_language(language)
    if options is None:
        return model if distance < math.inf else None
    return attrs.evolve(model, config=model.config.updated({"frontend": dict(options)}))


def in_language(model: Model, language: str | None) -> Model:
    """As `reading`, but raise if the voice cannot read the language."""
    if language is None:
        return model
    if found := reading(model, language):
        return found
    name, _ = bundled_for(language)
    advice = ". Name no voice, and one that can is chosen" * (name is not None)
    raise SonorantError(f"this voice reads only {_language(model)}, not {language[:40]!r}{advice}")
