"""Accents, breaks and pauses learnt by `joint`, against those of the rules."""

import numpy as np

import sonorant
from papers.bench import Bench, show
from sonorant.api import Phones

RESAMPLES = 2000


def _pauses(utterances: list) -> set[int]:
    """The words that a pause follows, but for the last word of all."""
    found, words = set(), 0
    for utterance in utterances:
        pairs = zip(utterance.contexts, utterance.contexts[1:], strict=False)
        found |= {words + a.word for a, b in pairs if b.pause and not a.pause}
        words += len(utterance.words)
    return found - {words - 1}


def _by_sentence(bench: Bench, voice: sonorant.Voice) -> np.ndarray:
    """`(sentences, 5)`: pauses found, missed and made up, squared F0 error, and voiced frames."""
    rows = []
    for example in bench.dev_examples(voice):
        ours = _pauses(list(voice.frontend.utterances(example.transcript.text)))
        theirs = _pauses([example.utterance])
        phones = Phones.ask(voice.model.questions, example.utterance)
        error = np.exp(voice.generate(phones, example.durations)["lf0"])
        error -= np.exp(example.features()["lf0"])
        pauses = ours & theirs, theirs - ours, ours - theirs
        rows.append([*map(len, pauses), np.nansum(error**2), np.isfinite(error).sum()])
    return np.array(rows)


def _measures(sums: np.ndarray) -> dict[str, np.ndarray]:
    _, missed, false, squares, frames = sums.T
    return {"wrong_pauses": missed + false, "f0_rmse_hz": np.sqrt(squares / frames)}


def run(bench: Bench) -> None:
    voices = {
        "rules": bench.train("hmm"),
        "joint": bench.train("joint", "--set=trainers=hsmm,joint"),
    }
    rows = {}
    for name, voice in voices.items():
        rows[name] = _by_sentence(bench, voice.configured({"generator": "ml"}))
        found, missed, false = (sums := rows[name].sum(axis=0))[:3]
        errors = bench.errors(voice, "mcd_db", "duration_rmse_ms")
        show(name, found=found, missed=missed, false=false, **_measures(sums), **errors)
    count = len(rows["rules"])
    draws = np.random.default_rng(0).integers(count, size=(RESAMPLES, count))
    before, after = (_measures(own[draws].sum(axis=1)) for own in rows.values())
    for name in before:
        low, high = np.percentile(after[name] - before[name], [2.5, 97.5])
        show(f"change in {name}, 95% of resamples", low=low, high=high)
