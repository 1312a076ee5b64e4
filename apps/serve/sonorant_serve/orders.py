"""What an HTTP request asks for, and the bytes of each kind of answer."""

import base64
import json
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from sonorant import Speech, Voice
from sonorant.api import Floats, SonorantError, unknown_name_error
from sonorant.audio import Encoder
from sonorant.speaking import USUAL_SECONDS, Delivery, rehearse_ssml, with_cepstra
from sonorant_pages import error_body
from sonorant_serve.catalogue import SWAPPED, Catalogue, Variant
from sonorant_serve.silence import short_silence
from sonorant_serve.work import new_warnings

_MEDIA = {
    "mp3": "audio/mpeg", "opus": "audio/ogg", "ogg": "audio/ogg", "flac": "audio/flac",
    "wav": "audio/wav", "pcm": "audio/pcm", "aac": "audio/aac", "ulaw": "audio/PCMU",
    "alaw": "audio/PCMA",
}  # fmt: skip
_STREAMS = {"audio": None, "sse": "text/event-stream", "timed": "application/x-ndjson"}
# Clients have these built in. Each stands for the default voice.
_OPENAI_VOICES = (
    "alloy", "ash", "ballad", "cedar", "coral", "echo", "fable", "marin", "nova", "onyx", "sage",
    "shimmer", "verse",
)  # fmt: skip
# The fields of a request that set a key of the config. Other keys could cost any amount of work.
SETTINGS = {"weight": "generator.weight"}
_OPENAI_PCM_RATE = 24_000
# Speech up to this long is held back, so that its header can have the true length. FLAC waits
# longer, since some readers cannot open it at all without one.
_HELD_SECONDS = {"wav": 20, "flac": 60}
_LONGEST_PIECE_SECONDS = 3.0
_KINDS = {str: "text", float: "a number", int: "a whole number", bool: "true or false"}


def _field(body: Mapping[str, Any], name: str, kind: type, default: Any = None) -> Any:
    if (value := body.get(name)) is None:
        return default
    if kind is float and type(value) is int and abs(value) < 1e9:
        return float(value)
    if type(value) is not kind:
        raise SonorantError(f"{name} must be {_KINDS[kind]}")
    return value


def _choice(body: Mapping[str, Any], name: str, choices: Mapping[str, Any]) -> str:
    if (value := _field(body, name, str, next(iter(choices)))) not in choices:
        raise unknown_name_error(name, value[:80], choices)
    return value


def _variant(body: Mapping[str, Any], catalogue: Catalogue) -> Variant:
    named = body["voice"] if isinstance(body.get("voice"), dict) else {"id": body.get("voice")}
    name = _field({"voice": named.get("id")}, "voice", str) or catalogue.default
    if name not in catalogue.voices and name in (*_OPENAI_VOICES, "default"):
        name = catalogue.default
    if isinstance(factors := body.get("speaker"), list):
        speaker = tuple(_field({"a factor": x}, "a factor", float, 0.0) for x in factors)
    else:
        speaker = _field(body, "speaker", str)
    swaps = tuple((kind, _field(body, kind, str)) for kind in SWAPPED if body.get(kind))
    numbers = ((key, _field(body, field, float)) for field, key in SETTINGS.items())
    return Variant(name, speaker, swaps, tuple(pair for pair in numbers if pair[1] is not None))


@attrs.frozen
class Order:
    """A request to speak text, with its fields checked."""

    text: str
    variant: Variant
    controls: Mapping[str, Any]
    format: str
    rate: int | None
    stream: str
    cepstra: int

    @classmethod
    def parse(cls, data: bytes, catalogue: Catalogue) -> "Order":
        """Parse a request's body. Unknown fields, such as `model`, are passed over."""
        try:
            body = json.loads(data)
        except (ValueError, RecursionError) as error:
            raise SonorantError(f"the body is not JSON: {error}") from None
        if not isinstance(body, dict) or body.get("input") is None:
            raise SonorantError("the body must be an object, with the text as input")
        usual = catalogue.delivery.controls()
        controls = {
            **{name: _field(body, name, float, default) for name, default in usual.items()},
            "pitch": _field(body, "pitch", float, 0.0),
            "ssml": _field(body, "ssml", bool, False),
        }
        format = _choice(body, "response_format", _MEDIA)
        rate = _field(body, "sample_rate", int, _OPENAI_PCM_RATE if format == "pcm" else None)
        stream = _choice(body, "stream_format", _STREAMS)
        text, cepstra = _field(body, "input", str), max(_field(body, "cepstra", int, 0), 0)
        return cls(text, _variant(body, catalogue), controls, format, rate, stream, cepstra)

    @property
    def media_type(self) -> str:
        return _STREAMS[self.stream] or _MEDIA[self.format]

    def answer(self, catalogue: Catalogue) -> Iterator[bytes]:
        """Yield the answer's bytes: a piece, which may be empty, for each block or sentence."""
        voice, hold = catalogue.voice(self.variant), _HELD_SECONDS.get(self.format, 0)
        # Blocks gain nothing where the audio is held back.
        chunk = None if hold else USUAL_SECONDS
        chunks = _or_silence(voice.stream(self.text, chunk=chunk, **self.controls), voice)
        if self.controls["ssml"]:
            # Read through once, so that a fault late in the text gets a status and a message.
            yield from (b"" for _ in rehearse_ssml(voice, self.text))
        if self.stream == "timed":
            yield from self._timed_lines(voice)
            return
        encoder = Encoder(self.format.replace("pcm", "raw"), voice.rate, self.rate, hold)
        wrap, frames = _audio_event if self.stream == "sse" else bytes, 0
        for samples in _gathered(chunks):
            frames += len(samples) // voice.model.layout.shift
            yield wrap(encoder.add(samples))
        yield wrap(encoder.finish())
        if self.stream == "sse":
            yield _event({"type": "speech.audio.done", "usage": _usage(len(self.text), frames)})

    def _timed_lines(self, voice: Voice) -> Iterator[bytes]:
        """Yield a line for each sentence, or one of silence if there is nothing to say."""
        controls, heard = dict(self.controls), False
        pitch, ssml = controls.pop("pitch"), controls.pop("ssml")
        for speech, cepstra in with_cepstra(voice, self.text, Delivery(**controls), pitch, ssml):
            heard = heard or len(speech.samples) > 0
            yield timed_line(speech, cepstra[:, : self.cepstra] if self.cepstra else None)
        if not heard:
            yield timed_line(short_silence(voice))

    def error_event(self, error: SonorantError) -> bytes:
        """Return the last piece of an answer that fails once begun. Plain audio has none."""
        if self.stream == "sse":
            return _event({"type": "error", **error_body(error)})
        return error_line(error) if self.stream == "timed" else b""


def _or_silence(chunks: Iterator[Speech], voice: Voice) -> Iterator[Speech]:
    """Yield the chunks, and then a short silence if none of them had any samples."""
    heard = False
    for chunk in chunks:
        heard = heard or len(chunk.samples) > 0
        yield chunk
    if not heard:
        yield short_silence(voice)


def _gathered(chunks: Iterator[Speech]) -> Iterator[Floats]:
    """Join the chunks' samples into pieces that grow, since each turn on a thread has a cost.

    A piece is about 1.5 times as long as all before it, so a listener is not kept waiting.
    """
    parts, seconds, given = [], 0.0, 0.0
    for chunk in chunks:
        parts.append(chunk.samples)
        if (seconds := seconds + chunk.seconds) >= min(1.5 * given, _LONGEST_PIECE_SECONDS):
            yield np.concatenate(parts)
            parts, seconds, given = [], 0.0, given + seconds
    yield from [np.concatenate(parts)] if parts else ()


def _usage(characters: int, frames: int) -> dict[str, int]:
    """Count characters and frames in place of the tokens that OpenAI's clients require."""
    return {
        "input_tokens": characters,
        "output_tokens": frames,
        "total_tokens": characters + frames,
    }


def _event(value: Mapping[str, Any]) -> bytes:
    return f"data: {json.dumps(value)}\n\n".encode()


def _audio_event(data: bytes) -> bytes:
    audio = base64.b64encode(data).decode()
    return _event({"type": "speech.audio.delta", "audio": audio}) if data else b""


def error_line(error: SonorantError) -> bytes:
    return json.dumps(error_body(error)).encode() + b"\n"


def timed_line(chunk: Speech, cepstra: Floats | None = None) -> bytes:
    """Write a chunk as a line of JSON. Only a song's has notes and syllables."""
    tiers = (
        "words",
        "phones",
        "marks",
        *(t for t in ("notes", "syllables") if getattr(chunk.timings, t)),
    )
    line = {
        "rate": chunk.rate,
        "audio": base64.b64encode(chunk.pcm()).decode(),
        "f0": chunk.f0.astype(float).round(1).tolist(),
        **{tier: [attrs.asdict(span) for span in getattr(chunk.timings, tier)] for tier in tiers},
    }
    if cepstra is not None:
        line["cepstra"] = np.where(np.isnan(cepstra), None, cepstra.round(3)).T.tolist()  # type: ignore[call-overload]
    if warnings := new_warnings():
        line["warnings"] = warnings
    return json.dumps(line).encode() + b"\n"
