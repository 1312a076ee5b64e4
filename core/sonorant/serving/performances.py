"""A request to perform a file, such as a score, through the plugin that reads its kind."""

import json
import pkgutil
from collections.abc import Iterator, Mapping

import attrs

from sonorant.base.errors import SonorantError
from sonorant.plugging.faults import blaming
from sonorant.plugging.registry import installed
from sonorant.serving.catalogue import SWAPPED, Catalogue, Variant
from sonorant.serving.orders import error_line, timed_line
from sonorant.serving.work import Refused

MAX_BYTES = 8 << 20
MAX_SECONDS = 900


def performers() -> dict[str, tuple[str, ...]]:
    """The suffixes of each kind of file."""
    names = installed().names("performer")
    return {name: installed().find("performer", name).value.suffixes for name in names}


@attrs.frozen
class Performance:
    """`options` are the parameters of the request's address."""

    kind: str
    data: bytes
    options: Mapping[str, str]
    media_type = "application/x-ndjson"

    def answer(self, catalogue: Catalogue) -> Iterator[bytes]:
        """A timed line for each chunk, after a line for each warning that came before it."""
        options, supplied = self.options, installed().find("performer", self.kind[:80])
        swaps = tuple((kind, options[kind]) for kind in SWAPPED if options.get(kind))
        name, speaker = options.get("voice") or catalogue.default, options.get("speaker") or None
        voice, warned, seconds = catalogue.voice(Variant(name, speaker, swaps)), list[str](), 0.0
        target = supplied.value.target
        with blaming(f"the performer {self.kind!r} of the package {supplied.package}", target):
            for chunk in pkgutil.resolve_name(target)(voice, self.data, options, warned.append):
                if (seconds := seconds + chunk.seconds) > MAX_SECONDS:
                    raise Refused(413, f"the server performs at most {MAX_SECONDS} s of a file")
                lines = [json.dumps({"warning": message}).encode() + b"\n" for message in warned]
                warned.clear()
                yield b"".join([*lines, timed_line(chunk)])

    def error_event(self, error: SonorantError) -> bytes:
        return error_line(error)
