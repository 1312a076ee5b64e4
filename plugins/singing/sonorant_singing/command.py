from collections.abc import Iterator
from typing import Any

import click


@click.command()
@click.argument("score", metavar="SCORE")
@click.option("-v", "--voice", "source", metavar="VOICE", help="A voice file or a bundled voice.")
@click.option("-o", "--output", required=True, metavar="OUT", help="A file, or - for a pipe.")
@click.option("--part", metavar="NAME", help="A part's name or number. Default: the sung one.")
@click.option("--verse", type=int, metavar="N", help="Default: each repeat takes the next.")
@click.option("--transpose", type=float, default=0.0, metavar="SEMITONES", help="Move the notes.")
@click.option("--tempo", type=float, metavar="BPM", help="The first tempo, in quarter notes.")
@click.option("--speaker", metavar="NAME", help="A speaker of the voice.")
@click.option("--timings", metavar="OUT.json", help="Write the times of notes and syllables.")
@click.option("--lexicon", metavar="FILE", help="Pronunciations: a word and its phones a line.")
@click.option("--set", "pairs", multiple=True, metavar="KEY=VALUE", help="Set a config key.")
def command(
    score: str,
    source: str | None,
    output: str,
    speaker: str | None,
    timings: str | None,
    lexicon: str | None,
    pairs: tuple[str, ...],
    **choices: Any,
) -> None:
    """Sing a MusicXML or MIDI file with lyrics."""
    import sonorant
    from sonorant.api import Floats, check_writable, write_audio
    from sonorant_singing.performance import stream

    for path in filter(None, (timings, None if output == "-" else output)):
        check_writable(path)
    more = [("lexicon", lexicon)] if lexicon else []
    voice, spans = sonorant.load(source, [*pairs, *more]).as_speaker(speaker), []

    def samples() -> Iterator[Floats]:
        for chunk in stream(score, voice, **choices):
            spans.extend([chunk.timings] if timings else [])
            yield chunk.samples

    write_audio(samples(), voice.rate, output)
    if timings:
        sonorant.Timings.joined(spans).save(timings)
