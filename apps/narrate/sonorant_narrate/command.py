from typing import Any

import click

import sonorant
from sonorant.api import SonorantError
from sonorant.cli import flags


def _clock(seconds: float) -> str:
    whole = round(seconds)
    return f"{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"


@click.command()
@click.argument("book")
@flags.voice
@click.option("-o", "--output", metavar="OUT.m4b|DIR", help="One file, or one for each chapter.")
@click.option("--list", "listing", is_flag=True, help="Only show the chapters and their lengths.")
@click.option("--chapters", metavar="1,3-5", help="Read only these, as --list numbers them.")
@click.option("--format", type=click.Choice(("mp3", "m4a")), help="In a folder. Default: mp3.")
@click.option(
    "--timings", metavar="OUT", help="Write subtitles as .srt or .vtt, or times as .json."
)
@click.option("--title", help="In place of the book's own.")
@click.option("--author", help="In place of the book's own.")
@click.option("--cover", metavar="PICTURE", help="In place of the book's own.")
@flags.spoken_language
@flags.speaker
@flags.speed
@click.option("--pitch", type=float, default=0.0, metavar="SEMITONES", help="Shift the pitch.")
@flags.pauses
@flags.encoding
@flags.jobs
@flags.force
@flags.as_json
@flags.overrides
@flags.loudness
def command(book: str, output: str | None, listing: bool, as_json: bool, **options: Any) -> None:
    """Read an EPUB, Markdown, HTML or text BOOK aloud, as an audiobook with chapters."""
    if output is None and not listing:
        raise SonorantError("give -o OUT.m4b or -o DIR, or --list to see the chapters")
    chapters = sonorant.narrate(book, None if listing else output, **options)
    total = _clock(sum(chapter["seconds"] for chapter in chapters))
    if as_json:
        flags.print_json(chapters)
    elif listing:
        for chapter in chapters:
            click.echo(f"{chapter['number']:4}  {_clock(chapter['seconds'])}  {chapter['title']}")
        click.echo(f"About {total} in all.", err=True)
    else:
        count = f"{len(chapters)} chapter{'s' * (len(chapters) != 1)}"
        click.echo(f"wrote {output} ({count}, {total})", err=True)
