"""The recipe that the preset `auto` picks for a corpus."""

from typing import Any

from sonorant.api import Recipe, Survey
from sonorant_nn import TORCH_ADVICE, has_torch

__all__ = ["GENERAL_VOCODER", "VOCODER"]

VOCODER: dict[str, Any] = {
    "vocoder": "learned",
    "vocoder.steps": 500,
    "vocoder.generated_steps": 500,
}
"""The vocoder that learns a voice. Its held-out distance has stopped falling by these steps."""
GENERAL_VOCODER = {**VOCODER, "vocoder.steps": 0, "vocoder.generated_steps": 0}

# With less speech than this and no base to start from, a network does no better than the HMM.
_NETWORK_MINUTES = 15

# CPU seconds on one core of an AMD EPYC, at 16 kHz. All but the last are for a minute of speech.
_ANALYSIS, _ADAPTED_HMM, _NEW_HMM, _TRAJECTORY, _EPOCH, _VOCODER_STEP = 4, 3, 6, 2, 0.33, 0.14
_EPOCHS, _BASE_EPOCHS = 24, 14


def _vocoder(survey: Survey) -> tuple[dict[str, Any], str, float]:
    """Choose the vocoder's settings, with a remark on them and the seconds that it will take."""
    if survey.speakers > 1:
        return GENERAL_VOCODER, "", 0
    if not has_torch():
        return GENERAL_VOCODER, f". The vocoder would learn this voice too, but {TORCH_ADVICE}", 0
    return VOCODER, "", 1000 * _VOCODER_STEP


def choose(survey: Survey) -> Recipe:
    """Adapt the base to one English speaker, and train from nothing for anyone else."""
    settings, remark, seconds = _vocoder(survey)
    wider = min(max(survey.rate / 16_000, 1), 1.5)

    def recipe(reason: str, shared: float, alone: float, **start: Any) -> Recipe:
        """Make a recipe with its estimate of time. The jobs divide `shared` between them."""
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
