import itertools
import re
from collections.abc import Iterable, Iterator
from typing import Any

import click

from sonorant.audio.encoding import FORMATS, Encoder, format_of
from sonorant.audio.writing import write_encoded
from sonorant.base.arrays import Floats
from sonorant.base.errors import SonorantError
from sonorant.base.files import prefix_errors
from sonorant.base.folders import OutputFolder
from sonorant.base.outputs import check_outputs
from sonorant.cli import flags
from sonorant.context.passages import FLUSH
from sonorant.speaking.blocks import USUAL_SECONDS
from sonorant.speaking.loading import load, source_files
from sonorant.speaking.speech import Speech, Timings
from sonorant.speaking.voice import Voice

# Speech this short is made in a blink, so even in a pipe its header can have the true length.
_HELD_SECONDS = 20
_HEADERLESS = ("raw", "ulaw", "alaw", "aac")
_SSML = re.compile(r"(?s)\s*(?:(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>)\s*)*+<(?:\w+:)?speak[\s>/]")
_SSML_HEAD = 4096


def _line_names(text: str, format: str) -> dict[str, str]:
    """Name a file for each line that is not blank."""
    lines = [line for line in text.split("\n") if line.strip()]
    if not lines:
        raise SonorantError("there is nothing to say")
    digits = max(4, len(str(len(lines))))
    return {f"{number:0{digits}}.{format}": line for number, line in enumerate(lines, 1)}


def _as_marked(text: str | Iterable[str]) -> tuple[str | Iterable[str], bool]:
    """Return the text, and whether it is an SSML document. Only its opening tags are waited for."""
    if isinstance(text, str):
        return text, bool(_SSML.match(text[:_SSML_HEAD]))
    head, pieces = "", iter(text)
    for piece in pieces:
        head += piece.replace(FLUSH, "") if head.lstrip().startswith("<") else piece
        undecided = not head.strip() or head.lstrip().startswith(("<?", "<!"))
        if not undecided or _SSML.match(head) or len(head) > _SSML_HEAD:
            break
    return itertools.chain([head], pieces), bool(_SSML.match(head[:_SSML_HEAD]))


def _say_each_line(
    voice: Voice,
    lines: dict[str, str],
    folder: OutputFolder,
    rate: int | None,
    ssml: bool,
    **controls: Any,
) -> None:
    for name, line in lines.items():
        speech = voice.say(line, ssml=ssml or _as_marked(line)[1], **controls)
        with folder.writing(name) as path:
            speech.save(path, rate=rate, force=True)
        if not len(speech.samples):
            click.echo(f"sonorant: warning: {path} is empty: its line has nothing to say", err=True)


def _samples(chunks: Iterable[Speech], source: str, kept: list[Timings] | None) -> Iterator[Floats]:
    """Yield the samples, add the timings to `kept`, and refuse a text with nothing to say."""
    spoken = False
    for chunk in chunks:
        if kept is not None:
            kept.append(chunk.timings)
        if len(chunk.samples):
            spoken = True
            yield chunk.samples
    if not spoken:
        raise SonorantError(f"there is nothing to say in {source}")


def _text(
    words: tuple[str, ...], path: str, encoding: str | None, whole: bool
) -> str | Iterable[str]:
    if words or whole or path != "-":
        return " ".join(words) if words else flags.read_input(path, encoding)
    from sonorant.cli.arriving import standard_input

    return standard_input(encoding)


@click.command()
@flags.words
@flags.voice
@click.option("-o", "--output", metavar="OUT", help="A file, or - for a pipe. Default: play it.")
@click.option("-f", "--file", metavar="FILE", help="Read the text from a file.")
@flags.encoding
@click.option("--ssml", is_flag=True, help="The text is SSML, even with no <speak> at its start.")
@click.option("--labels", metavar="FILE", help="Speak an HTS label file instead of text.")
@flags.spoken_language
@flags.speed
@flags.pauses
@click.option("--length", type=float, metavar="SECONDS", help="Last exactly this long.")
@click.option("--pitch", type=float, default=0.0, metavar="SEMITONES", help="Shift the pitch.")
@flags.speaker
@click.option("--format", type=click.Choice(FORMATS, False), help="Default: as OUT is named.")
@click.option("--rate", type=int, metavar="HZ", help="Sample rate. Default: the voice's.")
@click.option(
    "--timings", metavar="OUT", help="Write subtitles as .srt or .vtt, or times as .json."
)
@click.option("--write-labels", metavar="OUT.lab", help="Write the timed HTS labels.")
@click.option("--each-line", is_flag=True, help="Write OUT/0001.wav and on, one for each line.")
@flags.force
@flags.overrides
@flags.loudness
def command(
    words: tuple[str, ...],
    voice: str | None,
    output: str | None,
    file: str | None,
    encoding: str | None,
    ssml: bool,
    labels: str | None,
    language: str | None,
    speaker: str | None,
    format: str | None,
    rate: int | None,
    timings: str | None,
    write_labels: str | None,
    each_line: bool,
    force: bool,
    overrides: tuple[str, ...],
    **controls: Any,
) -> None:
    """Speak TEXT, a file, or standard input."""
    if bool(words) + (file is not None) + (labels is not None) > 1 or (labels and ssml):
        raise SonorantError("give only one of TEXT, -f and --labels, and --ssml only with text")
    if each_line and (labels or timings or write_labels or output in (None, "-")):
        raise SonorantError("--each-line takes text and -o DIR, and writes no timings or labels")
    if output not in (None, "-") and not each_line:
        format = format or format_of(output)
    source = labels or file or "-"
    inputs = [None if words else source, *source_files(voice, overrides)]
    if not each_line:
        outputs = (output, "audio"), (timings or None, "timings"), (write_labels or None, "labels")
        check_outputs(outputs, inputs, force)

    loaded, format = load(voice, overrides, language=language).as_speaker(speaker), format or "wav"
    text = _text(words, source, encoding, whole=bool(labels or each_line))
    if each_line:
        lines = _line_names(str(text), format)
        folder = OutputFolder(output or "", "say", lines, inputs, force=force, one_run=True)
        _say_each_line(loaded, lines, folder, rate, ssml=ssml, **controls)
        return
    hold = _HELD_SECONDS * (isinstance(text, str) and format not in _HEADERLESS)
    if labels:
        if (controls.pop("sentence_pause"), controls.pop("paragraph_pause")) != (None, None):
            raise SonorantError("labels have their own pauses, so they take no others")
        with prefix_errors(labels):
            chunks: Iterable[Speech] = [loaded.say_labels(str(text), **controls)]
    else:
        live = output is None or (output == "-" and not hold)
        text, ssml = (text, True) if ssml else _as_marked(text)
        if ssml and not isinstance(text, str):
            text = (piece.replace(FLUSH, "") for piece in text)
        chunks = loaded.stream(text, ssml=ssml, chunk=USUAL_SECONDS if live else None, **controls)
    spans: list[Timings] | None = [] if timings or write_labels else None
    samples = _samples(chunks, labels or file or "the text", spans)
    if output is None:
        from sonorant.audio.playback import play

        play(samples, loaded.rate)
    else:
        write_encoded(samples, Encoder(format, loaded.rate, rate, hold), output)
    if timings:
        Timings.joined(spans or ()).save(timings, force=force)
    if write_labels:
        Timings.joined(spans or ()).save_labels(write_labels, force=force)
