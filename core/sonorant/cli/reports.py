"""The commands that show what is installed, and show or export a voice."""

import json
import math
from typing import Any

import click

import sonorant
from sonorant.base.errors import SonorantError
from sonorant.cli import flags


@click.command()
@flags.as_json
def voices(as_json: bool) -> None:
    """List the bundled voices, and those of other plugins."""
    report = sonorant.voices()
    if as_json:
        flags.print_json(report)
        return
    rows = [["name", "language", "rate", "speakers", "licence"]]
    for voice in report:
        name = voice["name"] + " (default)" * voice["default"]
        figures = (str(voice[key] or "") for key in ("language", "rate", "speakers"))
        rows.append(
            [name, *figures, voice["licence"].strip().partition("\n")[0].partition(". ")[0]]
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    flags.print_lines("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    flags.print_lines(
        f"{v['name']} cannot speak here: {v['problem']}" for v in report if v["problem"]
    )


@click.command()
@flags.words
@click.option("-v", "--voice", metavar="VOICE", help="Read as this voice does.")
@click.option("-f", "--file", metavar="FILE", help="Read the text from a file.")
@flags.encoding
@flags.spoken_language
@flags.overrides
@flags.as_json
def phones(
    words: tuple[str, ...], file: str | None, encoding: str | None, as_json: bool, **options: Any
) -> None:
    """Show the words and phones that a text becomes, as the rows of a lexicon."""
    rows = sonorant.pronounce(" ".join(words) or flags.read_input(file or "-", encoding), **options)
    if as_json:
        flags.print_json([{"word": word, "phones": phones.split()} for word, phones in rows])
    else:
        flags.print_lines(f"{word}\t{phones}" for word, phones in rows)


@click.command()
@click.argument("voice", required=False)
@flags.as_json
def inspect(voice: str | None, as_json: bool) -> None:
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


@click.command()
@click.argument("voice")
@click.option("-o", "--output", required=True, metavar="FILE", help="Such as x.htsvoice.")
@flags.overrides
@flags.speaker
def export(voice: str, output: str, **options: Any) -> None:
    """Write a voice in the format that the output's suffix names."""
    sonorant.export(voice, output, **options)


def _limits(option: dict[str, Any]) -> str:
    if option["choices"]:
        return ", ".join(map(str, option["choices"]))
    bounds = [f"{sign} {option[key]:.10g}" for sign, key in (("≥", "least"), ("≤", "most"))
              if option[key] is not None]  # fmt: skip
    return ", ".join([option["type"], *bounds])


def _help(option: dict[str, Any]) -> str:
    when = "training and adapting" if option["adapting"] else "training"
    return option["help"] + f" For {when} only." * option["training"]


def _plugin_lines(report: dict[str, Any]) -> list[str]:
    lines = []
    for c in report["components"]:
        lines.append(f"{c['interface']} {c['name']} ({c['package']}): {c['summary']}")
        lines += [f"    {o['name']} = {json.dumps(o['default'])}: {_help(o)}" for o in c["options"]]
    lines += ["", *(f"{table}: {', '.join(report[table])}" for table in ("presets", "voices"))]
    return lines + [f"failed: {failure}" for failure in report["failures"]]


def _markdown(report: dict[str, Any]) -> list[str]:
    lines = ["# Components", "", "`sonorant plugins --markdown` lists each option once."]
    owners: dict[str, dict[str, Any]] = {}
    for c in report["components"]:
        keys = [key for key in ("needs", "provides", "capabilities") if c[key]]
        facts = [f"{key.capitalize()}: `{'`, `'.join(c[key])}`." for key in keys]
        lines += ["", f"## {c['interface']} `{c['name']}`", "", " ".join([c["summary"], *facts])]
        shared: dict[str, list[str]] = {}
        for o in c["options"]:
            row = f"- `{o['name']}={json.dumps(o['default'])}` ({_limits(o)}): {_help(o)}"
            if (owner := owners.setdefault(row, c)) is c:
                lines.append(row)
            else:
                shared.setdefault(owner["name"], []).append(f"`{o['name']}`")
        lines += [f"- As in `{name}`: {', '.join(options)}." for name, options in shared.items()]
    return lines


@click.command()
@flags.as_json
@click.option("--markdown", is_flag=True, help="Print the reference page.")
def plugins(as_json: bool, markdown: bool) -> None:
    """List the installed components and their options."""
    report = sonorant.plugins()
    if as_json:
        flags.print_json(report)
    else:
        click.echo("\n".join((_markdown if markdown else _plugin_lines)(report)))
