"""What a speaker is to read, and the front end that reads it: as asked, or as the last time."""

import logging
import os
import warnings
from collections.abc import Sequence
from typing import Any

import attrs

from sonorant.api import (
    MAX_SPOKEN_BYTES,
    Config,
    Frontend,
    Overrides,
    SonorantError,
    SonorantWarning,
    StrPath,
    blaming_plugins,
    progress,
    read_text,
)
from sonorant.configs import ConfigSource, for_language, frontend_of, read_config
from sonorant.text import primary_tag
from sonorant_studio.prompts import Prompt
from sonorant_studio.sentences import sentences

MOST_SENTENCES = 10_000

log = logging.getLogger("sonorant")


def _settings(config: Config) -> dict[str, Any]:
    """Return the keys of a config that decide the phones."""
    lexicon = config.settings.lexicon
    frontend = config.choices["frontend"].to_json()
    return {"frontend": frontend, "lexicon": lexicon and os.path.abspath(lexicon)}


def _listed_prompts(frontend: Frontend) -> Sequence[str]:
    """Return the front end's prompts, or the default front end's if the language is the same."""
    for source in (frontend, frontend_of(read_config())):
        with blaming_plugins(type(source)):
            if primary_tag(source.language) == primary_tag(frontend.language) and source.prompts():
                return source.prompts()
    raise SonorantError(
        "there is no list of prompts for this language. Give any text in it with --prompts FILE"
    )


def _from_file(path: StrPath, encoding: str | None, frontend: Frontend) -> list[str]:
    text = read_text(path, MAX_SPOKEN_BYTES, encoding)
    with blaming_plugins(type(frontend)):
        found = sentences(text, frontend)
    if len(found) > MOST_SENTENCES:
        log.info("%s: choosing among %d of its %d sentences", path, MOST_SENTENCES, len(found))
        found = [found[i * len(found) // MOST_SENTENCES] for i in range(MOST_SENTENCES)]
    return found


def _readable(texts: Sequence[str], frontend: Frontend, name: str, source: StrPath) -> list[Prompt]:
    """Make prompts of the texts that the front end can read. Report signs of a wrong language."""
    if not texts:
        raise SonorantError(f"{source}: it has no sentence to read")
    read = (Prompt.of(text, frontend) for text in progress(texts, "reading prompts"))
    prompts = [prompt for prompt in read if prompt]
    hint = "If it is in another language, give --language"
    if len(prompts) < len(texts) / 4:
        raise SonorantError(f"{source}: the front end {name!r} cannot read it. {hint}")
    if unread := len(texts) - len(prompts):
        log.info("left out %d of %d sentences, which cannot be spoken", unread, len(texts))
    if sum(prompt.doubtful for prompt in prompts) > 0.8 * len(prompts) > 4:
        cause = f"most sentences have digits, or words that the front end {name!r} does not know"
        warnings.warn(f"{source}: {cause}. {hint}", SonorantWarning, stacklevel=2)
    return prompts


@attrs.frozen
class Material:
    """The prompts, their front end and its config `settings`, and any `texts` of the user's."""

    frontend: Frontend
    prompts: list[Prompt]
    settings: dict[str, Any]
    texts: Sequence[str]

    @classmethod
    def of(
        cls,
        last: dict[str, Any],
        path: StrPath | None,
        language: str | None,
        source: ConfigSource,
        overrides: Overrides,
        encoding: str | None = None,
    ) -> "Material":
        """Gather the prompts. `last` is the `note` of the folder's last sitting, if it had one."""
        begun, stored = str(last.get("language", "")), last.get("settings")
        if not isinstance(stored, dict) or primary_tag(language or begun) != primary_tag(begun):
            stored = None
        config = for_language(read_config(source or stored, overrides), language)
        frontend, settings = frontend_of(config), _settings(config)
        if begun and primary_tag(begun) != primary_tag(frontend.language):
            change = f"this corpus was begun in the language {begun!r}, not {frontend.language!r}"
            if path is None and last.get("texts"):
                raise SonorantError(f"{change}. To change it, give a text with --prompts FILE")
            warnings.warn(f"{change}. A voice speaks one language", SonorantWarning, stacklevel=2)
        if path is None:
            texts = [*map(str, last.get("texts") or ())]
            offered = texts or _listed_prompts(frontend)
        else:
            offered = texts = _from_file(path, encoding, frontend)
        name = config.choices["frontend"].name
        prompts = _readable(offered, frontend, name, path or "the prompts")
        return cls(frontend, prompts, settings, texts)

    def note(self) -> dict[str, Any]:
        """Return what a later sitting needs to go on with these prompts."""
        return {"language": self.frontend.language, "settings": self.settings, "texts": self.texts}
