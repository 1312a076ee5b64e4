import sys
from pathlib import Path
from typing import Any

import click

from sonorant.cli import flags
from sonorant.errors import SonorantError
from sonorant.files import MAX_TEXT_BYTES, check_writable, decode, naming, read_stream, read_text
from sonorant.loading import load
from sonorant.speech import Speech, check_audio_name
from sonorant.voice import Voice


def _read(path: str) -> str:
    if path != "-":
        return read_text(path)
    with naming("standard input"):
        return decode(read_stream(sys.stdin.buffer, MAX_TEXT_BYTES))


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


def _write(speech: Speech, output: str) -> None:
    if output == "-":
        sys.stdout.buffer.write(speech.wav())
        sys.stdout.buffer.flush()
    else:
        speech.save(output)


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
    text = " ".join(words) if words else _read(labels or file or "-")
    if each_line:
        _say_each_line(voice, text, Path(output), controls)
        return
    if labels:
        with naming(labels):
            speech = voice.say_labels(text, **controls)
    else:
        speech = voice.say(text, **controls)
    if not len(speech.samples):
        raise SonorantError(f"there is nothing to say in {labels or file or 'the text'}")
    _write(speech, output)
    if timings:
        speech.timings.save(timings)
    if write_labels:
        speech.timings.save_labels(write_labels)
