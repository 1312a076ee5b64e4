from typing import Any

import click

import sonorant
from sonorant.cli import flags


@click.command("eval")
@click.argument("voice")
@flags.corpora
@click.option(
    "--against", multiple=True, metavar="VOICE", help="Measure this too, as slt:generator=ml."
)
@flags.aligner
@flags.each
@flags.include_trained
@flags.overrides
@flags.speaker
@flags.as_json
@flags.jobs
@flags.work
def command(voice: str, against: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Measure a voice against recordings.

    Each voice of --against is followed by its difference from VOICE, with a 95% interval.
    """
    results = sonorant.measure([voice, *against], **options)
    means = {name: results.means(name) for name in results.systems}
    gaps = {name: results.differences(name, voice) for name in list(means)[1:]}
    if as_json:
        named = {n: {key: d and d._asdict() for key, d in own.items()} for n, own in gaps.items()}
        others = {name: {"measures": means[name], "differences": named[name]} for name in gaps}
        flags.print_json(means[voice] | ({"against": others} if others else {}))
        return
    for name, own in means.items():
        flags.print_lines([name] * bool(gaps))
        for key, value in own.items():
            gap = gaps.get(name, {}).get(key)
            figure = "-" if value is None else round(value, 3)
            click.echo(f"{key:<26} {figure:<10}{format(gap) if gap else ''}".rstrip())
