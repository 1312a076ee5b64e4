"""A request to perform a file, such as a score, through the plugin that reads its kind."""

import json
from collections.abc import Iterator, Mapping

import attrs

from sonorant.api import SonorantError
from sonorant.speaking import perform
from sonorant_pages import Refused
from sonorant_serve.catalogue import SWAPPED, Catalogue, Variant
from sonorant_serve.orders import SETTINGS, error_line, timed_line

MAX_BYTES = 8 << 20
MAX_SECONDS = 900


@attrs.frozen
class Performance:
    """A request to perform a file. `options` are the parameters of its address."""

    kind: str
    data: bytes
    options: Mapping[str, str]
    media_type = "application/x-ndjson"

    def answer(self, catalogue: Catalogue) -> Iterator[bytes]:
        """Yield a timed line for each chunk, after a line for each warning before it."""
        options = self.options
        swaps = tuple((kind, options[kind]) for kind in SWAPPED if options.get(kind))
        name, speaker = options.get("voice") or catalogue.default, options.get("speaker") or None
        try:
            settings = [(key, float(options[k])) for k, key in SETTINGS.items() if options.get(k)]
        except ValueError:
            raise SonorantError(f"{' and '.join(SETTINGS)} must be a number") from None
        voice = catalogue.voice(Variant(name, speaker, swaps, tuple(settings)))
        warned, seconds = list[str](), 0.0
        for chunk in perform(self.kind[:80], voice, self.data, options, warned.append):
            if (seconds := seconds + chunk.seconds) > MAX_SECONDS:
                raise Refused(413, f"the server performs at most {MAX_SECONDS} s of a file")
            lines = [json.dumps({"warning": message}).encode() + b"\n" for message in warned]
            warned.clear()
            yield b"".join([*lines, timed_line(chunk)])

    def error_event(self, error: SonorantError) -> bytes:
        return error_line(error)
