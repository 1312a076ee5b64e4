"""Sums up a corpus's takes as data, for `validate` to show and for advice to be drawn from."""

import collections
import statistics
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from sonorant.corpus.takes import REMARKS, Take, by_speaker
from sonorant.interfaces import Frontend
from sonorant.plugging.faults import blaming_plugins

_FEW_EXAMPLES = 5
# One sentence with no `s` in it is duller than the rest, so it takes several to be worth a remark.
_NARROWER, _NARROWER_SHARE, _LEAST_NARROWER = 0.6, 0.1, 3


def _counts(items: Iterable[str]) -> dict[str, int]:
    return dict(collections.Counter(items).most_common())


def _sound(takes: Sequence[Take], rate: int) -> dict[str, Any]:
    """Give one speaker's medians, and the takes much duller than a voice at `rate` would be."""
    widest = min(float(np.quantile([take.hertz for take in takes], 0.9)), rate / 2)
    narrower = [take.recording.where for take in takes if take.hertz < _NARROWER * widest]
    many = len(narrower) >= max(_NARROWER_SHARE * len(takes), _LEAST_NARROWER)
    return {
        "noise_db": round(statistics.median(take.noise for take in takes)),
        "snr_db": round(statistics.median(take.level - take.noise for take in takes)),
        "bandwidth_hz": round(statistics.median_high(take.hertz for take in takes)),
        "narrower": narrower if many else [],
    }


def findings(
    takes: Sequence[Take], left_out: Sequence[str], frontend: Frontend, rate: int
) -> dict[str, Any]:
    """Report on the takes of a voice at `rate`, as JSON-ready data."""
    texts = [take.transcript for take in takes]
    phones = _counts(phone for text in texts for phone in text.phones([0] * len(text.slots)))
    with blaming_plugins(type(frontend)):
        unknown = _counts(word for text in texts for word in frontend.unknown_words(text.text))
        inventory = set(frontend.inventory())
    speech = sum(end - start for start, end in (take.activity.speech for take in takes))
    return {
        "recordings": len(takes),
        "minutes": round(sum(take.recording.seconds for take in takes) / 60, 2),
        "speech_minutes": round(speech / 60, 2),
        "speakers": _counts(take.recording.speaker for take in takes),
        "languages": _counts(text.language for text in texts if text.language),
        "sound": {speaker: _sound(theirs, rate) for speaker, theirs in by_speaker(takes).items()},
        "formats": _counts(take.format for take in takes),
        **{remark: [t.recording.where for t in takes if remark in t.remarks] for remark in REMARKS},
        "unknown_words": unknown,
        "phones": phones,
        "rare_phones": [phone for phone, count in phones.items() if count < _FEW_EXAMPLES],
        "missing_phones": sorted(inventory - set(phones)),
        "left_out": list(left_out),
    }
