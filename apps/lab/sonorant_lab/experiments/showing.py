"""An experiment's plots, and its page of samples side by side."""

import collections
import importlib.resources
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import Any

from sonorant.api import LOG_F0, MEL_CEPSTRUM
from sonorant.measuring import Pair
from sonorant_lab import plots
from sonorant_lab.experiments.plan import Plan
from sonorant_lab.plots.canvas import plain
from sonorant_lab.tables import Table

MAX_LINES = 8
MAX_PAIRS = 20


def _against(plan: Plan, table: Table, measure: str) -> plots.Plot:
    """Plot a measure against the plan's x, with a line through the rows that differ only in it."""
    x = plan.settings.against
    lines: dict[str, tuple[list[Any], list[float]]] = collections.defaultdict(lambda: ([], []))
    for row in plan.rows:
        figures = table.rows[row.label()]
        place = figures[x].value if x == "parameters" else row.point.get(x)
        # A system's own grid is what changes its size.
        name = row.label(next(iter(row.own), "") if x == "parameters" else x)
        if place is not None and (figure := figures.get(measure)) and figure.value is not None:
            place = place if isinstance(place, int | float) else plain(str(place))
            lines[name][0].append(place)
            lines[name][1].append(figure.value)
    plot = plots.lines(lines, x, measure, marker="o")
    if x == "parameters":
        plot.axes[0].set_xscale("log")
    return plot


def figures(
    plan: Plan, table: Table, pairs: Mapping[str, Sequence[Pair]]
) -> Iterator[tuple[str, plots.Plot]]:
    """Yield each plot with its name. `pairs` has the same recordings for some of the rows."""
    for measure in (m for m in table.columns if plan.settings.against not in ("", m)):
        yield measure, _against(plan, table, measure)
    layout = next(iter(pairs.values()))[0].layout
    alike = {name: own for name, own in pairs.items() if own[0].layout.streams == layout.streams}
    firsts = {name: own[0] for name, own in alike.items()}
    if (stream := layout.find(MEL_CEPSTRUM)) and stream.dims > 1:
        yield "global-variance", plots.global_variance(alike)
        yield "modulation", plots.modulation(alike)
        yield "trajectory", plots.trajectory(firsts, min(2, stream.dims - 1))
    if layout.find(LOG_F0):
        yield "f0", plots.f0(firsts)


def page(
    title: str,
    table: Table,
    pictures: Mapping[str, str],
    texts: Sequence[str],
    samples: Mapping[str, Sequence[str]],
) -> str:
    """Write the page. `pictures` and each system's `samples` are paths beside it."""
    style = importlib.resources.files("sonorant_lab.comparison").joinpath("page.css")
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta http-equiv="Content-Security-Policy" content="script-src \'none\'">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title><style>{style.read_text('utf-8')}</style>",
        f"<main><h1>{escape(title)}</h1>{table.html()}<h2>Plots</h2>",
        *(f'<img class="plot" alt="Plot of {escape(k)}" src="{v}">' for k, v in pictures.items()),
        "<h2>Speech</h2>",
    ]
    for index, text in enumerate(texts):
        parts.append(f'<h3>{escape(text)}</h3><div class="samples">')
        for name, paths in samples.items():
            about = f'aria-label="{escape(name)}" src="{paths[index]}"'
            audio = f'<audio controls preload="none" {about}></audio>'
            parts.append(f"<figure><figcaption>{escape(name)}</figcaption>{audio}</figure>")
        parts.append("</div>")
    return "\n".join([*parts, "</main></html>\n"])
