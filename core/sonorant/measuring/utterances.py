"""Measures a voice on each utterance of a corpus, for a tool that shows more than the means."""

from collections.abc import Sequence
from typing import Any

from sonorant.base.files import StrPath
from sonorant.interfaces.example import Example
from sonorant.measuring.evaluation import measure
from sonorant.speaking.voice import Voice
from sonorant.training.alignment import aligned_examples


def measure_utterances(
    voice: Voice, corpus: StrPath | Sequence[StrPath], jobs: int | None, work: StrPath | None
) -> tuple[Sequence[Example], list[dict[str, Any]]]:
    """Align a corpus, and return its examples and a row of each for `summarise`."""
    with aligned_examples(voice, corpus, jobs, work) as (examples, workers):
        return examples, measure(voice, examples, workers)
