"""The command line. Its flags have one dash and several letters, so it is parsed by hand."""

import ctypes
import math
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import attrs
import click

from sonorant.cli import run

if TYPE_CHECKING:
    from sonorant.context import Utterance
    from sonorant_hts.engine.synthesis import Engine, Synthesis

_USAGE = """\
Usage: sonorant-hts-engine -m VOICE.htsvoice [FLAGS] LABELS

Speaks HTS labels, with the flags and the results of hts_engine 1.10.

  -m FILE         A voice. Repeat it to interpolate.
  -i N W1 .. WN   The weight of each of the N voices.
  -od FILE        Write the labels with their times.
  -om FILE        Write the spectrum, as float32.
  -of FILE        Write log F0, as float32.
  -ol FILE        Write the low-pass filter, as float32.
  -or FILE        Write the samples, as int16.
  -ow FILE        Write a WAV file.
  -ot FILE        Write a trace of the settings and the leaves.
  -vp             Follow the times in the labels.
  -s HZ           Sample rate.
  -p SAMPLES      Frame period.
  -a ALPHA        Frequency warping, 0 to 1.
  -b BETA         Post-filter strength, 0 to 1.
  -r SPEED        Times the normal rate.
  -fm SEMITONES   Pitch shift.
  -u THRESHOLD    Voicing threshold, 0 to 1. Default 0.5.
  -jm WEIGHT      GV weight of the spectrum. Default 1.
  -jf WEIGHT      GV weight of log F0. Default 1.
  -g DECIBELS     Volume.
  -z SAMPLES      Audio buffer size. Accepted, but nothing is played."""

_OUTPUTS = ("-od", "-om", "-of", "-ol", "-or", "-ow", "-ot")
# The control that each flag sets, and the range to which the reference holds its value.
_NUMBERS: dict[str, tuple[str, type, float, float]] = {
    "-s": ("rate", int, 1, 2**30),
    "-p": ("shift", int, 1, 2**30),
    "-z": ("buffer", int, 0, 2**30),
    "-a": ("alpha", float, 0, 1),
    "-b": ("beta", float, 0, 1),
    "-r": ("speed", float, 1e-6, math.inf),
    "-fm": ("semitones", float, -math.inf, math.inf),
    "-u": ("threshold", float, 0, 1),
    "-jm": ("spectrum_gv", float, 0, math.inf),
    "-jf": ("pitch_gv", float, 0, math.inf),
    "-g": ("decibels", float, -math.inf, math.inf),
}
_KINDS = {"-ow": "audio", "-or": "audio", "-od": "labels", "-ot": "text"}
_UNVOICED = -1e10
# From glibc's malloc.h.
_M_TRIM_THRESHOLD, _M_MMAP_MAX = -1, -4


@attrs.define
class _Request:
    voices: list[str] = attrs.Factory(list)
    labels: str = ""
    outputs: dict[str, str] = attrs.Factory(dict)
    controls: dict[str, Any] = attrs.Factory(dict)


def _parse(arguments: Sequence[str]) -> _Request:
    from sonorant.api import SonorantError
    from sonorant_hts.header import to_number

    request, words = _Request(), iter(arguments)

    def value(flag: str) -> str:
        if (word := next(words, None)) is None:
            raise SonorantError(f"{flag} needs a value")
        return word

    for word in words:
        if word == "-m":
            request.voices.append(value(word))
        elif word in _OUTPUTS:
            request.outputs[word] = value(word)
        elif word in _NUMBERS:
            name, kind, least, most = _NUMBERS[word]
            request.controls[name] = kind(min(max(to_number(value(word), word), least), most))
        elif word == "-vp":
            request.controls["use_times"] = True
        elif word == "-i":
            count = int(to_number(value(word), word))
            request.controls["weights"] = tuple(to_number(value(word), word) for _ in range(count))
        elif word.startswith("-"):
            raise SonorantError(f"unknown flag {word}. -h lists the flags.")
        else:
            request.labels = word
    if not request.voices or not request.labels:
        raise SonorantError("give a voice with -m, and a label file")
    weights = request.controls.get("weights", [1] * len(request.voices))
    if len(weights) != len(request.voices) or not sum(weights):
        raise SonorantError("-i needs a weight for each voice, and their sum must not be 0")
    return request


def _content(flag: str, engine: "Engine", utterance: "Utterance", result: "Synthesis") -> bytes:
    import numpy as np

    from sonorant.api import wav_header
    from sonorant_hts.engine.trace import trace

    if flag == "-od":
        ticks = np.cumsum([0, *result.durations.sum(axis=1)]) * (engine.shift * 1e7 / engine.rate)
        rows = zip(ticks[:-1], ticks[1:], utterance.labels, strict=True)
        return "".join(f"{int(start)} {int(end)} {label}\n" for start, end, label in rows).encode()
    if flag == "-ot":
        return trace(engine, utterance, result).encode()
    if flag in ("-or", "-ow"):
        header = wav_header(len(result.samples), engine.rate) if flag == "-ow" else b""
        return header + result.samples.tobytes()
    values = result.streams[("-om", "-of", "-ol").index(flag)]
    return np.where(np.isnan(values), _UNVOICED, values).astype("<f4").tobytes()


def hts_engine(arguments: Sequence[str]) -> None:
    """Do what `hts_engine` does with these arguments, or raise `SonorantError`."""
    from sonorant.api import SonorantError, check_outputs, prefix_errors, read_text, write_bytes
    from sonorant.context import parse_labels
    from sonorant_hts.engine.synthesis import Controls, Engine
    from sonorant_hts.reader import read_voice

    request = _parse(arguments)
    outputs = [
        (Path(path), _KINDS.get(flag, "other data")) for flag, path in request.outputs.items()
    ]
    check_outputs(outputs, map(Path, (*request.voices, request.labels)))
    models = [read_voice(Path(path)) for path in request.voices]
    for path, model in zip(request.voices[1:], models[1:], strict=True):
        if Engine.shape(model) != Engine.shape(models[0]):
            raise SonorantError(
                f"{path} cannot be mixed with {request.voices[0]}: "
                "their rates, states, streams, windows or use of GV differ"
            )
    engine = Engine(models, Controls(**request.controls))
    text = read_text(request.labels)
    with prefix_errors(request.labels):
        utterance = parse_labels(text)
        result = engine.synthesize(utterance)
    for flag, path in request.outputs.items():
        write_bytes(path, _content(flag, engine, utterance, result))


@click.command()
@click.argument("arguments", nargs=-1)
def _command(arguments: tuple[str, ...]) -> None:
    if not arguments or {"-h", "--help"} & set(arguments):
        click.echo(_USAGE)
    else:
        hts_engine(arguments)


def _keep_freed_memory() -> None:
    """Make malloc reuse its memory: fresh pages take a third of a long label file's time."""
    if sys.platform == "linux" and (tune := getattr(ctypes.CDLL(None), "mallopt", None)):
        tune(_M_MMAP_MAX, 0)
        tune(_M_TRIM_THRESHOLD, 2**31 - 1)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    if arguments is None:
        _keep_freed_memory()
        arguments = sys.argv[1:]
    run(_command, "sonorant-hts-engine", ["--", *arguments])
