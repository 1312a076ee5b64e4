from typing import Any

import click

import sonorant
from sonorant.api import check_outputs, read_text
from sonorant.cli import flags


@click.command()
@click.argument("systems", nargs=-1, required=True, metavar="SYSTEM...")
@click.option("--corpus", multiple=True, required=True, metavar="DIR", help="The test corpus.")
@click.option("-o", "--output", required=True, metavar="PAGE.html", help="The page to write.")
@click.option("--say", multiple=True, metavar="TEXT", help="A sentence to speak. Repeat it.")
@click.option("-f", "--file", metavar="FILE", help="Sentences to speak, one a line.")
@click.option("--train", "train_on", multiple=True, metavar="DIR", help="Train configs on this.")
@click.option("-v", "--voice", metavar="VOICE", help="Without --train, lay configs over this.")
@click.option("--score", is_flag=True, help="Add WER and predicted quality, as `score` gives them.")
@click.option("--language", metavar="CODE", help="With --score, recognise in this language.")
@flags.aligner
@flags.each
@flags.include_trained
@flags.jobs
@flags.work
def command(say: tuple[str, ...], file: str | None, **options: Any) -> None:
    """Write a page that compares voices or configs, with a blind A/B test.

    A SYSTEM is a voice, a preset or a TOML file, perhaps with settings: slt:generator=ml.
    """
    check_outputs([(options["output"], "a page"), (options["each"], "text")], [file])
    lines = read_text(file, 1 << 20).split("\n") if file else []
    sonorant.compare(sentences=[*say, *filter(None, map(str.strip, lines))], **options)
    click.echo(f"wrote {options['output']}", err=True)
