"""The figure that every plot is drawn on. It needs no display, and leaves pyplot alone."""

import io
import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from sonorant.api import Floats, MissingExtraError, install_advice

try:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
except ImportError:
    raise MissingExtraError(f"plots need Matplotlib: {install_advice('plot')}") from None

NATURAL = "natural"
_DASHES = "-", "--", "-.", ":"

Line = tuple[Floats | Sequence[float], Floats | Sequence[float]]


class Plot(Figure):
    """A figure that a notebook shows by itself."""

    def encode(self, format: str) -> bytes:
        """Return the figure as a `png`, `svg` or `pdf` file, which is the same on every run."""
        import matplotlib

        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(format)
        with matplotlib.rc_context({"svg.hashsalt": "sonorant"}):
            self.savefig(file := io.BytesIO(), format=format, metadata=undated)
        return file.getvalue()

    def _repr_png_(self) -> bytes:
        return self.encode("png")


def plain(text: str) -> str:
    """Keep a user's text from being set as mathematics, or hidden for a leading underscore."""
    return " " * text.startswith("_") + text.replace("$", r"\$")


def canvas(x: str = "", y: str = "", title: str = "", height: float = 3.2) -> tuple[Plot, Axes]:
    figure = Plot((8, height), layout="constrained")
    return figure, figure.add_subplot(xlabel=plain(x), ylabel=plain(y), title=plain(title))


def draw(axes: Axes, named: Mapping[str, Line], **style: Any) -> None:
    """Draw each line with a colour and dashes of its own. Natural speech is black."""
    dashes = itertools.cycle(_DASHES)
    for name, (x, y) in named.items():
        look = {"color": "black", "lw": 1} if name == NATURAL else {"ls": next(dashes)}
        axes.plot(x, y, label=plain(name), **look, **style)
    axes.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def lines(named: Mapping[str, Line], x: str, y: str, title: str = "", **style: Any) -> Plot:
    """Plot named lines, each its x and y `(points,)`."""
    figure, axes = canvas(x, y, title)
    draw(axes, named, **style)
    return figure
