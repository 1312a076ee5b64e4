import json
from typing import Any

import click

import sonorant
from sonorant.cli import flags


def _limits(option: dict[str, Any]) -> str:
    if option["choices"]:
        return ", ".join(map(str, option["choices"]))
    bounds = [f"{sign} {option[key]:.10g}" for sign, key in (("≥", "least"), ("≤", "most"))
              if option[key] is not None]  # fmt: skip
    return ", ".join([option["type"], *bounds])


def _help(option: dict[str, Any]) -> str:
    when = "training and adapting" if option["adapting"] else "training"
    return option["help"] + f" For {when} only." * option["training"]


def _text(report: dict[str, Any]) -> list[str]:
    lines = []
    for c in report["components"]:
        lines.append(f"{c['interface']} {c['name']} ({c['package']}): {c['summary']}")
        lines += [f"    {o['name']} = {json.dumps(o['default'])}: {_help(o)}" for o in c["options"]]
    lines += ["", *(f"{table}: {', '.join(report[table])}" for table in ("presets", "voices"))]
    return lines + [f"failed: {failure}" for failure in report["failures"]]


def _markdown(report: dict[str, Any]) -> list[str]:
    lines = ["# Components", "", "This page is the output of `sonorant plugins --markdown`."]
    for c in report["components"]:
        lines += ["", f"## {c['interface']} `{c['name']}`", "", c["summary"]]
        facts = [
            f"{key.capitalize()}: {', '.join(f'`{name}`' for name in c[key])}."
            for key in ("needs", "provides", "capabilities")
            if c[key]
        ]
        lines += ["", " ".join(facts)] if facts else []
        if c["options"]:
            lines += ["", "| Option | Default | Values | Meaning |", "|---|---|---|---|"]
        for o in c["options"]:
            cells = f"`{o['name']}`", f"`{json.dumps(o['default'])}`", _limits(o), _help(o)
            lines.append(f"| {' | '.join(cell.replace('|', '&#124;') for cell in cells)} |")
    return lines


@click.command()
@flags.as_json
@click.option("--markdown", is_flag=True, help="Print the reference page.")
def command(as_json: bool, markdown: bool) -> None:
    """List the installed components and their options."""
    report = sonorant.plugins()
    if as_json:
        flags.print_json(report)
    else:
        click.echo("\n".join((_markdown if markdown else _text)(report)))
