"""The recipe that the preset `auto` picks for a corpus."""

import importlib.util
from typing import Any

from sonorant.api import Recipe, Survey

VOCODER: dict[str, Any] = {
    "vocoder": "learned",
    "vocoder.steps": 500,
    "vocoder.generated_steps": 500,
}
"""From the general weights, the held-out distance has stopped falling by then."""

# With less speech than this and no base to start from, a network does no better than the HMM.
_NETWORK_MINUTES = 15

# CPU seconds on one core of an AMD EPYC, at 16 kHz. All but the last are for a minute of speech.
_ANALYSIS, _ADAPTED_HMM, _NEW_HMM, _TRAJECTORY, _EPOCH, _VOCODER_STEP = 4, 3, 6, 2, 0.33, 0.14
_EPOCHS, _BASE_EPOCHS = 24, 14


def _has_torch() -> bool:
    return importlib.util.find_spec("torch") is not None


def _vocoder(survey: Survey) -> tuple[dict[str, Any], str, float]:
    """The vocoder's settings, a remark on them, and the seconds that it will take."""
    general = {**VOCODER, "vocoder.steps": 0, "vocoder.generated_steps": 0}
    if survey.speakers > 1:
        return general, "", 0
    if not _has_torch():
        return general, ". With the extra `neural`, the vocoder would learn this voice too", 0
    return VOCODER, "", 1000 * _VOCODER_STEP


def choose(survey: Survey) -> Recipe:
    """Adapt the base to one English speaker, and train from nothing for anyone else."""
    settings, remark, seconds = _vocoder(survey)
    wider = min(max(survey.rate / 16_000, 1), 1.5)

    def recipe(reason: str, shared: float, alone: float, **start: Any) -> Recipe:
        """`shared` is the work that the jobs divide between them."""
        speech = survey.minutes * ((_ANALYSIS * wider + shared) / survey.jobs + alone)
        reason = f"there are {survey.minutes:.1f} minutes of {reason}{remark}"
        return Recipe(reason, (speech + seconds * wider) / 60, settings=settings, **start)

    if survey.speakers > 1:
        reason = f"{survey.speakers} speakers, whom one network keeps apart"
        return recipe(reason, _NEW_HMM, _BASE_EPOCHS * _EPOCH, preset="base")
    if survey.config.choices["frontend"].name == "english":
        reason = "one speaker in English, which the base already speaks"
        return recipe(reason, _ADAPTED_HMM, _BASE_EPOCHS * _EPOCH, voice="base")
    if survey.minutes < _NETWORK_MINUTES:
        reason = "a language with no base, which is too little for a network"
        return recipe(reason, _NEW_HMM + _TRAJECTORY, 0, preset="trajectory")
    reason = "a language with no base, which is enough for a network"
    return recipe(reason, _NEW_HMM, _EPOCHS * _EPOCH, preset="mlp")
