"""Ways of speaking that servers and books need: shared pauses, a text in parts, and cepstra."""

import contextlib
from collections.abc import Iterator
from typing import Any

import attrs

from sonorant.base.arrays import Floats
from sonorant.speaking import steps
from sonorant.speaking.blocks import in_blocks
from sonorant.speaking.pauses import Pauses, Spacer
from sonorant.speaking.speech import Speech
from sonorant.speaking.take import Take
from sonorant.speaking.threads import on_one_thread
from sonorant.speaking.voice import Voice, check_controls


@attrs.frozen
class Delivery:
    """A speed and pauses that several texts share, as a server's or a book's do."""

    speed: float | None = None
    sentence_pause: float | None = None
    paragraph_pause: float | None = None

    def __attrs_post_init__(self) -> None:
        check_controls(self.speed, None, 0)
        self.pauses()

    def pauses(self) -> Pauses:
        """Return the pauses alone."""
        return Pauses(self.sentence_pause, self.paragraph_pause)

    def controls(self) -> dict[str, Any]:
        """Return it as keywords for `Voice.say` or `Voice.stream`."""
        return attrs.asdict(self)


class Continuation:
    """Speaks one text that comes in several calls, with the pauses that it would have whole."""

    def __init__(self, voice: Voice, delivery: Delivery) -> None:
        self._voice, self._speed, self._spacer = voice, delivery.speed, Spacer(delivery.pauses())
        self._begun = False

    def stream(self, text: str, ssml: bool, chunk: float) -> Iterator[Speech]:
        """Speak the next part in blocks of about `chunk` seconds. Timings count from its start."""
        takes = steps.pace(self._voice._read(text, None, ssml), self._speed, None, self._spacer)
        blocks = in_blocks(takes, self._voice.model.layout, 0, chunk, self._begun)
        with contextlib.closing(on_one_thread(blocks)) as speeches:
            for speech in speeches:
                self._begun = self._begun or len(speech.samples) > 0
                yield speech


def with_cepstra(
    voice: Voice, text: str, delivery: Delivery, pitch: float, ssml: bool
) -> Iterator[tuple[Speech, Floats]]:
    """Speak a sentence at a time, each with its mel-cepstra `(frames, dims)`.

    They are NaN in added silence, and have no dimension if the voice has no such stream.
    """
    latest: list[Take] = []

    def noted(take: Take) -> Take:
        latest[:] = [take]
        return take

    takes = voice._paced(text, delivery.speed, None, pitch, ssml, delivery.pauses())
    for speech in voice._vocoded(map(noted, steps.drafted(takes, pitch))):
        yield speech, steps.cepstra_of(latest[0], len(speech.f0))
