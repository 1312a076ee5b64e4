"""The commands about the installation itself: `doctor` and `completion`."""

import functools
import glob
from collections.abc import Mapping

import click
from click.shell_completion import CompletionItem, get_completion_class

import sonorant
from sonorant.cli import flags
from sonorant.plugging.registry import installed

# What a parameter's metavar starts with, and the table whose names it takes beside files.
_TABLES = {"VOICE": "voice", "PRESET": "preset"}


def _listed(versions: Mapping[str, str | None]) -> str:
    return ", ".join(f"{name} {version or 'missing'}" for name, version in versions.items())


@click.command()
@flags.as_json
def doctor(as_json: bool) -> None:
    """Show versions, kernels, extras and the sound device."""
    report = sonorant.doctor()
    if as_json:
        flags.print_json(report)
    else:
        lines = [f"{key}: {report[key]}" for key in ("sonorant", "python", "system")]
        if kernels := report["kernels"]:
            lines.append(f"kernels: {kernels['used']}, of {', '.join(kernels['usable'])}")
        lines.append(f"sound device: {report['sound_device'] or 'none'}")
        lines += [f"{key}: {_listed(report[key])}" for key in ("libraries", "plugins")]
        lines += [f"extra {name}: {_listed(group)}" for name, group in report["extras"].items()]
        lines += [f"problem: {problem}" for problem in report["problems"]] or ["no problem found"]
        flags.print_lines(lines)
    raise click.exceptions.Exit(bool(report["problems"]))


@click.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def completion(context: click.Context, shell: str) -> None:
    """Print the script that completes these commands in a shell."""
    script = get_completion_class(shell)
    assert script
    click.echo(script(context.find_root().command, {}, "sonorant", "_SONORANT_COMPLETE").source())


def _names_or_files(table: str | None, _: click.Context, start: str) -> list[CompletionItem]:
    names = [name for name in installed().names(table) if name.startswith(start)] if table else []
    if not names:
        return [CompletionItem(start, type="file")]
    # Asked for files, Bash would drop the names.
    return list(map(CompletionItem, [*names, *sorted(glob.glob(f"{glob.escape(start)}*"))]))


def complete_values(command: click.Command) -> None:
    """Have a command's text parameters completed as files, and as voices or presets too."""
    for parameter in command.params:
        if parameter.type is click.STRING:
            shown = (parameter.metavar or parameter.human_readable_name).lstrip("[")
            table = next((name for word, name in _TABLES.items() if shown.startswith(word)), None)
            vars(parameter)["shell_complete"] = functools.partial(_names_or_files, table)
