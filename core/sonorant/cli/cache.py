from typing import Any

import click

import sonorant
from sonorant.cli import flags


def _lines(report: dict[str, Any], prune: bool) -> list[str]:
    sizes = dict(report["kinds"])
    sizes["total"] = {key: sum(size[key] for size in sizes.values()) for key in ("files", "bytes")}
    if prune:
        sizes["removed"] = report["removed"]
    lines = [report["folder"]]
    for name, size in sizes.items():
        lines.append(f"  {name:<9}{size['bytes'] / 1e6:>10.1f} MB{size['files']:>8} files")
    kept = ", so features and stages are kept: prune again when it ends" if prune else ""
    return lines + [f"a run is using this folder ({name}){kept}" for name in report["runs"]]


@click.command()
@click.option("--prune", is_flag=True, help="Remove what Sonorant wrote there.")
@flags.work
@flags.as_json
def command(prune: bool, work: str | None, as_json: bool) -> None:
    """Show the size of the work folder, or prune it."""
    report = sonorant.cache(work, prune=prune)
    flags.print_json(report) if as_json else flags.print_lines(_lines(report, prune))
