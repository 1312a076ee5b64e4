"""From a language's tag to a front end that reads it, and texts that seem to be in another."""

from collections.abc import Sequence

import attrs

from sonorant.base.errors import SonorantError
from sonorant.interfaces import Frontend
from sonorant.model.config import Config
from sonorant.plugging.assembly import read_config
from sonorant.plugging.faults import blaming_plugins
from sonorant.plugging.registry import installed
from sonorant.plugging.untrained import build_untrained
from sonorant.training.plan import Plan

_SAMPLED_TEXTS, _LEAST_WORDS = 100, 40
_FOREIGN_SHARE = 0.3


def frontend_of(config: Config) -> Frontend:
    """The front end that training with this config would use."""
    plan = Plan.of(config)
    return build_untrained(plan.speaking["frontend"], plan.blank_model(16_000))


def primary_tag(tag: str) -> str:
    """The language without its region: `pt` for `pt_BR`."""
    return tag.lower().replace("_", "-").partition("-")[0]


def for_language(config: Config, language: str | None) -> Config:
    """The config with its own front end if that reads the language, or else with one that does."""
    if language is None:
        return config
    registry, own = installed(), config.choices["frontend"].name
    for name in (own, *registry.names("frontend")):
        if "language" in attrs.fields_dict(registry.component("frontend", name).Options):
            return config.updated({"frontend": {"name": name, "language": language}})
        if name == own:
            tag = frontend_of(config).language.lower()
            if language.lower().replace("_", "-") in (tag, primary_tag(tag)):
                return config
            if own != read_config().choices["frontend"].name:
                raise SonorantError(f"the front end {own!r} takes no language")
    raise SonorantError(f"no front end reads the language {language!r}")


def foreign_texts(texts: Sequence[str], frontend: Frontend) -> str | None:
    """A warning if the front end does not know a large share of the words, or else None."""
    some = texts[:: max(len(texts) // _SAMPLED_TEXTS, 1)]
    words, unknown = sum(len(text.split()) for text in some), 0
    for text in some:
        try:
            with blaming_plugins(type(frontend)):
                unknown += len(list(frontend.unknown_words(text)))
        except SonorantError:
            # Reading the text itself reports this, with the name of its file.
            continue
    if words < _LEAST_WORDS or unknown < _FOREIGN_SHARE * words:
        return None
    return (
        f"the front end {frontend.name!r} must guess the sound of {min(unknown / words, 1):.0%} of "
        "the words. If the texts are in another language, give it with --language, such as "
        "--language nl"
    )
