"""A tiny folder of recordings with their texts, as `train` takes one."""

import functools
from pathlib import Path

import numpy as np

from sonorant.interfaces import Frontend
from sonorant.testing.sounds import is_unvoiced, speech
from sonorant.testing.tiny import LAYOUTS, blank_model, default_frontend, new_folder, write_audio
from sonorant.testing.vocabulary import ENGLISH, Vocabulary

RATE = 16_000
_RECORDINGS = 4
_SPEAKERS_HZ = (130.0, 200.0)


def record(frontend: Frontend, vocabulary: Vocabulary) -> Path:
    """Write a corpus in which two speakers say these words, with this front end's phones."""
    corpus = new_folder()
    for index in range(_RECORDINGS):
        speaker, name = index % len(_SPEAKERS_HZ), f"take{index}"
        text = vocabulary.text([index, index + 3])
        contexts = [c for utterance in frontend.utterances(text) for c in utterance.contexts]
        lengths = np.random.default_rng(index).integers(RATE // 20, RATE // 12, len(contexts))
        f0 = _SPEAKERS_HZ[speaker] * np.linspace(1.1, 0.9, lengths.sum())
        f0[np.repeat([is_unvoiced(context) for context in contexts], lengths)] = np.nan
        (folder := corpus / f"speaker{speaker}").mkdir(exist_ok=True)
        write_audio(folder / f"{name}.wav", speech(contexts, lengths, f0, RATE), RATE)
        (folder / f"{name}.txt").write_text(text, encoding="utf-8")
    return corpus


@functools.cache
def english_recordings() -> Path:
    """Write the English corpus. Every process makes the same bytes, so all share a cache."""
    return record(default_frontend(blank_model(LAYOUTS[0])), ENGLISH)
