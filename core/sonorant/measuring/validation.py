"""A report on a corpus, before any training."""

import collections
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from sonorant.audio.reading import describe, read_audio
from sonorant.base.errors import PluginError, SonorantError
from sonorant.base.files import StrPath, prefix_errors
from sonorant.corpus.features import speech_span
from sonorant.corpus.readers import Recording, read_corpus
from sonorant.corpus.screening import transcript_of
from sonorant.interfaces import Frontend
from sonorant.model.config import Overrides
from sonorant.model.streams import Layout
from sonorant.plugging.assembly import ConfigSource, read_config
from sonorant.plugging.faults import blaming_plugins
from sonorant.plugging.untrained import build_untrained
from sonorant.running.workers import batches, local_workers
from sonorant.training.plan import Plan

_CLIPPED_SHARE = 1e-3
_LONG_SILENCE = 2.0
_QUIET_PEAK = 0.03
_FEW_EXAMPLES = 5


@attrs.frozen
class _Finding:
    recording: Recording
    format: str
    speech: float
    remarks: dict[str, bool]
    phones: list[str]
    unknown: list[str]


def _examine(recording: Recording, frontend: Frontend, layout: Layout) -> _Finding:
    transcript = transcript_of(recording, frontend, layout)
    samples = read_audio(recording.audio, recording.rate)
    shift, (format_, clipped) = max(recording.rate // 200, 1), describe(recording.audio)
    first, last = np.array(speech_span(samples, shift, 0, len(samples))) * shift / recording.rate
    remarks = {
        "clipped": clipped > _CLIPPED_SHARE,
        "quiet": np.ptp(samples) < 2 * _QUIET_PEAK,
        "long_silence": max(first, recording.seconds - last) > _LONG_SILENCE,
        "no_silence": min(first, recording.seconds - last) < 0.02,
    }
    phones = transcript.phones([0] * len(transcript.slots))
    unknown = list(frontend.unknown_words(recording.text))
    return _Finding(recording, format_, float(last - first), remarks, phones, unknown)


def _examine_batch(
    recordings: Sequence[Recording], frontend: Frontend, layout: Layout
) -> list[_Finding | str]:
    results: list[_Finding | str] = []
    for recording in recordings:
        try:
            with prefix_errors(recording.audio), blaming_plugins():
                results.append(_examine(recording, frontend, layout))
        except PluginError:
            raise
        except SonorantError as error:
            results.append(str(error))
    return results


def _counts(items: Any) -> dict[str, int]:
    return dict(collections.Counter(items).most_common())


def validate(
    corpora: StrPath | Sequence[StrPath],
    *,
    config: ConfigSource = None,
    overrides: Overrides = (),
    max_utterances: int | None = None,
    jobs: int | None = None,
) -> dict[str, Any]:
    """What `train` would use and leave out, and what deserves a look, as JSON-ready data."""
    plan, corpus = Plan.of(read_config(config, overrides)), read_corpus(corpora, max_utterances)
    model = plan.blank_model(corpus.rate)
    frontend = build_untrained(plan.speaking["frontend"], model)
    with local_workers(jobs) as workers:
        shared = batches(corpus.recordings), frontend, model.layout
        results = [r for rs in workers.map(_examine_batch, *shared, label="reading") for r in rs]
    found = [result for result in results if isinstance(result, _Finding)]
    left_out = [*corpus.left_out, *(result for result in results if isinstance(result, str))]
    if not found:
        raise corpus.nothing_usable(left_out)
    phones = _counts(phone for finding in found for phone in finding.phones)
    return {
        "recordings": len(found),
        "minutes": round(sum(finding.recording.seconds for finding in found) / 60, 2),
        "speech_minutes": round(sum(finding.speech for finding in found) / 60, 2),
        "speakers": _counts(finding.recording.speaker for finding in found),
        "formats": _counts(finding.format for finding in found),
        **{
            remark: [str(f.recording.audio) for f in found if f.remarks[remark]]
            for remark in found[0].remarks
        },
        "unknown_words": _counts(word for finding in found for word in finding.unknown),
        "phones": phones,
        "rare_phones": [phone for phone, count in phones.items() if count < _FEW_EXAMPLES],
        "missing_phones": sorted(set(frontend.inventory()) - set(phones)),
        "left_out": left_out,
    }
