"""The recognisers and the predictors. Each loads once in a process, and runs on the CPU."""

import contextlib
import functools
import io
import sys
import types
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import soxr

from sonorant.api import Floats, SonorantError
from sonorant_lab.scoring.hub import AESTHETICS, WAV2VEC2, WHISPER, Published, missing_extra

RATE = 16_000
WHISPER_SECONDS = 30

# Whisper's decoder has 448 positions, and its prompt takes four.
_MOST_TOKENS = 440


def at_model_rate(samples: Floats, rate: int) -> Floats:
    """Resample `(samples,)` to float32 at `RATE`."""
    return soxr.resample(samples.astype(np.float32), rate, RATE)


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    """Turn off gradients, and the libraries' notes to their own programmers."""
    try:
        import torch
        from transformers.utils import logging
    except (ImportError, OSError) as error:
        raise missing_extra(error) from error
    library: Any = logging
    verbosity, bars = library.get_verbosity(), library.is_progress_bar_enabled()
    library.set_verbosity_error()
    library.disable_progress_bar()
    try:
        # Two models print as they load, which would spoil JSON on standard output.
        unprinted = contextlib.redirect_stdout(io.StringIO())
        with torch.no_grad(), warnings.catch_warnings(action="ignore"), unprinted:
            yield
    finally:
        library.set_verbosity(verbosity)
        if bars:
            library.enable_progress_bar()


def _load(model: Published, *classes: Any) -> list[Any]:
    folder = model.fetch()
    try:
        return [cls.from_pretrained(str(folder)) for cls in classes]
    except MemoryError:
        raise
    # Each library, and each format of file, has errors of its own.
    except Exception as error:
        cause = str(error).strip().partition("\n")[0]
        raise SonorantError(
            f"{model.name} did not load ({cause}). If its files are damaged, delete "
            f"{folder.parent.parent} and they will be downloaded again"
        ) from error


@functools.cache
def _wav2vec2() -> list[Any]:
    from transformers import Wav2Vec2ForCTC, Wav2Vec2Processor

    return _load(WAV2VEC2, Wav2Vec2Processor, Wav2Vec2ForCTC)


@functools.cache
def _whisper() -> list[Any]:
    from transformers import WhisperForConditionalGeneration, WhisperProcessor

    return _load(WHISPER, WhisperProcessor, WhisperForConditionalGeneration)


@functools.cache
def _aesthetics() -> Any:
    from audiobox_aesthetics.model.aes import AesMultiOutput

    (model,) = _load(AESTHETICS, AesMultiOutput)
    # Its config asks for bfloat16, which is slow on a CPU and rounds the scores.
    model.enable_autocast = False
    return model.eval()


@functools.cache
def _distill_mos() -> Any:
    # The package imports torchaudio only for its own command line, and PyPI's torchaudio does not
    # load beside a CPU build of PyTorch. So an empty module stands in during the import.
    stand_in = types.ModuleType("torchaudio")
    sys.modules.setdefault("torchaudio", stand_in)
    try:
        from distillmos import ConvTransformerSQAModel
    finally:
        if sys.modules["torchaudio"] is stand_in:
            del sys.modules["torchaudio"]
    return ConvTransformerSQAModel().eval()


def recogniser(language: str | None) -> Published:
    return WHISPER if language else WAV2VEC2


def fetch(language: str | None, recognise: bool) -> None:
    """Download what is not yet cached, so that a failure comes before any slow work."""
    for model in [AESTHETICS, *[recogniser(language)] * recognise]:
        model.fetch()


def transcribe(samples: Floats, language: str | None, expected: str) -> str:
    """Recognise the words in `(samples,)` at `RATE`, by greedy decoding.

    With a `language` this is Whisper, and else the English wav2vec 2.0. Only the length of
    `expected` is used.
    """
    with _quietly():
        processor, model = _whisper() if language else _wav2vec2()
        inputs = processor(audio=samples, sampling_rate=RATE, return_tensors="pt")
        if not language:
            return processor.decode(model(inputs.input_values).logits[0].argmax(dim=-1))
        # Whisper may repeat itself without end on unclear speech. Ten tokens a second is ample in
        # the Latin alphabet, and the text shows where another script needs more.
        by_time = 20 + 10 * len(samples) // RATE
        by_text = 3 * len(processor.tokenizer.tokenize(expected)) // 2
        most = min(max(by_time, by_text), _MOST_TOKENS)
        tokens = model.generate(inputs.input_features, language=language, max_new_tokens=most)
        return processor.decode(tokens[0], skip_special_tokens=True).strip()


def predict_quality(samples: Floats) -> dict[str, float]:
    """Predict Distill-MOS, and Audiobox Aesthetics' PQ and CE, for `(samples,)` at `RATE`."""
    with _quietly():
        import torch

        batch = torch.from_numpy(samples)[None]
        scores = {"predicted_mos": _distill_mos()(batch).item()}
        standardised = _aesthetics()({"wav": batch[None]})
        for axis in ("PQ", "CE"):
            scale = _aesthetics().target_transform[axis]
            value = scale["mean"] + scale["std"] * standardised[axis].item()
            scores[f"predicted_{axis.lower()}"] = value
    return scores
