import json
import os

import click


@click.command()
@click.argument("audio", nargs=-1, required=True, metavar="AUDIO...")
@click.option("--text", required=True, metavar="FILE", help="Plain text, or SRT or VTT subtitles.")
@click.option("-o", "--output", required=True, metavar="CORPUS", help="A new or empty folder.")
@click.option("--language", metavar="CODE", help="Such as de or nl. Default: English.")
@click.option("--lexicon", metavar="FILE", help="Pronunciations: a word and its phones a line.")
@click.option("--set", "pairs", multiple=True, metavar="KEY=VALUE", help="Set the front end.")
@click.option("--json", "as_json", is_flag=True, help="Print the whole report as JSON.")
def command(
    audio: tuple[str, ...],
    text: str,
    output: str,
    language: str | None,
    lexicon: str | None,
    pairs: tuple[str, ...],
    as_json: bool,
) -> None:
    """Cut long recordings and their text into a corpus.

    AUDIO is files in any order, or a folder of them. The text may hold more than was read.
    """
    from sonorant_split.pipeline import REPORT, split
    from sonorant_split.report import summary

    more = [f"lexicon={json.dumps(lexicon, ensure_ascii=False)}"] if lexicon else []
    report = split(audio, text, output, language=language, overrides=[*pairs, *more])
    click.echo(json.dumps(report, indent=2) if as_json else "\n".join(summary(report)))
    click.echo(f"wrote {output}, with the details in {os.path.join(output, REPORT)}", err=True)
