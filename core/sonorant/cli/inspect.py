import json
import math

import click

import sonorant
from sonorant.base.errors import SonorantError
from sonorant.cli import flags


@click.command()
@click.argument("voice", required=False)
@flags.as_json
def command(voice: str | None, as_json: bool) -> None:
    """Show what a voice holds."""
    report = sonorant.inspect(voice)
    if as_json:
        flags.print_json(report)
    else:
        layout, origins = report["layout"], report["origins"]
        lines = [
            f"{layout['rate']} Hz, {layout['shift']} samples a frame, "
            f"{layout['states']} states a phone, {report['questions']} questions",
            "streams",
            *(f"  {s['name']}: {s['kind']}, {s['dims']} wide" for s in layout["streams"]),
        ]
        for section in ("config", "speakers", "provenance"):
            lines += [section] * bool(report[section])
            lines += [f"  {key}: {json.dumps(value)}" for key, value in report[section].items()]
        lines.append("parts")
        for key, shapes in report["parts"].items():
            facts, origin = [f"{sum(map(math.prod, shapes.values())):,} numbers"], origins[key]
            facts += [f"made by {', then '.join(origin['steps'])}"] * bool(origin["steps"])
            facts += [f"derived from {', '.join(origin['sources'])}"] * bool(origin["sources"])
            facts += [f"stale: {origin['stale']}"] * bool(origin["stale"])
            lines.append(f"  {key}: {'; '.join(facts)}")
        lines += ["licence", *(f"  {row}" for row in (report["licence"] or "none").splitlines())]
        flags.print_lines(lines)
    if report["problem"]:
        raise SonorantError(f"{voice}: {report['problem']}")
