from collections.abc import Iterator
from typing import Any

import click

import sonorant
from sonorant.api import Floats, check_outputs, source_files, write_audio
from sonorant.cli import flags


@click.command()
@click.argument("score", metavar="SCORE")
@flags.voice
@click.option("-o", "--output", required=True, metavar="OUT", help="A file, or - for a pipe.")
@click.option("--part", metavar="NAME", help="A part's name or number. Default: the sung one.")
@click.option("--verse", type=int, metavar="N", help="Default: each repeat takes the next.")
@click.option("--transpose", type=float, default=0.0, metavar="SEMITONES", help="Move the notes.")
@click.option("--tempo", type=float, metavar="BPM", help="The first tempo, in quarter notes.")
@flags.encoding
@flags.speaker
@click.option("--timings", metavar="OUT.json", help="Write the times of notes and syllables.")
@flags.overrides
@flags.loudness
def command(
    score: str,
    voice: str | None,
    output: str,
    speaker: str | None,
    timings: str | None,
    overrides: tuple[str, ...],
    **choices: Any,
) -> None:
    """Sing a MusicXML or MIDI file with lyrics."""
    from sonorant_singing.performance import stream

    inputs = score, *source_files(voice, overrides)
    check_outputs([(output, "audio"), (timings or None, "timings")], inputs)
    singer, spans = sonorant.load(voice, overrides).as_speaker(speaker), []

    def samples() -> Iterator[Floats]:
        for chunk in stream(score, singer, **choices):
            spans.extend([chunk.timings] if timings else [])
            yield chunk.samples

    write_audio(samples(), singer.rate, output)
    if timings:
        sonorant.Timings.joined(spans).save(timings)
