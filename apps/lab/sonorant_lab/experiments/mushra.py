"""A blind listening test for webMUSHRA (Schoeffler and others, 2018), and its results.

A system is known to the test by a code that is made of its audio. So listeners cannot read its
name, and ratings of audio that has since changed are never put beside the new.
"""

import collections
import csv
import hashlib
import html
import io
import json
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np
import pyloudnorm
import soxr

from sonorant import Speech
from sonorant.api import Floats, SonorantError, SonorantWarning, prefix_errors, read_text

FOLDER = "sonorant"
"""The test's folder, which goes into webMUSHRA's `configs`."""

MAX_SYSTEMS, MAX_TRIALS = 10, 20

_REFERENCE, _LUFS = "reference", -26.0
# ITU-R BS.1534-3 leaves out a listener who rates the hidden reference under 90 in over 15%.
_LEAST_REFERENCE, _MOST_MISSED = 90, 0.15
_COLUMNS = "session_uuid", "trial_id", "rating_stimulus", "rating_score"


def code_of(samples: Sequence[Speech]) -> str:
    return "c" + hashlib.sha256(b"".join(speech.pcm() for speech in samples)).hexdigest()[:10]


def _alike(versions: Sequence[Speech]) -> Iterator[bytes]:
    """Give a trial's stimuli one rate, length and loudness, as the tool and the method ask."""
    rate = max(speech.rate for speech in versions)
    tracks = [soxr.resample(s.samples.astype(float), s.rate, rate) for s in versions]
    length, meter = max(rate, *map(len, tracks)), pyloudnorm.Meter(rate)
    for track in (np.pad(track, (0, length - len(track))) for track in tracks):
        gain = 10 ** ((_LUFS - max(meter.integrated_loudness(track), -70)) / 20)
        track *= min(gain, 0.99 / max(np.abs(track).max(), 1e-9))
        yield Speech(track.astype(np.float32), rate).encode()


def _page(indent: int, **keys: object) -> str:
    """Write a list's item in YAML. A JSON value is YAML too, and keeps text as text."""
    rows = (f"{key}: {json.dumps(value)}" for key, value in keys.items())
    return " " * indent + "- " + f"\n{' ' * (indent + 2)}".join(rows) + "\n"


@attrs.frozen(eq=False)
class ListeningTest:
    """Each trial is a text, its recording, and each system's speech of it."""

    texts: Sequence[str]
    recordings: Sequence[Speech]
    systems: Mapping[str, Sequence[Speech]]

    @property
    def codes(self) -> dict[str, str]:
        """Each system's code. Two that sound the very same are one stimulus."""
        return {label: code_of(samples) for label, samples in self.systems.items()}

    def files(self) -> Iterator[tuple[str, bytes]]:
        """Yield the name and the content of each file of the test."""
        by_code = {code: self.systems[label] for label, code in self.codes.items()}
        stimuli = {code: by_code[code] for code in sorted(by_code)}
        name = hashlib.sha256(" ".join(stimuli).encode()).hexdigest()[:10]
        head = {"testname": "Listening test", "testId": f"sonorant-{name}", "bufferSize": 2048}
        tail = {"stopOnErrors": True, "showButtonPreviousPage": False}
        settings = head | tail | {"remoteService": "service/write.php"}
        config = "".join(f"{key}: {json.dumps(value)}\n" for key, value in settings.items())
        advice = "Use headphones. Rate how natural each version sounds. One is the recording."
        config += "pages:\n" + _page(2, type="generic", id="start", name="Welcome", content=advice)
        config += "  -\n    - random\n"
        for trial, (text, recording) in enumerate(zip(self.texts, self.recordings, strict=True)):
            names = {code: f"{FOLDER}/{trial + 1}-{code}.wav" for code in (_REFERENCE, *stimuli)}
            versions = [recording, *(samples[trial] for samples in stimuli.values())]
            yield from zip(names.values(), _alike(versions), strict=True)
            paths = {code: f"configs/{path}" for code, path in names.items()}
            config += _page(
                4, type="mushra", id=f"trial{trial + 1}", name="How natural is it?",
                # As entities, any character survives the tool's YAML reader.
                content=html.escape(text).encode("ascii", "xmlcharrefreplace").decode(),
                strict=False, showWaveform=False, enableLooping=False, switchBack=True,
                createAnchor35=True, createAnchor70=False, randomize=True, showConditionNames=False,
                reference=paths.pop(_REFERENCE), stimuli=paths,
            )  # fmt: skip
        config += _page(2, type="finish", name="Thank you", content="", writeResults=True)
        yield f"{FOLDER}/test.yaml", config.encode()


Ratings = Mapping[str, Mapping[str, Sequence[float]]]
"""For each listener, their scores of each stimulus."""


def read_ratings(path: Path) -> Ratings:
    """Read webMUSHRA's `mushra.csv`, and leave out the listeners who missed the reference."""
    ratings: dict[str, dict[str, list[float]]] = {}
    text = read_text(path)
    with prefix_errors(path):
        # A spreadsheet may have saved it with another separator.
        separator = max(",;\t", key=text.partition("\n")[0].count)
        rows = csv.DictReader(io.StringIO(text, newline=""), delimiter=separator)
        try:
            if not {*_COLUMNS} <= {*(rows.fieldnames or ())}:
                raise SonorantError(f"webMUSHRA's results have the columns {', '.join(_COLUMNS)}")
            for row in (row for row in rows if any(row.values())):
                if not 0 <= (score := float(row["rating_score"])) <= 100:
                    raise ValueError
                own = ratings.setdefault(row["session_uuid"], collections.defaultdict(list))
                own[row["rating_stimulus"]].append(score)
        except (ValueError, TypeError, csv.Error):
            raise SonorantError(f"line {rows.line_num} has no score from 0 to 100") from None
    kept = {
        listener: own
        for listener, own in ratings.items()
        if np.mean(np.less(own.get(_REFERENCE, [0]), _LEAST_REFERENCE)) <= _MOST_MISSED
    }
    if not kept:
        raise SonorantError(f"{path}: no listener found the hidden reference")
    if missed := len(ratings) - len(kept):
        message = f"left out {missed} of {len(ratings)} listeners, who missed the hidden reference"
        warnings.warn(message, SonorantWarning, stacklevel=2)
    return kept


def rating_sums(ratings: Ratings, codes: Mapping[str, str]) -> dict[str, Floats]:
    """For each system, return each listener's total and count, `(listeners, 2)`."""
    for label, code in codes.items():
        if not any(code in own for own in ratings.values()):
            raise SonorantError(f"the listeners rated other audio than {label} now gives")
    heard = [own for own in ratings.values() if all(code in own for code in codes.values())]
    return {
        label: np.array([(sum(own[code]), len(own[code])) for own in heard]).reshape(-1, 2)
        for label, code in codes.items()
    }
