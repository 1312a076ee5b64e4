"""A report on a corpus, before any training."""

import collections
import statistics
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from sonorant.audio.measures import bandwidth, levels
from sonorant.audio.reading import describe, read_audio
from sonorant.base.errors import PluginError, SonorantError
from sonorant.base.files import StrPath, prefix_errors
from sonorant.corpus.features import speech_span
from sonorant.corpus.rates import TrueRate
from sonorant.corpus.readers import Recording, read_corpus
from sonorant.corpus.screening import check_texts, transcript_of
from sonorant.interfaces import Frontend
from sonorant.measuring.advice import advise
from sonorant.model.config import Overrides
from sonorant.model.streams import Layout
from sonorant.plugging.assembly import ConfigSource, read_config
from sonorant.plugging.faults import blaming_plugins
from sonorant.running.workers import batches, local_workers
from sonorant.training.fitness import averaged_speakers, explain_rate
from sonorant.training.languages import for_language, foreign_texts, frontend_of
from sonorant.training.plan import Plan

_CLIPPED_SHARE = 1e-3
_LONG_SILENCE = 2.0
_QUIET_PEAK = 0.03
_FEW_EXAMPLES = 5
# One sentence with no `s` in it is duller than the rest, so it takes several to be worth a remark.
_NARROWER, _NARROWER_SHARE, _LEAST_NARROWER = 0.6, 0.1, 3


@attrs.frozen
class _Finding:
    """What is measured of one recording. `speech` is in seconds, and the levels are in dB."""

    recording: Recording
    format: str
    speech: float
    remarks: dict[str, bool]
    phones: list[str]
    unknown: list[str]
    noise: float
    level: float
    hertz: float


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
    unknown = list(frontend.unknown_words(transcript.text))
    sound = *levels(samples, recording.rate), bandwidth(samples, recording.rate)
    return _Finding(recording, format_, float(last - first), remarks, phones, unknown, *sound)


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


def _sound(findings: Sequence[_Finding], rate: int) -> dict[str, Any]:
    """Give one speaker's medians, and the takes much duller than a voice at `rate` would be."""
    hertz = statistics.median_high(finding.hertz for finding in findings)
    widest = min(float(np.quantile([finding.hertz for finding in findings], 0.9)), rate / 2)
    narrower = [str(f.recording.audio) for f in findings if f.hertz < _NARROWER * widest]
    many = len(narrower) >= max(_NARROWER_SHARE * len(findings), _LEAST_NARROWER)
    return {
        "noise_db": round(statistics.median(finding.noise for finding in findings)),
        "snr_db": round(statistics.median(finding.level - finding.noise for finding in findings)),
        "bandwidth_hz": round(hertz),
        "narrower": narrower if many else [],
    }


def validate(
    corpora: StrPath | Sequence[StrPath],
    *,
    config: ConfigSource = None,
    overrides: Overrides = (),
    max_utterances: int | None = None,
    jobs: int | None = None,
    language: str | None = None,
    columns: str | Sequence[str] | None = None,
    speakers: str | None = None,
    encoding: str | None = None,
) -> dict[str, Any]:
    """Report what `train` would use and leave out, and what deserves a look, as JSON-ready data.

    `columns`, `speakers` and `encoding` say how to read the corpus, as the flags of those names do.
    """
    chosen = for_language(read_config(config, overrides), language)
    plan = Plan.of(chosen)
    corpus = read_corpus(
        corpora, max_utterances, columns=columns, speakers=speakers, encoding=encoding
    )
    true = TrueRate.of(corpus)
    model = plan.blank_model(true.rate)
    frontend = frontend_of(chosen)
    with local_workers(jobs) as workers:
        check_texts(corpus, frontend, workers)
        shared = batches(corpus.recordings), frontend, model.layout
        results = [r for rs in workers.map(_examine_batch, *shared, label="reading") for r in rs]
    found = [result for result in results if isinstance(result, _Finding)]
    left_out = [*corpus.left_out, *(result for result in results if isinstance(result, str))]
    if not found:
        raise corpus.nothing_usable(left_out)
    phones = _counts(phone for finding in found for phone in finding.phones)
    by_speaker, rate = collections.defaultdict(list), model.layout.rate
    for finding in found:
        by_speaker[finding.recording.speaker].append(finding)
    report = {
        "layouts": list(corpus.layouts),
        "recordings": len(found),
        "minutes": round(sum(finding.recording.seconds for finding in found) / 60, 2),
        "speech_minutes": round(sum(finding.speech for finding in found) / 60, 2),
        "speakers": _counts(finding.recording.speaker for finding in found),
        "sound": {speaker: _sound(theirs, rate) for speaker, theirs in by_speaker.items()},
        "rate": rate,
        "rate_reason": explain_rate(plan, true, rate),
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
    foreign = foreign_texts([recording.text for recording in corpus.recordings], frontend)
    return {**report, "advice": advise(report, foreign, averaged_speakers(plan, by_speaker))}
