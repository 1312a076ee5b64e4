"""The recipe that the preset `auto` picks for a corpus."""

from typing import Any

from sonorant.api import Choice, Recipe, Survey
from sonorant_nn import TORCH_ADVICE, has_torch

__all__ = ["GENERAL_VOCODER", "VOCODER", "tuning"]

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
_CONV_EPOCH = 1.8
_EPOCHS, _BASE_EPOCHS = 24, 14


def tuning(minutes: float) -> dict[str, Any]:
    """Return the settings with which `polyglot` learns so many minutes of a speaker.

    At the rate of its own training, it learns a few minutes by heart.
    """
    epochs = round(min(max(36 / max(minutes, 1) ** 0.4, 4), 24))
    network = {"epochs": epochs, "batch": 16.0, "rate": 0.002, "dropout": 0.15}
    return {"trainers": "mllr,conv,compact"} | {f"conv.{k}": v for k, v in network.items()}


def _vocoder(survey: Survey) -> tuple[dict[str, Any], str, float]:
    """Choose the vocoder's settings, with a remark on them and the seconds that it will take."""
    if survey.speakers > 1:
        return GENERAL_VOCODER, "", 0
    if not has_torch():
        return GENERAL_VOCODER, f". The vocoder would learn this voice too, but {TORCH_ADVICE}", 0
    return VOCODER, "", 1000 * _VOCODER_STEP


def _gives_ipa(frontend: Choice) -> bool:
    """Tell whether a front end's phones are IPA. With no table, a letter's sound is a guess."""
    return frontend.name == "espeak" or (
        frontend.name == "letters" and bool(frontend.options.get("table"))
    )


def choose(survey: Survey) -> Recipe:
    """Adapt a base to one speaker whose phones it knows, and train from nothing for anyone else."""
    settings, remark, seconds = _vocoder(survey)
    frontend, wider = survey.config.choices["frontend"], min(max(survey.rate / 16_000, 1), 1.5)

    def recipe(reason: str, shared: float, alone: float, **start: Any) -> Recipe:
        """Make a recipe with its estimate of time. The jobs divide `shared` between them."""
        speech = survey.minutes * ((_ANALYSIS * wider + shared) / survey.jobs + alone)
        reason = f"there are {survey.minutes:.1f} minutes of {reason}{remark}"
        return Recipe(reason, (speech + seconds * wider) / 60, settings=settings, **start)

    if survey.speakers > 1:
        reason = f"{survey.speakers} speakers, whom one network keeps apart"
        return recipe(reason, _NEW_HMM, _BASE_EPOCHS * _EPOCH, preset="base")
    if frontend.name == "english":
        reason = "one speaker in English, which the base already speaks"
        return recipe(reason, _ADAPTED_HMM, _BASE_EPOCHS * _EPOCH, voice="base")
    if _gives_ipa(frontend) and has_torch():
        settings = {"frontend": frontend.name, **tuning(survey.minutes), **settings}
        reason = "one speaker, whose phones polyglot knows by their features"
        return recipe(reason, _ADAPTED_HMM, settings["conv.epochs"] * _CONV_EPOCH, voice="polyglot")
    lacks = "PyTorch" if _gives_ipa(frontend) else "IPA"
    reason = f"speech, and no {lacks} with which to adapt polyglot. That is"
    if survey.minutes < _NETWORK_MINUTES:
        reason += " too little for a new network"
        return recipe(reason, _NEW_HMM + _TRAJECTORY, 0, preset="trajectory")
    return recipe(f"{reason} enough for a new network", _NEW_HMM, _EPOCHS * _EPOCH, preset="mlp")
