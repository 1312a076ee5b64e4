"""A voice's record of the sentences that it learnt, so that it is not tested on them."""

import base64
import contextlib
import hashlib
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

SENTENCES = "sentences"
"""In a voice's provenance, its sentences' fingerprints end to end, in Base64."""

_BYTES = 6
# More would not fit in a voice's manifest.
_MOST = 500_000


def fingerprint(text: str) -> bytes:
    """Hash a sentence's letters and digits, so that case and punctuation do not count."""
    folded = unicodedata.normalize("NFKC", text).casefold()
    kept = "".join(c for c in folded if unicodedata.category(c)[0] in "LMN")
    return hashlib.sha256(kept.encode(errors="replace")).digest()[:_BYTES]


def record_of(texts: Iterable[str]) -> str:
    return base64.b64encode(b"".join(sorted(set(map(fingerprint, texts)))[:_MOST])).decode()


def learnt_sentences(provenance: Mapping[str, Any]) -> set[bytes]:
    """Read the fingerprints of a voice, and of those that it was adapted from."""
    found: set[bytes] = set()
    # An imported or older voice has none, and a damaged record counts as none.
    with contextlib.suppress(TypeError, ValueError, AttributeError):
        while provenance:
            data = base64.b64decode(provenance.get(SENTENCES, ""))
            found |= {data[start : start + _BYTES] for start in range(0, len(data), _BYTES)}
            provenance = provenance.get("adapted from", {})
    return found
