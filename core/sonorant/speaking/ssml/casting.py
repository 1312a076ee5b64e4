"""Chooses the voice that has the features which SSML's `voice` element asks for."""

import contextlib
import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sonorant.base.errors import SonorantError
from sonorant.context.utterance import Context, Utterance
from sonorant.interfaces import Phones
from sonorant.model.model import Model
from sonorant.model.streams import LOG_F0
from sonorant.plugging.registry import installed
from sonorant.speaking.frontends import check_reads_text
from sonorant.speaking.languages import reading
from sonorant.speaking.sources import read_any
from sonorant.speaking.supervision import report
from sonorant.text.tags import language_distance, primary_tag

FEATURES = ("languages", "name", "gender", "age", "variant")
"""In the order in which they narrow the choice, unless the element gives its own."""

_HIGHEST_MALE_HZ = 155
_PROBE = "Nine men are on my lane."
_read_bundled = functools.lru_cache(maxsize=8)(read_any)


def _same(first: Model, second: Model) -> bool:
    """Tell whether two models speak alike, as when the given voice is a bundled one."""
    outlines = [(model.config, model.layout, model.parts.keys()) for model in (first, second)]
    if outlines[0] != outlines[1]:
        return False
    pairs = ((part, second.parts[key]) for key, part in first.parts.items())
    return all(
        one is other
        or all(np.array_equal(a, other.arrays.get(n, ())) for n, a in one.arrays.items())
        for one, other in pairs
    )


def _language(voice: Any) -> str:
    return primary_tag(voice.frontend.language)


def can_speak(voice: Any, language: str) -> bool:
    """Tell whether a voice speaks a language in any region. An unknown one counts as spoken."""
    asked = primary_tag(language)
    return asked in ("", "und", "mul", "zxx") or _language(voice) in ("und", asked)


def gender_of(voice: Any) -> str:
    """Judge a voice `male`, `female` or `neutral` by its mean pitch, since it records none."""
    stream, utterance = voice.model.layout.find(LOG_F0), Utterance((Context("a", "a"),))
    with contextlib.suppress(SonorantError):
        utterance = next(iter(voice.frontend.utterances(_PROBE)), utterance)
    phones = Phones.ask(voice.model.questions, utterance)
    track = voice.generate(phones, voice.duration.durations(phones))[stream.name] if stream else []
    if np.isnan(track).all():
        return "neutral"
    return "male" if np.exp(np.nanmean(track)) < _HIGHEST_MALE_HZ else "female"


def _nearest_first(voices: Sequence[Any], tags: set[str]) -> list[Any]:
    """List the voices that speak all of these languages, from the nearest region on."""
    distances = {
        v: sum(language_distance(tag, v.frontend.language) for tag in tags) for v in voices
    }
    return sorted((v for v in distances if distances[v] < math.inf), key=distances.__getitem__)


def _reading(voice: Any, language: str) -> Any:
    """Return this voice as it reads another language, or None if it cannot."""
    try:
        model = reading(voice.model, language)
        return model and type(voice)(model)
    except SonorantError:
        return None


class Cast:
    """The voices that one document may use: the given one, its speakers, and its company.

    Each is opened when it is first needed.
    """

    def __init__(self, voice: Any) -> None:
        self._given = voice
        others = installed().names("voice") if voice._company is None else voice._company
        self._names = list(dict.fromkeys((*voice.speakers(), *others)))
        self._voice = functools.cache(self._usable)
        self._gender = functools.cache(gender_of)
        self.reading = functools.cache(_reading)

    def _open(self, name: str) -> Any:
        if name in self._given.speakers():
            return self._given.as_speaker(name)
        if self._given._company is not None:
            return self._given._company[name]
        return type(self._given)(_read_bundled(installed().voice(name)))

    def _usable(self, name: str) -> Any:
        """Return the voice of this name, or None if it would fail in the middle of a document."""
        try:
            check_reads_text(voice := self._open(name))
        except SonorantError:
            return None
        return self._given if _same(voice.model, self._given.model) else voice

    def _everyone(self, current: Any, any_language: bool) -> list[Any]:
        """List the usable voices: the current one, its speakers, the widest band, and averages."""
        voices = dict.fromkeys(filter(None, map(self._voice, self._names)))
        others = [v for v in voices if any_language or _language(v) == _language(current)]
        named = {self._voice(name) for name in self._given.speakers()}
        others.sort(key=lambda v: (-1, 0) if v in named else (bool(v.speakers()), -v.rate))
        return list(dict.fromkeys((current, *others)))

    def _having(
        self, feature: str, value: str, candidates: list[Any] | None, current: Any
    ) -> list[Any]:
        """Return those of the candidates that have a feature. None stands for every voice."""
        wanted = value.lower().split()
        if feature == "name":
            names = [name for word in wanted for name in self._names if name.lower() == word]
            named = filter(None, map(self._voice, names))
            return [voice for voice in named if candidates is None or voice in candidates][:1]
        if candidates is None:
            candidates = self._everyone(current, any_language=feature == "languages")
        if feature == "languages":
            return _nearest_first(candidates, {tag.partition(":")[0] for tag in wanted} - {"*"})
        if feature == "gender":
            return [voice for voice in candidates if [self._gender(voice)] == wanted]
        if feature == "variant" and value.strip().isdecimal() and len(value) < 9:
            return candidates[int(value) - 1 : int(value)]
        # No voice records its age.
        return []

    def choose(self, attributes: Mapping[str, str], current: Any) -> Any:
        """Choose an element's voice. A feature that none has is passed over, with a warning."""
        asked = {"languages": attributes.get("xml:lang", ""), **attributes}
        required = asked.get("required", "languages").split()
        order = dict.fromkeys((*required, *asked.get("ordering", "").split(), *FEATURES))
        candidates = None
        for feature in (name for name in order if name in FEATURES and asked.get(name, "").strip()):
            if having := self._having(feature, asked[feature], candidates, current):
                candidates = having
                continue
            message = f"SSML asks for a voice with the {feature} {asked[feature][:40]!r}"
            report(f"{message}, and there is none")
            if feature in required and asked.get("onvoicefailure") == "keepexisting":
                return current
        return candidates[0] if candidates else current

    def for_language(self, language: str, used: Sequence[Any]) -> Any:
        """Choose a voice for a language, or return None. The first of `used` that fits wins."""
        fitting = _nearest_first(used, {language})
        fitting = fitting or _nearest_first(self._everyone(used[0], any_language=True), {language})
        return fitting[0] if fitting else None
