"""From a language's tag to a front end that reads it, and texts that seem to be in another."""

import collections
import re
from collections.abc import Sequence
from typing import Any

import attrs

from sonorant.base.errors import SonorantError
from sonorant.base.files import prefix_errors
from sonorant.corpus.languages import are_mixed
from sonorant.corpus.readers import Corpus
from sonorant.interfaces import Frontend
from sonorant.interfaces.abilities import MixesLanguages, Multilingual, StandsIn
from sonorant.model.config import Config
from sonorant.model.model import Model
from sonorant.plugging.assembly import loadable, read_config, select
from sonorant.plugging.faults import blaming_plugins
from sonorant.speaking.voice import Voice
from sonorant.text.tags import folded_tag, primary_tag
from sonorant.training.adaptation_plan import AdaptationPlan
from sonorant.training.plan import Plan

_SAMPLED_TEXTS, _LEAST_WORDS = 100, 40
_FOREIGN_SHARE = 0.3
_TAG = re.compile("[a-z]{2,3}(-[a-z0-9]{1,12}){0,4}")
_OR_SKIP = "To read all the texts as one language, skip that column with a - in --columns"


def frontend_of(config: Config) -> Frontend:
    """Build the front end that training with this config would use."""
    plan = Plan.of(config)
    return plan.speaking["frontend"].build(plan.blank_model(16_000))


def _has_default_frontend(config: Config) -> bool:
    return config.choices["frontend"].name == read_config().choices["frontend"].name


def for_language(config: Config, language: str | None) -> Config:
    """Set a config's front end to read a language, or swap the default one for one that does."""
    if language is None:
        return config
    chosen = select("frontend", config.choices["frontend"]).cls
    candidates = [chosen]
    if not isinstance(chosen, Multilingual):
        tag = folded_tag(frontend_of(config).language)
        if folded_tag(language) in (tag, primary_tag(tag)):
            return config
        if not _has_default_frontend(config):
            raise SonorantError(f"the front end {chosen.name!r} takes no language")
        candidates = [c for c in loadable("frontend") if isinstance(c, StandsIn) and c.stands_in]
    offers = {}
    for cls in candidates:
        with blaming_plugins(cls):
            if (options := cls.options_for_language(language)) is not None:
                offers[cls.name] = options
    if not offers:
        raise SonorantError(f"no front end reads the language {language!r}")
    if len(offers) > 1:
        choices = " or ".join(f"--set frontend={name}" for name in offers)
        raise SonorantError(f"several front ends read {language!r}: choose with {choices}")
    name, options = offers.popitem()
    return config.updated({"frontend": {"name": name, **options}})


def with_language(corpus: Corpus, language: str | None) -> Corpus:
    """Give `language` to each recording that has none."""
    tag = folded_tag(language or "")
    filled = (attrs.evolve(r, language=r.language or tag) for r in corpus.recordings)
    return attrs.evolve(corpus, recordings=tuple(filled))


def _tags(corpus: Corpus) -> list[str]:
    """List the recordings' languages, the commonest first."""
    counts = collections.Counter(r.language for r in corpus.recordings if r.language)
    return sorted(counts, key=lambda tag: (-counts[tag], tag))


def _other_language(corpus: Corpus, frontend: Frontend) -> str | None:
    """Return the one language that a corpus names, unless the front end reads it already."""
    tags = _tags(corpus)
    if not tags or are_mixed(tags) or not _TAG.fullmatch(tags[0]):
        return None
    return None if primary_tag(tags[0]) == primary_tag(frontend.language) else tags[0]


def _for_own_language(config: Config, corpus: Corpus) -> Config:
    """Read a corpus in the language that it names, unless the config has settled another."""
    frontend = frontend_of(config)
    if not (language := _other_language(corpus, frontend)):
        return config
    if not _has_default_frontend(config):
        if not isinstance(frontend, Multilingual):
            return config
        if frontend.language != type(frontend)(frontend.Options(), frontend.model).language:
            return config
    try:
        return for_language(config, language)
    except SonorantError as error:
        cause = f"{corpus.source} says that its language is {language!r}, and {error}"
        raise SonorantError(f"{cause.rstrip('.')}. --language names another") from None


def _built(model: Model) -> Frontend:
    return select("frontend", model.config.choices["frontend"], model.packages).build(model)


def for_adapting(
    plan: AdaptationPlan, corpus: Corpus, language: str | None
) -> tuple[Corpus, list[tuple[str, Any]]]:
    """Settle a new voice's language. Return the corpus, and the overrides that set it.

    It is `language`, or else one that the plan has set, or else the one that the corpus names.
    Failing that, a voice of several languages takes the corpus's commonest, and a voice of one
    speaker keeps its own.
    """
    frontend, tags = _built(plan.model), _tags(corpus)
    if not language and frontend.language != _built(plan.original).language:
        language = frontend.language
    language = language or _other_language(corpus, frontend)
    if language and not are_mixed(tags):
        # The corpus's own tag may be one that the front end does not know.
        plain = (attrs.evolve(recording, language="") for recording in corpus.recordings)
        corpus = attrs.evolve(corpus, recordings=tuple(plain))
    if not language:
        mixes = isinstance(frontend, MixesLanguages) and frontend.languages
        if mixes and not tags and Voice(plan.original).speakers():
            advice = "give that of the recordings with --language"
            raise SonorantError(f"this voice has speakers of several languages: {advice}")
        if not (mixes and tags):
            return corpus, []
        language = tags[0]
    with blaming_plugins(type(frontend)):
        options = None
        if isinstance(frontend, Multilingual):
            options = frontend.options_for_language(language)
    if options is None and primary_tag(language) != primary_tag(frontend.language):
        raise SonorantError(f"this voice reads only {frontend.language}, not {language[:40]!r}")
    return corpus, [("frontend", dict(options))] if options else []


def for_corpus(config: Config, corpus: Corpus, language: str | None) -> Config:
    """As `for_language`, and by default in the corpus's own language, or in each of its several.

    With several, the voice's own language is `language`, or else the commonest.
    """
    if not are_mixed(tags := _tags(corpus)):
        return for_language(config, language) if language else _for_own_language(config, corpus)
    with prefix_errors(corpus.source):
        if odd := [tag for tag in tags if not _TAG.fullmatch(tag)]:
            raise SonorantError(
                f"the language {odd[0][:40]!r} is not a tag such as de or pt-BR. {_OR_SKIP}"
            )
        if _has_default_frontend(config):
            own = primary_tag(frontend_of(config).language)
            config = for_language(config, next(tag for tag in tags if primary_tag(tag) != own))
        cls = select("frontend", config.choices["frontend"]).cls
        if not isinstance(chosen := cls, MixesLanguages):
            return for_language(config, language)
        config = for_language(config, language or tags[0])
        with blaming_plugins(cls):
            return config.updated({"frontend": dict(chosen.options_for_languages(tags))})


def foreign_texts(texts: Sequence[str], frontend: Frontend) -> str | None:
    """Word a warning if the front end does not know a large share of the words."""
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
