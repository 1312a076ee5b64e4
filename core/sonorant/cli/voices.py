import click

import sonorant
from sonorant.cli import flags


@click.command()
@flags.as_json
def command(as_json: bool) -> None:
    """List the bundled voices, and those of other plugins."""
    voices = sonorant.voices()
    if as_json:
        flags.print_json(voices)
        return
    rows = [["name", "language", "rate", "speakers", "licence"]]
    for voice in voices:
        name = voice["name"] + " (default)" * voice["default"]
        figures = (str(voice[key] or "") for key in ("language", "rate", "speakers"))
        rows.append(
            [name, *figures, voice["licence"].strip().partition("\n")[0].partition(". ")[0]]
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    flags.print_lines("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    flags.print_lines(
        f"{v['name']} cannot speak here: {v['problem']}" for v in voices if v["problem"]
    )
