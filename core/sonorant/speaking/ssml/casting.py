"""SSML's `voice`: which of the voices at hand has the features that an element asks for."""

import contextlib
import functools
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sonorant.base.errors import SonorantError, SonorantWarning
from sonorant.context.utterance import Context, Utterance
from sonorant.interfaces import Phones
from sonorant.model import voicefile
from sonorant.model.model import Model
from sonorant.model.streams import LOG_F0
from sonorant.plugging.registry import installed

FEATURES = ("languages", "name", "gender", "age", "variant")
"""In the order in which they narrow the choice, unless the element gives its own."""

_HIGHEST_MALE_HZ = 155
_PROBE = "Nine men are on my lane."


@functools.lru_cache(maxsize=8)
def _stored(path: Path) -> Model:
    return voicefile.read_model(path)


def _opened(path: Path, like: Any) -> Any:
    return type(like)(_stored(path))


def _same(first: Model, second: Model) -> bool:
    """Whether two models speak alike, as when the given voice is a bundled one under its name."""
    if first.config != second.config or first.parts.keys() != second.parts.keys():
        return False
    pairs = ((part, second.parts[key]) for key, part in first.parts.items())
    return all(
        one is other
        or all(np.array_equal(a, other.arrays.get(n, ())) for n, a in one.arrays.items())
        for one, other in pairs
    )


def _language(voice: Any) -> str:
    return voice.frontend.language.lower().partition("-")[0]


def _gender(voice: Any) -> str:
    """A voice records none, so it is judged by the mean pitch of a sentence."""
    stream, utterance = voice.model.layout.find(LOG_F0), Utterance((Context("a", "a"),))
    with contextlib.suppress(SonorantError):
        utterance = next(iter(voice.frontend.utterances(_PROBE)), utterance)
    phones = Phones.ask(voice.model.questions, utterance)
    track = voice.generate(phones, voice.duration.durations(phones))[stream.name] if stream else []
    if np.isnan(track).all():
        return "neutral"
    return "male" if np.exp(np.nanmean(track)) < _HIGHEST_MALE_HZ else "female"


class Cast:
    """The voices that one document may use: the given one, its speakers, and its company.

    Each is opened when it is first needed. One of another sample rate or frame shift is left out.
    """

    def __init__(self, voice: Any) -> None:
        self._given = voice
        company = voice._company
        if company is None:
            paths = {name: installed().voice(name) for name in installed().names("voice")}
            others = {n: functools.partial(_opened, path, voice) for n, path in paths.items()}
        else:
            others = {name: functools.partial(company.get, name) for name in company}
        speakers = {n: functools.partial(voice.as_speaker, n) for n in voice.speakers()}
        self._openers: dict[str, Callable[[], Any]] = speakers | {
            name: opener for name, opener in others.items() if name not in speakers
        }
        self._voice = functools.cache(self._open)
        self._gender = functools.cache(_gender)

    def _open(self, name: str) -> Any:
        try:
            voice = self._openers[name]()
            # A voice whose front end lacks its library would fail in the middle of the document.
            with warnings.catch_warnings(action="ignore"):
                list(voice.frontend.utterances("a"))
        except SonorantError:
            return None
        ours, theirs = self._given.model.layout, voice.model.layout
        if (ours.rate, ours.shift) != (theirs.rate, theirs.shift):
            return None
        return self._given if _same(voice.model, self._given.model) else voice

    def _everyone(self, current: Any, any_language: bool) -> list[Any]:
        """The current voice first, and the average voices of many speakers last."""
        voices = dict.fromkeys(filter(None, map(self._voice, self._openers)))
        others = [v for v in voices if any_language or _language(v) == _language(current)]
        named = {self._voice(name) for name in self._given.speakers()}
        others.sort(key=lambda voice: voice not in named and bool(voice.speakers()))
        return list(dict.fromkeys((current, *others)))

    def _having(
        self, feature: str, value: str, candidates: list[Any] | None, current: Any
    ) -> list[Any]:
        """Those of the candidates that have a feature. None stands for every voice."""
        wanted = value.lower().split()
        if feature == "name":
            names = [name for word in wanted for name in self._openers if name.lower() == word]
            named = filter(None, map(self._voice, names))
            return [voice for voice in named if candidates is None or voice in candidates][:1]
        if candidates is None:
            candidates = self._everyone(current, any_language=feature == "languages")
        if feature == "languages":
            tags = {tag.partition(":")[0].partition("-")[0] for tag in wanted} - {"*"}
            return [v for v in candidates if tags <= {_language(v)}]
        if feature == "gender":
            return [voice for voice in candidates if [self._gender(voice)] == wanted]
        if feature == "variant" and value.strip().isdecimal() and len(value) < 9:
            return candidates[int(value) - 1 : int(value)]
        # No voice records its age.
        return []

    def choose(self, attributes: Mapping[str, str], current: Any) -> Any:
        """The voice inside an element. A feature that none has is passed over, with a warning."""
        asked = {"languages": attributes.get("xml:lang", ""), **attributes}
        required = asked.get("required", "languages").split()
        order = dict.fromkeys((*required, *asked.get("ordering", "").split(), *FEATURES))
        candidates = None
        for feature in (name for name in order if name in FEATURES and asked.get(name, "").strip()):
            if having := self._having(feature, asked[feature], candidates, current):
                candidates = having
                continue
            message = f"SSML asks for a voice with the {feature} {asked[feature][:40]!r}"
            warnings.warn(f"{message}, and there is none", SonorantWarning, stacklevel=2)
            if feature in required and asked.get("onvoicefailure") == "keepexisting":
                return current
        return candidates[0] if candidates and current not in candidates else current
