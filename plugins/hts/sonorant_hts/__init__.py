"""HTS label files, `.htsvoice` files, and a replacement for `hts_engine`."""

from sonorant.api import Lazy, VoiceFormat, hookimpl


@hookimpl
def sonorant_components() -> list[Lazy]:
    return [
        Lazy("frontend", "labels", "sonorant_hts.frontend:Labels"),
        Lazy("duration", "hts", "sonorant_hts.durations:HtsDurations"),
        Lazy("generator", "hts", "sonorant_hts.generator:HtsGenerator"),
    ]


@hookimpl
def sonorant_formats() -> list[VoiceFormat]:
    reader, writer = "sonorant_hts.reader:read_voice", "sonorant_hts.writer:write_voice"
    return [VoiceFormat(".htsvoice", b"[GLOBAL]", reader, writer)]
