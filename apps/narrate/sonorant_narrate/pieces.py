"""Cuts chapters into pieces of a few minutes. A worker speaks and codes each into a file.

A file is named for all that decides its sound, so a run that was killed finds the finished ones.
"""

import functools
import hashlib
import importlib.metadata
import itertools
import json
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import numpy as np

from sonorant import Timings, Voice
from sonorant.api import Frontend, Model, SonorantWarning, write_bytes
from sonorant.context import Ending
from sonorant.speaking import Delivery, cues
from sonorant_narrate.coding import Codec, Packets

_CHARACTERS = 2500
# Each piece starts with this much silence, so the one before knows how long to end.
_LEAD_SECONDS = 0.08
_PARAGRAPHS_IN_A_CHAPTERS_PAUSE = 2


class Piece(NamedTuple):
    """Whole paragraphs or sentences, and the seconds of pause after them."""

    text: str
    pause: float


class Spoken(NamedTuple):
    """What a piece's file holds before its packets. Times are seconds from its first packet."""

    sizes: list[int]
    words: list[tuple[float, float, str]]
    cues: list[tuple[float, float, str]]
    warnings: list[str]


def pieces_of(paragraphs: Sequence[str], frontend: Frontend, delivery: Delivery) -> list[Piece]:
    """Cut a chapter between paragraphs, and a very long paragraph between sentences."""
    sentence, paragraph = (
        delivery.pauses().after(ending, delivery.speed or 1.0)
        for ending in (Ending.SENTENCE, Ending.PARAGRAPH)
    )
    pieces, text = [], ""
    for whole in paragraphs:
        for passage in frontend.passages([whole]) if len(whole) > _CHARACTERS else [whole]:
            if len(text) + len(passage) > _CHARACTERS and text.strip() and passage.strip():
                pieces.append(Piece(text, paragraph if text.endswith("\n\n") else sentence))
                text = ""
            text += passage
        text += "\n\n"
    return [*pieces, Piece(text, _PARAGRAPHS_IN_A_CHAPTERS_PAUSE * max(paragraph, sentence))]


@attrs.frozen(slots=False)
class Narrator:
    """A voice and all else that the pieces of one run share. Their files go in `folder`."""

    model: Model
    delivery: Delivery
    pitch: float
    codec: Codec
    folder: Path

    @functools.cached_property
    def _digest(self) -> bytes:
        model, version = self.model, importlib.metadata.version("sonorant")
        facts = model.config.to_json(), model.provenance, self.delivery, self.pitch, self.codec
        digest = hashlib.sha256(ascii((version, *facts)).encode())
        for key, part in sorted(model.parts.items()):
            digest.update(ascii((key, part.meta)).encode())
            for name in sorted(part.arrays):
                digest.update(np.ascontiguousarray(part.arrays[name]).tobytes())
        return digest.digest()

    @functools.cached_property
    def _voice(self) -> Voice:
        return Voice(self.model)

    def path(self, piece: Piece) -> Path:
        """Return the file of a piece, which exists once it has been spoken."""
        return self.folder / hashlib.sha256(self._digest + ascii(piece).encode()).hexdigest()[:32]

    def speak(self, piece: Piece) -> None:
        """Speak a piece into its file."""
        voice, codec = self._voice, self.codec
        packets, timings, cut, seconds = Packets(codec, voice.rate), list[Timings](), 0, 0.0
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", SonorantWarning)
            for chunk in voice.stream(piece.text, pitch=self.pitch, **self.delivery.controls()):
                if not timings and chunk.timings.words:
                    cut = max(round((chunk.timings.words[0].start - _LEAD_SECONDS) * voice.rate), 0)
                packets.add(chunk.samples[0 if timings else cut :])
                timings.append(chunk.timings)
                seconds += chunk.seconds
        joined = Timings.joined(timings)
        ended = joined.words[-1].end if joined.words else seconds
        # The codec adds its delay at the start, and on average half a packet at the end.
        added = _LEAD_SECONDS + (codec.delay + codec.frame / 2) / codec.rate + seconds - ended
        packets.add(np.zeros(round(max(piece.pause - added, 0) * voice.rate), np.float32))
        coded, shift = (
            packets.finish() if seconds else [],
            codec.delay / codec.rate - cut / voice.rate,
        )
        spoken = Spoken(
            list(map(len, coded)),
            [(word.start + shift, word.end + shift, word.text) for word in joined.words],
            [(start + shift, end + shift, text) for start, end, text in cues(joined)],
            [str(each.message) for each in caught if each.category is SonorantWarning],
        )
        write_bytes(self.path(piece), b"".join([json.dumps(spoken).encode(), b"\n", *coded]))

    def spoken(self, piece: Piece) -> Spoken:
        """Read what a piece's file says of it."""
        with self.path(piece).open("rb") as file:
            return Spoken(*json.loads(file.readline()))

    def is_spoken(self, piece: Piece) -> bool:
        """Tell whether a piece has a file that is whole."""
        try:
            with self.path(piece).open("rb") as file:
                sizes: Any = json.loads(file.readline())[0]
                return bool(file.tell() + sum(sizes) == self.path(piece).stat().st_size)
        except (OSError, ValueError):
            return False

    def packets(self, piece: Piece) -> Iterator[bytes]:
        """Yield a piece's packets."""
        header, _, data = self.path(piece).read_bytes().partition(b"\n")
        edges = itertools.accumulate(json.loads(header)[0], initial=0)
        return (data[start:end] for start, end in itertools.pairwise(edges))


def speak(piece: Piece, narrator: Narrator) -> None:
    """Speak one piece, as a worker's task."""
    narrator.speak(piece)
