import os

import click

import sonorant
from sonorant.api import check_outputs, source_files
from sonorant.cli import flags
from sonorant_hmm.mixing.blend import Source, Weight, mix


def _parse(word: str) -> tuple[str, str | None, Weight]:
    """Split a word into a voice, the name of one of its speakers if any, and a weight."""
    source, colon, numbers = word.rpartition(":")
    if not colon or os.path.isfile(word):
        source, numbers = word, "1"
    start, dots, end = numbers.partition("..")
    try:
        weight = float(start), float(end if dots else start)
    except ValueError:
        raise sonorant.SonorantError(f"{word}: expected VOICE:WEIGHT or VOICE:START..END") from None
    path, at, speaker = source.rpartition("@")
    if at and not os.path.isfile(source):
        return path, speaker, weight
    return source, None, weight


@click.command()
@click.argument("voices", nargs=-1, required=True, metavar="VOICE:WEIGHT...")
@click.option("-o", "--output", required=True, metavar="VOICE", help="The voice file to write.")
@flags.force
def command(voices: tuple[str, ...], output: str, force: bool) -> None:
    """Interpolate voices, as in a.voice:0.3 b.voice:0.7.

    A weight START..END morphs across each sentence. VOICE@NAME is one of a voice's speakers.
    """
    parsed = list(map(_parse, voices))
    inputs = [path for source, *_ in parsed for path in source_files(source)]
    check_outputs([(output, "a voice")], inputs, force)
    pairs: list[tuple[Source, Weight]] = [
        (source if speaker is None else sonorant.load(source).as_speaker(speaker), weight)
        for source, speaker, weight in parsed
    ]
    mix(pairs, output, force=force)
    click.echo(f"wrote {output}", err=True)
