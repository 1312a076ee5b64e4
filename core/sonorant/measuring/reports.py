"""What a voice holds, how it reads a text, and what is installed, as JSON-ready data."""

import inspect as introspection
import math
from collections.abc import Mapping
from typing import Any

import attrs

from sonorant.base.errors import SonorantError
from sonorant.base.files import StrPath
from sonorant.base.options import describe_options
from sonorant.interfaces import INTERFACES
from sonorant.interfaces.abilities import Fits, Multilingual
from sonorant.model.config import Overrides, override_pairs
from sonorant.model.model import Model
from sonorant.model.voicefile import reporting_damage
from sonorant.plugging.assembly import DEFAULT, read_config
from sonorant.plugging.faults import blaming_plugins
from sonorant.plugging.hooks import API_VERSION
from sonorant.plugging.registry import installed
from sonorant.speaking.frontends import check_reads_text
from sonorant.speaking.loading import load_frontend
from sonorant.speaking.sources import locate, read_any
from sonorant.speaking.voice import Voice
from sonorant.text.tags import language_distance
from sonorant.training.curves import CURVES, Phases
from sonorant.training.sentences import SENTENCES, learnt_sentences


def curves_of(model: Model) -> list[tuple[str, Phases]]:
    """Return each stage of the voice's latest training, with the values of each of its phases."""
    with reporting_damage():
        stages = model.provenance.get(CURVES, ())
        return [(str(k), [(str(n), [*map(float, v)]) for n, v in phases]) for k, phases in stages]


def _summarised(provenance: Any) -> Any:
    """Count the sentences and leave out the curves, which are not for a person to read."""
    if not isinstance(provenance, Mapping):
        return provenance
    count = len(learnt_sentences({SENTENCES: provenance.get(SENTENCES, "")}))
    shown = (key for key in provenance if key != CURVES)
    return {key: count if key == SENTENCES else _summarised(provenance[key]) for key in shown}


def inspect(voice: Voice | StrPath | None = None) -> dict[str, Any]:
    """Describe a voice: config, streams, parts and their origins, speakers and provenance.

    A voice that cannot speak here, as when a plugin is missing, is described too, and `problem`
    says why.
    """
    model = voice.model if isinstance(voice, Voice) else read_any(locate(voice))
    speakers, problem = {}, None
    try:
        with reporting_damage():
            speakers = dict(Voice(model).speakers())
    except SonorantError as error:
        problem = str(error)
    return {
        "config": model.config.to_json(),
        "packages": dict(model.packages),
        "layout": attrs.asdict(model.layout),
        "questions": len(model.questions.binary),
        "parts": {
            key: {name: list(array.shape) for name, array in part.arrays.items()}
            for key, part in model.parts.items()
        },
        "origins": {key: attrs.asdict(part.origin) for key, part in model.parts.items()},
        "speakers": {name: list(map(float, factors)) for name, factors in speakers.items()},
        "provenance": _summarised(model.provenance),
        "licence": model.licence,
        "problem": problem,
    }


def pronounce(
    text: str,
    voice: Voice | StrPath | None = None,
    overrides: Overrides = (),
    *,
    language: str | None = None,
) -> list[tuple[str, str]]:
    """List each word that the text becomes, and its phones as a lexicon would give them.

    `language` is as in `load`, but needs no voice that speaks it.
    """
    if language is not None:
        from sonorant.training.languages import for_language

        model = voice.model if isinstance(voice, Voice) else read_any(locate(voice))
        # With the voice's own trainers, the config could need an extra that reading does not.
        choice = model.config.overridden(overrides).choices["frontend"]
        config = read_config(None, {"frontend": choice.to_json()})
        own = load_frontend(voice, overrides)
        distance = language_distance(language, own.language)
        if distance == math.inf or (distance >= 1 and isinstance(own, Multilingual)):
            chosen = for_language(config, language).choices["frontend"]
            overrides = [*override_pairs(overrides), ("frontend", chosen.to_json())]
    frontend = load_frontend(voice, overrides)
    with blaming_plugins(type(frontend)):
        return list(frontend.pronounce(text))


def _summary(name: str) -> dict[str, Any]:
    path = installed().voice(name)
    row: dict[str, Any] = {"name": name, "default": path == locate(None), "licence": ""}
    row |= dict.fromkeys(("language", "rate", "speakers", "problem"))
    try:
        model = read_any(path)
        row |= {"rate": model.layout.rate, "licence": model.licence}
        with reporting_damage():
            voice = Voice(model)
        row |= {
            "language": voice.frontend.language,
            "speakers": len(voice.speakers()) or 1,
        }
        check_reads_text(voice)
    except SonorantError as error:
        row["problem"] = str(error)
    return row


def voices() -> list[dict[str, Any]]:
    """List the voices that load by name, with language, rate, speakers and licence notice.

    The default comes first. `problem` says why a voice cannot speak here, as for lack of an extra.
    """
    rows = [_summary(name) for name in installed().names("voice") if name != DEFAULT]
    return sorted(rows, key=lambda row: not row["default"])


def plugins() -> dict[str, Any]:
    """List every component with its options, the presets and voices, and what failed to load."""
    registry = installed()
    components, failures = [], list(registry.failures)
    for kind in INTERFACES:
        for name in registry.names(kind):
            try:
                cls = registry.component(kind, name)
            except SonorantError as error:
                failures.append(str(error))
                continue
            components.append(
                {
                    "interface": kind,
                    "name": name,
                    "package": registry.find(kind, name).package,
                    "summary": introspection.cleandoc(cls.__doc__ or "").partition("\n")[0],
                    "needs": list(cls.needs),
                    "provides": list(getattr(cls, "provides", [cls.key()] * isinstance(cls, Fits))),
                    "capabilities": sorted(cls.capabilities),
                    "options": describe_options(cls.Options),
                }
            )
    return {
        "api_version": API_VERSION,
        "components": components,
        "presets": registry.names("preset"),
        "voices": registry.names("voice"),
        "failures": failures,
    }
