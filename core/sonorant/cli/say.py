import contextlib
import shutil
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from sonorant.cli import flags
from sonorant.errors import SonorantError
from sonorant.files import atomic_write, check_writable, naming
from sonorant.loading import load
from sonorant.speech import Speech, Timings, check_audio_name, wav_header
from sonorant.voice import Voice

_IN_MEMORY = 16 << 20


def _say_each_line(voice: Voice, text: str, folder: Path, controls: dict[str, Any]) -> None:
    lines = [line for line in text.split("\n") if line.strip()]
    if not lines:
        raise SonorantError("there is nothing to say")
    for number, line in enumerate(lines, 1):
        speech = voice.say(line, **controls)
        path = folder / f"{number:0{max(4, len(str(len(lines))))}}.wav"
        with naming(folder):
            folder.mkdir(parents=True, exist_ok=True)
        if not len(speech.samples):
            click.echo(f"sonorant: warning: {path} is empty: its line has nothing to say", err=True)
        speech.save(path)


def _write(pieces: Iterable[Speech], output: str, source: str, timed: bool) -> Timings:
    """Through a temporary file, so that memory is flat and the header has the true length."""
    timings, samples, rate = [], 0, 0
    with tempfile.SpooledTemporaryFile(_IN_MEMORY) as spool:
        for piece in pieces:
            samples, rate = samples + len(piece.samples), piece.rate
            header = wav_header(samples, rate)
            timings += [piece.timings] * timed
            with naming(tempfile.gettempdir()):
                spool.write(piece.pcm())
        if not samples:
            raise SonorantError(f"there is nothing to say in {source}")
        spool.seek(0)
        with (
            contextlib.nullcontext(sys.stdout.buffer)
            if output == "-"
            else atomic_write(output) as file
        ):
            file.write(header)
            shutil.copyfileobj(spool, file)
            file.flush()
    return Timings.joined(timings)


@click.command()
@click.argument("words", nargs=-1, metavar="[TEXT]...")
@click.option("-v", "--voice", "source", metavar="VOICE", help="A voice file or a bundled voice.")
@click.option("-o", "--output", metavar="OUT", help="A WAV file, or - for standard output.")
@click.option("-f", "--file", metavar="FILE", help="Read the text from a file.")
@click.option("--labels", metavar="FILE", help="Speak an HTS label file instead of text.")
@click.option("--speed", type=float, metavar="X", help="Times the normal rate.")
@click.option("--length", type=float, metavar="SECONDS", help="Last exactly this long.")
@click.option("--pitch", type=float, default=0.0, metavar="SEMITONES", help="Shift the pitch.")
@flags.speaker
@click.option("--timings", metavar="OUT.json", help="Write the times of words and phones.")
@click.option("--write-labels", metavar="OUT.lab", help="Write the timed HTS labels.")
@click.option("--each-line", is_flag=True, help="Write OUT/0001.wav and on, one for each line.")
@flags.overrides
def command(
    words: tuple[str, ...],
    source: str | None,
    output: str | None,
    file: str | None,
    labels: str | None,
    speaker: str | None,
    timings: str | None,
    write_labels: str | None,
    each_line: bool,
    overrides: tuple[str, ...],
    **controls: Any,
) -> None:
    """Speak TEXT, a file, or standard input."""
    if bool(words) + (file is not None) + (labels is not None) > 1:
        raise SonorantError("give only one of TEXT, -f and --labels")
    if not output:
        raise SonorantError("say where the speech goes: -o OUT.wav, or -o - for standard output")
    if each_line and (labels or timings or write_labels or output == "-"):
        raise SonorantError("--each-line takes text and -o DIR, and writes no timings or labels")
    if output != "-" and not each_line:
        check_audio_name(output)
        check_writable(output)
    for path in filter(None, (timings, write_labels)):
        check_writable(path)

    voice = load(source, overrides).as_speaker(speaker)
    text = " ".join(words) if words else flags.read_input(labels or file or "-")
    if each_line:
        _say_each_line(voice, text, Path(output), controls)
        return
    if labels:
        with naming(labels):
            pieces: Iterable[Speech] = [voice.say_labels(text, **controls)]
    else:
        pieces = voice.stream(text, **controls)
    spans = _write(pieces, output, labels or file or "the text", bool(timings or write_labels))
    if timings:
        spans.save(timings)
    if write_labels:
        spans.save_labels(write_labels)
