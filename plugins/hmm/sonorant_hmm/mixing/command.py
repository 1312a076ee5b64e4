import os

import click

import sonorant
from sonorant_hmm.mixing.blend import Source, Weight, mix


def _parse(word: str) -> tuple[Source, Weight]:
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
        return sonorant.load(path).as_speaker(speaker), weight
    return source, weight


@click.command()
@click.argument("voices", nargs=-1, required=True, metavar="VOICE:WEIGHT...")
@click.option("-o", "--output", required=True, metavar="VOICE", help="The voice file to write.")
def command(voices: tuple[str, ...], output: str) -> None:
    """Interpolate voices, as in a.voice:0.3 b.voice:0.7.

    A weight START..END morphs across each sentence. VOICE@NAME is one of a voice's speakers.
    """
    mix(list(map(_parse, voices)), output)
    click.echo(f"wrote {output}", err=True)
